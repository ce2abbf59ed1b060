//! Whole elastic solves in a smooth solid, beside PARDISO and beside Devito's bare step.

use std::f64::consts::TAU;

use num_complex::Complex64;
use wh_disc::{ElasticOperator, GridScheme, Sides, WaveOperator};
use wh_solve::{Boundary, Field, Grid, Medium, Point, Ranks};

use super::case::TOLERANCE;
use super::cells::{BESIDE_A_PEER, cost, duration, millions, speed_up, verdict};
use super::page::Table;
use super::peers::{Bench, Cost, median, number, require_solved};
use crate::Result;

const SPACING: f64 = 10.0;
const FORCE: [f64; 3] = [0.0, 0.0, 1.0];

/// The means of the speed, the shear speed and the density, with their keys.
const ROCK: [(&str, f64); 3] = [
    ("speed", 3000.0),
    ("shear_speed", 1700.0),
    ("density", 2200.0),
];

/// Each strays from its mean by up to this share, in waves that have so many periods along each axis of the cube.
const CONTRAST: f64 = 0.1;
const PERIODS: [f64; 3] = [0.8, 1.1, 1.3];

/// The source and the receivers, as shares of the cube's side.
const SOURCE: [f64; 3] = [0.45, 0.5, 0.3];
const RECEIVERS: [[f64; 3]; 4] = [
    [0.8, 0.6, 0.4],
    [0.2, 0.25, 0.55],
    [0.5, 0.85, 0.15],
    [0.6, 0.4, 0.7],
];

/// The cube beside PARDISO, which has 48³ nodes with its layers.
const SMALL: Cube = Cube {
    nodes: 32,
    order: 2,
    points_per_wavelength: 10.0,
    tolerance: TOLERANCE,
};
const LAYER_CELLS: usize = 8;
const RUNS: usize = 5;
const PARDISO_TARGET: f64 = 100.0;

/// The two schemes differ in their layers and their means. Fields farther apart are not those of one problem.
const AGREEMENT: f64 = 0.1;

/// The cube beside Devito, without its fitted layers.
const LARGE: Cube = Cube {
    nodes: 160,
    order: 8,
    points_per_wavelength: 6.0,
    tolerance: 1e-4,
};
const DEVITO_TARGET: f64 = 1.0;
const MOST_BYTES: f64 = 400.0;

struct Cube {
    /// Along each side.
    nodes: usize,
    order: usize,
    /// Those of the slowest shear wave.
    points_per_wavelength: f64,
    tolerance: f64,
}

impl Cube {
    fn side(&self) -> f64 {
        SPACING * (self.nodes - 1) as f64
    }

    fn grid(&self) -> Result<Grid> {
        Ok(Grid::new(&[self.nodes; 3], &[SPACING; 3])?)
    }

    fn position(&self, shares: [f64; 3]) -> [f64; 3] {
        shares.map(|share| share * self.side())
    }

    fn frequency(&self) -> f64 {
        (1.0 - CONTRAST) * ROCK[1].1 / (self.points_per_wavelength * SPACING)
    }

    fn wavenumbers(&self) -> [f64; 3] {
        PERIODS.map(|periods| TAU * periods / self.side())
    }

    /// The field of the medium that has this `mean`.
    fn field(&self, mean: f64) -> Field<f64> {
        let [a, b, c] = self.wavenumbers();
        Field::function(move |[x, y, z]: Point| {
            mean * (1.0 + CONTRAST * (a * x).cos() * (b * y).cos() * (c * z).cos())
        })
    }

    /// With the same fields as expressions.
    fn problem_file(&self) -> String {
        let Self {
            nodes,
            order,
            tolerance,
            ..
        } = self;
        let [a, b, c] = self.wavenumbers();
        let factor = format!("(1 + {CONTRAST}*cos({a}*x)*cos({b}*y)*cos({c}*z))");
        let medium = ROCK.map(|(key, mean)| format!("medium.{key} = '{mean}*{factor}'\n"));
        format!(
            "equation = 'elastic'\nfrequency = {:?}\n\
             grid = {{ shape = {:?}, spacing = {SPACING:?}, order = {order} }}\n{}\
             source = [{{ position = {:?}, force = {FORCE:?} }}]\nreceivers.positions = {:?}\n\
             solver.tolerance = {tolerance:e}\n",
            self.frequency(),
            [nodes; 3],
            medium.concat(),
            self.position(SOURCE),
            RECEIVERS.map(|shares| self.position(shares)),
        )
    }

