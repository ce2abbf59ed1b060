//! What an elastic solution keeps beside its values on the nodes.

use std::sync::Arc;

use wh_disc::internal::VectorForm;
use wh_disc::{Complex64, DiscError, Ranks, Source};

/// The unknowns lie between the nodes. Receivers and the pressure are read from them.
#[derive(Debug, Clone)]
pub(crate) struct Displacement {
    pub form: Arc<dyn VectorForm>,
    pub unknowns: Arc<Vec<Complex64>>,
    pub sources: Vec<Source>,
    pub ranks: Ranks,
    pub is_conjugated: bool,
}

impl Displacement {
    pub fn at(&self, position: &[f64]) -> Result<Vec<Complex64>, DiscError> {
        Ok(self.shown(self.form.displacement(&self.unknowns, position)?))
    }

    pub fn pressure(&self) -> Vec<Complex64> {
        self.shown(self.form.pressure_on_nodes(&self.unknowns, &self.sources))
    }

    fn shown(&self, mut values: Vec<Complex64>) -> Vec<Complex64> {
        if self.is_conjugated {
            values.iter_mut().for_each(|value| *value = value.conj());
        }
        values
    }
}
