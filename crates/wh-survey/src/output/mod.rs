//! Output folders: their files, and what a later run needs to resume.

mod checkpoint;
mod claim;
mod exports;
mod far_field;
mod field;
mod focus;
mod folder;
mod folder_lock;
mod gradient;
mod modes;
mod names;
mod outputs;
mod phases;
mod pictures;
mod receipt;
mod receivers;
mod record_file;
mod solution;
mod stored;
mod summary;
mod tenancy;
mod together;
mod write_error;

pub use self::folder::OutputFolder;
pub use self::gradient::GradientFolder;
pub use self::modes::ModesFolder;
pub use self::names::exposure_name;
pub use self::tenancy::Tenancy;