    /// The nodes that a time step updates, with those of the fitted layers.
    fn stepped_nodes(&self) -> Result<usize> {
        let [speed, shear_speed, density] = ROCK.map(|(_, mean)| self.field(mean));
        let medium = Medium::elastic(speed, shear_speed, density);
        let operator = ElasticOperator::new(
            &self.grid()?,
            GridScheme::new(self.order),
            &medium,
            &Sides::all(Boundary::pml()),
            TAU * self.frequency(),
            &Ranks::ALONE,
        )?;

        // The unknowns that only pad a row have no stiffness.
        let wave: Vec<f64> = (0..operator.mass().len())
            .map(|i| (i as f64).sin())
            .collect();
        let mut force = vec![0.0; wave.len()];
        operator.apply_stiffness(&mut force, &wave);
        Ok(force.iter().filter(|&&force| force != 0.0).count() / FORCE.len())
    }
}

pub fn table(bench: &Bench) -> Result<Table> {
    let mut table = Table::new(&BESIDE_A_PEER);
    pardiso_row(&mut table, bench, &SMALL)?;
    devito_rows(&mut table, bench, &LARGE)?;
    Ok(table)
}

fn pardiso_row(table: &mut Table, bench: &Bench, cube: &Cube) -> Result<()> {
    let (theirs, expected) = pardiso(bench, cube)?;
    let problem = cube.problem_file()
        + &format!("boundary.default.pml = {LAYER_CELLS}\noutput.formats = ['npy']\n");
    let runs = (0..RUNS).map(|_| bench.run(&problem));
    let ours = median(runs.collect::<Result<_>>()?, |run| run.cost.seconds);

    let misfits = ours
        .values
        .iter()
        .zip(&expected)
        .map(|(u, v)| (u - v).norm_sqr());
    let difference =
        (misfits.sum::<f64>() / expected.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt();
    if ours.values.len() != expected.len() || difference.is_nan() || difference > AGREEMENT {
        return Err(format!(
            "the elastic field differs from PARDISO's by {difference:e} at the receivers"
        )
        .into());
    }
    table.row(&speed_up(
        &format!(
            "Order {}, {}³ with its layers; {:.1}% from the peer's field",
            cube.order,
            cube.nodes + 2 * LAYER_CELLS,
            100.0 * difference
        ),
        cost(ours.cost),
        format!("PARDISO {}", cost(theirs)),
        theirs.seconds / ours.cost.seconds,
        PARDISO_TARGET,
    ));
    Ok(())
}

/// Its cost, and its field by `[receiver, component]`.
fn pardiso(bench: &Bench, cube: &Cube) -> Result<(Cost, Vec<Complex64>)> {
    let grid = cube.grid()?;
    let mut arguments = Vec::new();
    for (key, mean) in ROCK {
        let path = bench.folder.join(key).with_extension("npy");
        wh_io::npy::write_real(&path, grid.shape(), &cube.field(mean).on_grid(&grid)?)?;
        arguments.push(path.display().to_string());
    }
    arguments.extend([
        format!("--spacing={SPACING}"),
        format!("--frequency={}", cube.frequency()),
        format!("--layer={LAYER_CELLS}"),
        format!("--source={:?}", cube.position(SOURCE)),
        format!("--force={FORCE:?}"),
        format!(
            "--receivers={:?}",
            RECEIVERS.map(|shares| cube.position(shares))
        ),
    ]);

    let answer = bench.script("virieux.py", &arguments)?;
    require_solved("PARDISO", &answer)?;
    let cost = Cost {
        seconds: number(&answer["seconds"])?,
        bytes: number(&answer["bytes"])?,
        time_steps: 0.0,
    };
    let parts: Vec<[f64; 2]> = serde_json::from_value(answer["values"].clone())?;
    let values = parts.into_iter().map(|[re, im]| Complex64::new(re, im));
    Ok((cost, values.collect()))
}

fn devito_rows(table: &mut Table, bench: &Bench, cube: &Cube) -> Result<()> {
    let nodes = cube.stepped_nodes()? as f64;
    let side = nodes.cbrt().round() as usize;
    let arguments = [cube.order, side, side, side].map(|count| count.to_string());
    let theirs = number(&bench.script("velocity_stress.py", &arguments)?["rate"])?;

    let ours = bench
        .run(&(cube.problem_file() + "output.formats = []\n"))?
        .cost;
    let rate = nodes * ours.time_steps / ours.seconds;
    table.row(&speed_up(
        &format!(
            "Order {}, {}³ and its layers, {side}³ in all; whole process",
            cube.order, cube.nodes
        ),
        format!("{} for {}", millions(rate), duration(ours.seconds)),
        format!("Devito's bare step {}", millions(theirs)),
        rate / theirs,
        DEVITO_TARGET,
    ));

    let bytes = ours.bytes / nodes;
    table.row(&[
        "Its peak memory".into(),
        verdict(format!("{bytes:.0} bytes a node"), bytes <= MOST_BYTES),
        String::new(),
        String::new(),
        format!("{MOST_BYTES:.0}"),
    ]);
    Ok(())
}
