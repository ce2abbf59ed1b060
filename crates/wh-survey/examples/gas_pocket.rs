//! How a slow pocket changes what a line of receivers records.
//!
//! It solves `∇²u + (ω/c)² u = δ` under a free surface, for two models in memory.
//!
//! `cargo run --release -p wh-survey --example gas_pocket`

use wh_survey::{Array, Description, Error, Observer, Runner};

const SHAPE: [usize; 2] = [121, 61];
const SPACING: f64 = 10.0;

struct Log;

impl Observer for Log {
    fn note(&self, text: &str) {
        eprintln!("{text}");
    }

    fn warning(&self, text: &str) {
        eprintln!("warning: {text}");
    }
}

/// A speed that rises with depth, and is lower by `drop` at the centre of the pocket.
fn speed(drop: f64) -> Result<Array, Error> {
    let at = |node: usize| {
        let x = SPACING * (node / SHAPE[1]) as f64;
        let y = SPACING * (node % SHAPE[1]) as f64;
        let distance = (x - 600.0).hypot(y - 250.0);
        1500.0 + 1.2 * y - drop * (-(distance / 80.0).powi(2)).exp()
    };
    Array::new(&SHAPE, (0..SHAPE[0] * SHAPE[1]).map(at).collect())
}

fn main() -> Result<(), Error> {
    let offsets = [300.0, 500.0, 700.0, 900.0, 1100.0];
    let line = Description::new()
        .with("equation", "acoustic")
        .with("frequency", 12.0)
        .with("grid.spacing", SPACING)
        .with("boundary.y_min", "dirichlet")
        .with("shots.positions", [[100.0, 30.0]])
        .with("receivers.positions", offsets.map(|x| [x, 30.0]));

    let runner = Runner::new().with_observer(&Log);
    let record = |drop| {
        let results = runner.solve(&line.clone().with("medium.speed", speed(drop)?))?;
        results.status().map(|()| results.receivers())
    };
    let without = record(0.0)?;
    let with = record(400.0)?;

    println!("     x  change");
    for (receiver, x) in offsets.iter().enumerate() {
        let change = (with[receiver] - without[receiver]).norm() / without[receiver].norm();
        println!("{x:6}  {:.1}%", 100.0 * change);
    }
    Ok(())
}
