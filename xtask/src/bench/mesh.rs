//! The paper's wedge on its mesh: the automatic and the direct method beside PARDISO on the same matrix.

use num_complex::Complex64;
use wh_disc::{Discretisation, MeshBoundaries, Penalty, Sipdg};
use wh_io::npy;

use super::cells::{BESIDE_A_PEER, cost, speed_up};
use super::page::Table;
use super::peers::{Bench, Cost, Run, median, number, require_solved};
use crate::Result;
use crate::figures::wedge;

/// Those of the example `wedge-mesh`.
const OMEGA: f64 = 40.0 * std::f64::consts::PI;
const RECEIVER: [f64; 2] = [100.0, 200.0];

/// The programs take so many turns, and the median of each counts.
const TURNS: usize = 5;

/// Fields of one matrix that both meet the tolerance agree within this share at the receiver.
const AGREEMENT: f64 = 1e-4;

pub fn table(bench: &Bench) -> Result<Table> {
    let boundaries = MeshBoundaries::default();
    let operator = Sipdg::new(
        &wedge::mesh()?,
        wedge::DEGREE,
        Penalty::Safe,
        &wedge::medium(0.0),
        &boundaries,
        OMEGA,
    )?;
    write_system(bench, &operator)?;

    let example = wh_survey::internal::Example::named("wedge-mesh")?.text;
    let ours = |method: &str| {
        bench.run(&format!(
            "solver.method = '{method}'\noutput.formats = ['npy']\n{example}"
        ))
    };
    let [mut pardiso, mut auto, mut direct] = [(); 3].map(|()| Vec::new());
    for _ in 0..TURNS {
        pardiso.push(peer(bench, &operator)?);
        auto.push(ours("auto")?);
        direct.push(ours("direct")?);
    }
    let [pardiso, auto, direct] =
        [pardiso, auto, direct].map(|runs| median(runs, |run| run.cost.seconds));

    let mut table = Table::new(&BESIDE_A_PEER);
    for (name, run, target) in [("auto", &auto, 1.0), ("direct", &direct, 1.0 / 3.0)] {
        let difference = (run.values[0] / pardiso.values[0] - 1.0).norm();
        if difference.is_nan() || difference > AGREEMENT {
            return Err(
                format!("`{name}` differs from PARDISO by {difference:e} at the receiver").into(),
            );
        }
        let path = run.report["solves"][0]["method"]
            .as_str()
            .unwrap_or_default();
        table.row(&speed_up(
            &format!("`\"{name}\"`, by `{path}`; {difference:.0e} from the peer's field"),
            cost(run.cost),
            format!("PARDISO {}", cost(pardiso.cost)),
            pardiso.cost.seconds / run.cost.seconds,
            target,
        ));
    }
    let memory = pardiso.cost.bytes / direct.cost.bytes;
    table.row(&speed_up(
        "Its memory",
        String::new(),
        String::new(),
        memory,
        0.5,
    ));
    Ok(table)
}

/// The upper triangle of H and the load, for `matrix.py`.
fn write_system(bench: &Bench, operator: &Sipdg) -> Result<()> {
    let mut places = Vec::new();
    let mut values = Vec::new();
    operator.for_each_entry(&mut |row, column, value| {
        if row <= column {
            places.extend([row as f64, column as f64]);
            values.push(value);
        }
    });
    let load = operator.load(&wedge::sources(OMEGA))?;
    npy::write_real(bench.folder.join("places.npy"), &[values.len(), 2], &places)?;
    npy::write_complex(bench.folder.join("values.npy"), &[values.len()], &values)?;
    Ok(npy::write_complex(
        bench.folder.join("load.npy"),
        &[load.len()],
        &load,
    )?)
}

fn peer(bench: &Bench, operator: &Sipdg) -> Result<Run> {
    let report = bench.script("matrix.py", &[bench.folder.display().to_string()])?;
    require_solved("PARDISO", &report)?;
    let parts = npy::open_complex(bench.folder.join("unknowns.npy"))?
        .read()?
        .into_values();
    let unknowns = parts.chunks(2).map(|part| Complex64::new(part[0], part[1]));
    let field = operator.field(unknowns.collect());
    Ok(Run {
        cost: Cost {
            seconds: number(&report["seconds"])?,
            bytes: number(&report["bytes"])?,
            time_steps: 0.0,
        },
        values: vec![operator.sampler().sample(&field, &RECEIVER)?],
        report,
    })
}
