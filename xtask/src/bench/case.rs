//! The problems that the solver and PARDISO both get: order 2, unit density and impedance sides.

use std::path::{Path, PathBuf};

use crate::Result;

/// The relative residual that every solver must reach.
pub const TOLERANCE: f64 = 1e-6;

/// The wedge's least speed in m/s, and its points in a wavelength at that speed.
const SLOWEST: f64 = 1500.0;
const POINTS_PER_WAVELENGTH: f64 = 10.0;

/// One problem, in metres and hertz. The source is given as a node's indices.
pub struct Case {
    pub speed: PathBuf,
    pub unknowns: usize,
    spacing: f64,
    frequency: f64,
    source: Vec<usize>,
    free_surface: bool,
}

impl Case {
    /// Three tilted layers in a 1 km cube of `nodes³`, at 10 points a shortest wavelength.
    pub fn wedge(folder: &Path, nodes: usize) -> Result<Self> {
        let speed_at = |node: usize| {
            let [x, y, z] = [node / nodes / nodes, node / nodes % nodes, node % nodes]
                .map(|i| i as f64 / (nodes - 1) as f64);
            match z - y / 10.0 {
                depth if depth < 0.4 + x / 6.0 => 2000.0,
                depth if depth < 0.8 - x / 3.0 => SLOWEST,
                _ => 3000.0,
            }
        };

        let speed = folder.join("wedge.npy");
        let unknowns = nodes.pow(3);
        let spacing = 1000.0 / (nodes - 1) as f64;
        wh_io::npy::write_real(
            &speed,
            &[nodes; 3],
            &(0..unknowns).map(speed_at).collect::<Vec<f64>>(),
        )?;
        Ok(Self {
            speed,
            unknowns,
            spacing,
            frequency: SLOWEST / POINTS_PER_WAVELENGTH / spacing,
            source: vec![nodes / 2, nodes / 2, nodes / 10],
            free_surface: false,
        })
    }

    /// Marmousi2 at 10 m and 10 Hz.
    pub fn marmousi(speed: &Path, free_surface: bool) -> Result<Self> {
        Ok(Self {
            speed: speed.canonicalize()?,
            unknowns: 1701 * 351,
            spacing: 10.0,
            frequency: 10.0,
            source: vec![850, 4],
            free_surface,
        })
    }

    pub fn problem_file(&self) -> String {
        let Self {
            speed,
            spacing,
            frequency,
            ..
        } = self;
        let position: Vec<f64> = self
            .source
            .iter()
            .map(|&node| node as f64 * spacing)
            .collect();
        let top = if self.free_surface {
            "dirichlet"
        } else {
            "impedance"
        };
        format!(
            "equation = 'acoustic'\nfrequency = {frequency:?}\ngrid = {{ spacing = {spacing:?}, order = 2 }}\n\
             medium.speed.file = {speed:?}\nboundary = {{ default = 'impedance', y_min = '{top}' }}\n\
             source = [{{ position = {position:?} }}]\nsolver.tolerance = {TOLERANCE:e}\noutput.formats = ['npy']\n"
        )
    }

    /// The arguments that describe the case to `helmholtz.py`.
    pub fn peer_arguments(&self) -> Vec<String> {
        let settings = [
            self.speed.display().to_string(),
            format!("--spacing={}", self.spacing),
            format!("--frequency={}", self.frequency),
        ];
        let source = ["--source".to_owned()]
            .into_iter()
            .chain(self.source.iter().map(usize::to_string));
        settings
            .into_iter()
            .chain(source)
            .chain(self.free_surface.then(|| "--free-surface".to_owned()))
            .collect()
    }
}
