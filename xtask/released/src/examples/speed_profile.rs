//! Writes a layered speed model as a `.npy` file, reads it back, and draws two of its depth profiles.
//!
//!     cargo run --release -p wh-io --example speed_profile [FOLDER]

use std::path::PathBuf;

use wh_io::npy;
use wh_io::plot::{Axis, Figure, LinePlot, Series};

const SHAPE: [usize; 2] = [61, 101];
const SPACING: f64 = 10.0;

/// Water over rock, with a dipping floor.
fn speed(x: f64, depth: f64) -> f64 {
    if depth < 300.0 + 0.4 * x {
        1500.0
    } else {
        1800.0 + 0.9 * depth
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(
        std::env::args_os()
            .nth(1)
            .unwrap_or("speed-profile-out".into()),
    );
    std::fs::create_dir_all(&folder)?;
    let metres = |index: usize| index as f64 * SPACING;

    let speeds: Vec<f64> = (0..SHAPE[0] * SHAPE[1])
        .map(|node| speed(metres(node / SHAPE[1]), metres(node % SHAPE[1])))
        .collect();
    npy::write_real(folder.join("speed.npy"), &SHAPE, &speeds)?;

    let model = npy::read(folder.join("speed.npy"))?;
    let mut plot = LinePlot::new(Axis::linear("depth (m)"), Axis::linear("speed (m/s)"));
    for (column, profile) in model.values().chunks(SHAPE[1]).enumerate().step_by(60) {
        let points = profile.iter().enumerate().map(|(row, &c)| (metres(row), c));
        plot = plot.series(Series::new(points).label(format!("x = {} m", metres(column))));
    }
    Figure::new()
        .title("Depth profiles")
        .row([plot])
        .save(folder.join("profiles.png"))?;

    println!(
        "wrote a model of shape {:?} and its profiles to {}",
        model.shape(),
        folder.display()
    );
    Ok(())
}
