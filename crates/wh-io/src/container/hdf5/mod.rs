//! HDF5 files, and the NetCDF-4 and MATLAB 7.3 files that are built on them.

mod chunks;
mod filters;
mod storage;
mod types;

use std::collections::HashSet;
use std::io::Read;

use hdf5_reader::error::Error;
use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, Hdf5File};

use self::types::Attributes;
use super::bytes::Cursor;
use super::catalogue::{Catalogue, Entry, Refusal};
use super::{Fault, MAX_DEPTH, matlab};
use crate::ArrayFile;
use crate::encoding::{ByteOrder, Encoding, Packing};
use crate::input::Input;

/// How the user block of a MATLAB 7.3 file starts.
const MATLAB_MARK: &[u8] = b"MATLAB";

/// How NetCDF-4 starts the `NAME` of a dataset that only gives an axis its length.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not a netCDF variable";

/// The layout of a dataset that is a view of others.
const VIRTUAL_LAYOUT: u8 = 3;

/// The class of HDF5 2.0's own complex numbers.
const COMPLEX_CLASS: u8 = 11;

pub(super) struct Place {
    dataset: Dataset,
    /// The dataset's own shape.
    lengths: Vec<usize>,
    encoding: Encoding,
    order: ByteOrder,
    packing: Option<Packing>,
}

pub(super) fn list(input: &Input) -> Result<Catalogue<Place>, Fault> {
    let mut search = Search::new(input)?;
    search.add_all()?;
    Ok(search.found)
}

pub(super) fn open(input: &Input, variable: Option<&str>) -> Result<ArrayFile, Fault> {
    let mut search = Search::new(input)?;
    let name = variable.map(|name| search.spelled(name));
    // The whole file is listed only if the name does not lead to a dataset.
    if name
        .as_ref()
        .is_none_or(|name| search.add_named(name).is_none())
    {
        search.add_all()?;
    }
    let place = search.found.choose(name.as_deref())?;

    let bytes = storage::values(input, &search.file, place)?;
    let mut stored = place.lengths.clone();
    if search.is_matlab {
        stored = matlab::shape(&stored);
    }
    let mut array = ArrayFile::filling(bytes, place.encoding, place.order, 0, &stored)
        .map_err(|_| Fault::damaged("the array's shape does not fit its values"))?;
    array.packing = place.packing.clone();
    if search.is_matlab {
        array = matlab::reversed(array)?;
    }
    Ok(array)
}

/// A walk through the groups of a file.
struct Search {
    file: Hdf5File,
    is_matlab: bool,
    /// The addresses of the groups that have been listed, to which other links may lead again.
    visited: HashSet<u64>,
    found: Catalogue<Place>,
}

impl Search {
    fn new(input: &Input) -> Result<Self, Fault> {
        let mut mark = [0; MATLAB_MARK.len()];
        Cursor::new(input)?.read_exact(&mut mark)?;
        Ok(Self {
            file: storage::file(input)?,
            is_matlab: mark == MATLAB_MARK,
            visited: HashSet::new(),
            found: Catalogue::new(),
        })
    }

    /// What joins the name of a group, which is a struct in MATLAB, to those of its members.
    fn separator(&self) -> char {
        if self.is_matlab { '.' } else { '/' }
    }

    /// A user's name for an array, as the catalogue spells it.
    fn spelled(&self, name: &str) -> String {
        name.trim_start_matches('/')
            .replace('/', &self.separator().to_string())
    }

    fn add_named(&mut self, name: &str) -> Option<()> {
        let mut steps = name.split(self.separator());
        let last = steps.next_back()?;
        let mut group = self.file.root_group().ok()?;
        for step in steps {
            group = group.group(step).ok()?;
            if self.group_refusal(&group).is_some() {
                return None;
            }
        }
        self.add_dataset(name.to_owned(), group.dataset(last).ok()?);
        Some(())
    }

    fn add_all(&mut self) -> Result<(), Fault> {
        self.add_group(&self.file.root_group()?, "", 0)
    }

    fn add_group(&mut self, group: &Group, prefix: &str, depth: usize) -> Result<(), Fault> {
        if depth > MAX_DEPTH || !self.visited.insert(group.address()) {
            return Ok(());
        }
        let (groups, datasets) = group.member_names()?;
        for name in datasets {
            let full_name = format!("{prefix}{name}");
            match group.dataset(&name) {
                Ok(dataset) => self.add_dataset(full_name, dataset),
                Err(_) => self.found.add(full_name, Err(Refusal::Unreadable)),
            }
        }
        for name in groups {
            // MATLAB keeps the contents of cells and objects in `#refs#` and `#subsystem#`.
            if self.is_matlab && name.starts_with('#') {
                continue;
            }
            let inner = group.group(&name)?;
            let name = format!("{prefix}{name}");
            match self.group_refusal(&inner) {
                Some(refusal) => self.found.add(name, Err(refusal)),
                None => {
                    self.add_group(&inner, &format!("{name}{}", self.separator()), depth + 1)?
                }
            }
        }
        Ok(())
    }

    /// MATLAB also uses groups for things whose members are not arrays of the user's.
    fn group_refusal(&self, group: &Group) -> Option<Refusal> {
        if !self.is_matlab {
            return None;
        }
        let Ok(attributes) = group.attributes().map(Attributes) else {
            return Some(Refusal::Unreadable);
        };
        match attributes.text("MATLAB_class").as_deref() {
            _ if attributes.get("MATLAB_sparse").is_some() => Some(Refusal::Sparse),
            None | Some("struct") => None,
            Some(_) => Some(Refusal::Object),
        }
    }

    fn add_dataset(&mut self, name: String, dataset: Dataset) {
        let attributes = Attributes(dataset.attributes());
        let title = attributes.text("NAME").unwrap_or_default();
        if !title.starts_with(BARE_DIMENSION) {
            let entry = self.entry(dataset, &attributes);
            self.found.add(name, entry);
        }
    }

    fn entry(&self, dataset: Dataset, attributes: &Attributes) -> Entry<Place> {
        if self.is_matlab {
            types::check_matlab_class(dataset.dtype(), attributes)?;
        }
        let (encoding, order) = types::numbers(&dataset)?;
        let packing = types::packing(dataset.dtype(), attributes)?;
        if matches!(dataset.num_elements(), Ok(0)) {
            return Err(Refusal::Empty);
        }

        let lengths = lengths(dataset.shape());
        let mut shape = lengths.clone();
        if self.is_matlab {
            shape.reverse();
            shape = matlab::shape(&shape);
        }
        let place = Place {
            dataset,
            lengths,
            encoding,
            order,
            packing,
        };
        Ok((shape, place))
    }
}

fn lengths(stored: &[u64]) -> Vec<usize> {
    let lengths = stored.iter().map(|&len| usize::try_from(len));
    lengths.map(|len| len.unwrap_or(usize::MAX)).collect()
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        // The library cannot list a group that has one of these.
        let unknown = |what: &str| {
            Self::Unsupported(format!(
                "it holds {what}, which is not read; name another array with `variable`, or save \
                 the values as a plain real array"
            ))
        };
        match error {
            Error::Context { source, .. } => Self::from(*source),
            Error::UnsupportedFilter(filter) => Self::Unsupported(format!(
                "the array is compressed by a method that is not read ({filter}); save it again \
                 with gzip"
            )),
            Error::UnsupportedLayoutClass(VIRTUAL_LAYOUT) => unknown("a virtual dataset"),
            Error::UnsupportedDatatypeClass(COMPLEX_CLASS) => unknown("a complex array"),
            error => Self::damaged(error),
        }
    }
}
