//! A description as keys and values that know their places, whatever the keys mean.

mod document;
mod entry;
mod input_error;
pub mod keys;
mod keyword;
mod literal;
mod overrides;
mod paths;
mod places;
mod size;
mod table;

pub use self::document::Document;
pub use self::entry::Entry;
pub use self::input_error::{InputError, Span};
pub use self::keys::Keys;
pub use self::keyword::Keyword;
pub use self::places::Places;
pub use self::table::Table;
