//! The true field of a unit point source at some receivers, and the error of another.

use std::path::Path;

use num_complex::Complex64;

use crate::Result;
use crate::figures::exact::distance;

pub struct Reference {
    pub source: Vec<f64>,
    pub receivers: Vec<Vec<f64>>,
    pub values: Vec<Complex64>,
}

impl Reference {
    /// From a CSV file with a header, whose columns are the coordinates, the real part and the imaginary part.
    pub fn read(path: &Path, source: &[f64]) -> Result<Self> {
        let dim = source.len();
        let mut receivers = Vec::new();
        let mut values = Vec::new();
        for (line, number) in std::fs::read_to_string(path)?.lines().zip(1..).skip(1) {
            let row: Option<Vec<f64>> = line
                .split(',')
                .map(|cell| cell.trim().parse().ok())
                .collect();
            let row = row.filter(|row| row.len() == dim + 2).ok_or_else(|| {
                format!(
                    "line {number} of {} must have {} numbers",
                    path.display(),
                    dim + 2
                )
            })?;
            receivers.push(row[..dim].to_vec());
            values.push(Complex64::new(row[dim], row[dim + 1]));
        }
        Ok(Self {
            source: source.to_vec(),
            receivers,
            values,
        })
    }

    /// The lines of a problem file that place the source and the receivers.
    pub fn keys(&self) -> String {
        format!(
            "source = [{{ position = {:?} }}]\nreceivers.positions = {:?}\n",
            self.source, self.receivers
        )
    }

    /// The same, as a peer's arguments.
    pub fn arguments(&self) -> [String; 2] {
        [
            format!("--source={:?}", self.source),
            format!("--receivers={:?}", self.receivers),
        ]
    }

    /// `‖w(u - u_true)‖ / ‖w u_true‖` with `w = r^((d-1)/2)`, so that far receivers count as much as near ones.
    pub fn error(&self, u: &[Complex64]) -> Result<f64> {
        if u.len() != self.values.len() {
            return Err(format!("{} values for {} receivers", u.len(), self.values.len()).into());
        }
        let mut misfit = 0.0;
        let mut size = 0.0;
        for ((receiver, truth), value) in self.receivers.iter().zip(&self.values).zip(u) {
            let squared_weight =
                distance(&self.source, receiver).powi(self.source.len() as i32 - 1);
            misfit += squared_weight * (value - truth).norm_sqr();
            size += squared_weight * truth.norm_sqr();
        }
        Ok((misfit / size).sqrt())
    }
}

#[test]
fn far_receivers_count_as_much_as_near_ones() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("field.csv");
    std::fs::write(&path, "x,y,z,real,imag\n1,0,0,1,0\n0,0,10,0,0.1\n")?;
    let reference = Reference::read(&path, &[0.0; 3])?;
    for wrong in 0..2 {
        let mut u = reference.values.clone();
        u[wrong] *= 1.1;
        assert!((reference.error(&u)? - 0.1 / 2f64.sqrt()).abs() < 1e-12);
    }
    assert!(reference.error(&[]).is_err());
    assert!(Reference::read(&path, &[0.0; 2]).is_err());
    Ok(())
}
