//! HDF5 files, and the NetCDF-4 and MATLAB 7.3 files that are built on them.

mod storage;
mod types;

use std::collections::HashMap;
use std::io::Read;

use hdf5_pure::{AttrValue, Dataset, Group};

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

type Attributes = HashMap<String, AttrValue>;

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
    search.add_group(&search.root.clone(), "", 0)?;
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
        search.add_group(&search.root.clone(), "", 0)?;
    }
    let place = search.found.choose(name.as_deref())?;

    let bytes = storage::values(input, &place.dataset, &place.lengths, place.encoding.width)?;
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
    root: Group,
    is_matlab: bool,
    found: Catalogue<Place>,
}

impl Search {
    fn new(input: &Input) -> Result<Self, Fault> {
        let mut mark = [0; MATLAB_MARK.len()];
        Cursor::new(input)?.read_exact(&mut mark)?;
        Ok(Self {
            root: storage::file(input)?.root(),
            is_matlab: mark == MATLAB_MARK,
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
        let mut group = self.root.clone();
        for step in steps {
            group = group.group(step).ok()?;
            if self.group_refusal(&group).is_some() {
                return None;
            }
        }
        self.add_dataset(name.to_owned(), group.dataset(last).ok()?);
        Some(())
    }

    fn add_group(&mut self, group: &Group, prefix: &str, depth: usize) -> Result<(), Fault> {
        if depth > MAX_DEPTH {
            return Err(Fault::Unsupported(
                "its groups hold one another, so they cannot be listed; give an array's full path \
                 as `variable`"
                    .into(),
            ));
        }
        for (name, dataset) in group.iter_datasets()? {
            self.add_dataset(format!("{prefix}{name}"), dataset);
        }
        for (name, inner) in group.iter_groups()? {
            // MATLAB keeps the contents of cells and objects in `#refs#` and `#subsystem#`.
            if self.is_matlab && name.starts_with('#') {
                continue;
            }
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
        let Ok(attributes) = group.attrs() else {
            return Some(Refusal::Unreadable);
        };
        match text(&attributes, "MATLAB_class") {
            _ if attributes.contains_key("MATLAB_sparse") => Some(Refusal::Sparse),
            None | Some("struct") => None,
            Some(_) => Some(Refusal::Object),
        }
    }

    fn add_dataset(&mut self, name: String, dataset: Dataset) {
        let Ok(attributes) = dataset.attrs() else {
            return self.found.add(name, Err(Refusal::Unreadable));
        };
        if !text(&attributes, "NAME").is_some_and(|name| name.starts_with(BARE_DIMENSION)) {
            let entry = self.entry(dataset, &attributes);
            self.found.add(name, entry);
        }
    }

    fn entry(&self, dataset: Dataset, attributes: &Attributes) -> Entry<Place> {
        let datatype = dataset.datatype().map_err(|_| Refusal::Unreadable)?;
        if self.is_matlab {
            types::check_matlab_class(&datatype, attributes)?;
        }
        let (encoding, order) = types::numbers(&datatype)?;

        let lengths: Vec<usize> = (dataset.shape().map_err(|_| Refusal::Unreadable)?)
            .into_iter()
            .map(|len| usize::try_from(len).unwrap_or(usize::MAX))
            .collect();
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
            packing: types::packing(&datatype, attributes)?,
        };
        Ok((shape, place))
    }
}

fn text<'a>(attributes: &'a Attributes, name: &str) -> Option<&'a str> {
    attributes.get(name)?.as_str()
}

impl From<hdf5_pure::Error> for Fault {
    fn from(error: hdf5_pure::Error) -> Self {
        match error {
            hdf5_pure::Error::FileMarkedInUse { .. } => Self::Unsupported(
                "it is marked as open for writing; close the program that writes it, or clear the \
                 mark with `h5clear -s`"
                    .into(),
            ),
            error => Self::damaged(error),
        }
    }
}
