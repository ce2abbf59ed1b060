//! A model as a field of the medium, which can let go of what was read from its file.

use std::sync::Mutex;

use wh_io::internal::BoxReader;
use wh_io::{ArrayFile, IoError, Mean};
use wh_solve::{Field, Grid};

use crate::lock::locked;

type Unread = dyn Fn() -> Field<f64> + Send + Sync;

pub struct ModelField {
    field: Mutex<Field<f64>>,
    /// Gives the same field with nothing read yet.
    unread: Option<Box<Unread>>,
}

impl ModelField {
    /// A field whose values cannot be had again.
    pub fn held(field: Field<f64>) -> Self {
        Self {
            field: Mutex::new(field),
            unread: None,
        }
    }

    pub fn with_unread(self, unread: impl Fn() -> Field<f64> + Send + Sync + 'static) -> Self {
        Self {
            unread: Some(Box::new(unread)),
            ..self
        }
    }

    /// A `file` whose values lie on `own_grid`, for the discretisation on `grid` to filter.
    pub fn streamed(file: ArrayFile, [own_grid, grid, stated]: [Grid; 3], mean: Mean) -> Self {
        let values = |read: Result<wh_io::Array, IoError>| {
            read.map(wh_io::Array::into_values)
                .map_err(|error| error.to_string())
        };
        let unread = move || {
            let boxes = Mutex::new(BoxReader::new(file.clone()));
            let file = file.clone();
            let grids = [own_grid.clone(), grid.clone()];
            wh_disc::internal::Model::field(
                own_grid.clone(),
                grid.clone(),
                &stated,
                move |ranges| values(locked(&boxes).read(&ranges)),
                move |planes| values(file.resampled_planes(&grids[0], &grids[1], planes, mean)),
            )
        };
        Self::held(unread()).with_unread(unread)
    }

    pub fn field(&self) -> Field<f64> {
        locked(&self.field).clone()
    }

    /// Lets go of the values. They are read again if they are needed.
    pub fn release(&self) {
        if let Some(unread) = &self.unread {
            *locked(&self.field) = unread();
        }
    }
}
