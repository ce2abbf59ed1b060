//! How the cost grows with the grid, at a fixed number of points a wavelength.

use super::case::Case;
use super::cells::{billions, duration, verdict};
use super::page::Table;
use super::peers::{Bench, Cost, median};
use crate::Result;

/// Nodes a side at order 2. Each has ten times the nodes of the last but one.
const ORDER_2: [usize; 5] = [60, 86, 130, 186, 280];
const LARGE: usize = 400;

/// Nodes a side at order 8, without the layers. Each has ten times the nodes of the last.
const ORDER_8: [usize; 3] = [34, 73, 157];
const LAYER_CELLS: usize = 12;

/// Grids with fewer nodes a side are quick, and get the median of three runs.
const QUICK: usize = 150;

/// A row's wedge has `side³` nodes, and `nodes` with its layers.
struct Row {
    side: usize,
    nodes: f64,
    cost: Cost,
}

impl Row {
    fn updates(&self) -> f64 {
        self.nodes * self.cost.time_steps
    }

    /// The growth of the work and of the time since the row with a tenth of the nodes, if there is one.
    fn growth(&self, earlier: &[Self]) -> [String; 2] {
        let is_a_tenth =
            |row: &&Self| (9.5..10.5).contains(&(self.side as f64 / row.side as f64).powi(3));
        let ratios = earlier.iter().find(is_a_tenth).map(|tenth| {
            let work = self.updates() / tenth.updates();
            let time = self.cost.seconds / tenth.cost.seconds;
            [
                format!("{work:.1} ×"),
                verdict(format!("{time:.1} ×"), time <= work),
            ]
        });
        ratios.unwrap_or_default()
    }
}

/// The wedge's layers with their densities, in a 1 km cube, at 6 points a shortest wavelength.
fn layered_wedge(side: usize) -> String {
    let spacing = 1000.0 / (side - 1) as f64;
    let frequency = 1500.0 / 6.0 / spacing;
    let layers = |[top, middle, bottom]: [u32; 3]| {
        format!("if(z - y/10 < 400 + x/6, {top}, if(z - y/10 < 800 - x/3, {middle}, {bottom}))")
    };
    let speed = layers([2000, 1500, 3000]);
    let density = layers([1800, 1000, 2200]);
    format!(
        "equation = 'acoustic'\nfrequency = {frequency:?}\n\
         grid = {{ shape = [{side}, {side}, {side}], spacing = {spacing:?}, order = 8 }}\n\
         medium = {{ speed = '{speed}', density = '{density}' }}\nboundary.default.pml = {LAYER_CELLS}\n\
         source = [{{ position = [500, 500, 100] }}]\nsolver.tolerance = 1e-4\noutput.formats = ['npy']\n"
    )
}

pub fn table(bench: &Bench, large: bool) -> Result<Table> {
    let mut table = Table::new(&[
        "Wedge",
        "Nodes",
        "Time steps",
        "Time",
        "Updates",
        "Peak memory",
        "Bytes a node",
        "Growth of steps × nodes",
        "Growth of time",
    ]);
    let mut series = |name: &str,
                      sides: &[usize],
                      layer: usize,
                      solve: &dyn Fn(usize, usize) -> Result<Cost>|
     -> Result<()> {
        let mut rows = Vec::new();
        for &side in sides {
            let cost = solve(side, if side < QUICK { 3 } else { 1 })?;
            let nodes = (side + 2 * layer).pow(3) as f64;
            let row = Row { side, nodes, cost };
            let [work, time] = row.growth(&rows);
            table.row(&[
                format!("{side}³, {name}"),
                format!("{:.2} million", nodes / 1e6),
                cost.time_steps.to_string(),
                duration(cost.seconds),
                billions(row.updates() / cost.seconds),
                format!("{:.0} MB", cost.bytes / 1e6),
                format!("{:.0}", cost.bytes / nodes),
                work,
                time,
            ]);
            rows.push(row);
        }
        Ok(())
    };

    let sides: Vec<usize> = ORDER_2.into_iter().chain(large.then_some(LARGE)).collect();
    series("order 2", &sides, 0, &|side, runs| {
        bench.checked(&Case::wedge(&bench.folder, side)?, runs)
    })?;
    series("order 8", &ORDER_8, LAYER_CELLS, &|side, runs| {
        let costs = (0..runs).map(|_| Ok(bench.run(&layered_wedge(side))?.cost));
        Ok(median(costs.collect::<Result<_>>()?, |cost| cost.seconds))
    })?;
    Ok(table)
}

#[test]
fn time_that_outgrows_the_work_is_marked() {
    let row = |side: usize, time_steps, seconds| Row {
        side,
        nodes: side.pow(3) as f64,
        cost: Cost {
            seconds,
            bytes: 0.0,
            time_steps,
        },
    };
    let earlier = [row(130, 100.0, 1.0), row(186, 150.0, 4.0)];
    assert_eq!(row(280, 200.0, 19.0).growth(&earlier), ["20.0 ×", "19.0 ×"]);
    assert_eq!(
        row(280, 200.0, 21.0).growth(&earlier)[1],
        "21.0 × (**missed**)"
    );
    assert_eq!(row(200, 200.0, 21.0).growth(&earlier), ["", ""]);
}
