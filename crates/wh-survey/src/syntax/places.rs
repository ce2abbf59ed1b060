//! Finds the key that one of the library's errors is about.

use std::collections::HashMap;

use toml::de::DeTable;
use wh_solve::Subject;

use super::input_error::Span;

/// Where the values of the top two levels of a problem file are.
pub struct Places {
    keys: HashMap<String, Span>,
    sources: Vec<Span>,
}

impl Places {
    pub fn of(root: &DeTable) -> Self {
        let mut keys = HashMap::new();
        for (name, value) in root {
            keys.insert(name.get_ref().to_string(), value.span());
            for (key, value) in value.get_ref().as_table().into_iter().flatten() {
                keys.insert(
                    format!("{}.{}", name.get_ref(), key.get_ref()),
                    value.span(),
                );
            }
        }
        let sources = root.get("source").map_or(&[][..], |sources| {
            sources
                .get_ref()
                .as_array()
                .map_or(std::slice::from_ref(sources), |list| list)
        });
        // The span of a `[[source]]` is only its header, so take that of its entries.
        let sources = sources.iter().map(|source| {
            let entries = source.get_ref().as_table().into_iter().flatten();
            let spans = entries.map(|(key, value)| key.span().start..value.span().end);
            spans
                .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
                .unwrap_or(source.span())
        });
        Self {
            keys,
            sources: sources.collect(),
        }
    }

    pub fn find(&self, subject: Subject) -> Option<Span> {
        let candidates: &[&str] = match subject {
            Subject::Source(index) => return self.sources.get(index).cloned(),
            Subject::Shot(_) => &["shots.file", "shots.positions"],
            Subject::Frequency => &["frequency", "omega"],
            Subject::Grid | Subject::Memory => &[
                "grid.shape",
                "grid.spacing",
                "grid.points_per_wavelength",
                "mesh.refine",
                "mesh.file",
                "mesh",
            ],
            Subject::Order => &["grid.order", "grid", "mesh.degree", "mesh"],
            Subject::Speed => &["medium.speed"],
            Subject::ShearSpeed => &["medium.shear_speed"],
            Subject::ShearQuality => &["medium.shear_quality"],
            Subject::Density => &["medium.density"],
            Subject::Damping => &["medium.damping", "medium.quality", "medium.attenuation"],
            Subject::Boundary => &["boundary"],
            Subject::Position => &["receivers.positions"],
            Subject::Tolerance => &["solver.tolerance", "solver"],
            Subject::Method => &["solver.method", "solver"],
            Subject::Steps => &["solver.steps_per_period", "solver"],
            Subject::Stepping => &["solver.stepping", "solver"],
            Subject::Simd => &["solver.simd", "solver"],
            _ => &[],
        };
        candidates
            .iter()
            .find_map(|key| self.keys.get(*key).cloned())
    }
}
