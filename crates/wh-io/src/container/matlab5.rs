//! MATLAB's files of versions 5 to 7, after MathWorks' "MAT-File Format".
//!
//! After a header of 128 bytes come elements, each a type, a length and that many bytes. A variable
//! is a matrix element, perhaps inside a compressed one. It holds further elements: its flags, size
//! and name, and then its values or its fields.
//!
//! The crates for this format load every variable at once. `matfile` also lacks structs.

use std::io::{self, Read, Seek, SeekFrom};

use flate2::read::ZlibDecoder;

use super::bytes::{Cursor, part, unpack};
use super::catalogue::{Catalogue, Refusal};
use super::{Fault, MAX_DEPTH, matlab};
use crate::ArrayFile;
use crate::encoding::{ByteOrder, Encoding};
use crate::input::Input;

/// The header ends with the version and the letters `MI`, as two 16-bit numbers.
const HEADER_BYTES: u64 = 128;

/// The length of an element's tag, and the multiple to which elements are padded.
const TAG_BYTES: u64 = 8;

/// The longest size or list of names that is read. It has room for 16,000 fields.
const MAX_LABEL_BYTES: u64 = 1 << 20;

// Types of element.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// Classes of matrix, in the low byte of its flags. The numeric ones include logical arrays.
const CELL: u8 = 1;
const STRUCT: u8 = 2;
const CHAR: u8 = 4;
const SPARSE: u8 = 5;
const DOUBLE: u8 = 6;
const UINT64: u8 = 15;
/// Strings, tables and other instances of classes. They have no size.
const OPAQUE: u8 = 17;

const COMPLEX_FLAG: u32 = 0x800;

/// The numbers in an element of this type. MATLAB may store a class in a narrower type.
fn encoding(element_type: u32) -> Option<Encoding> {
    Encoding::from_code(match element_type {
        1 => "i1",
        2 => "u1",
        3 => "i2",
        4 => "u2",
        5 => "i4",
        6 => "u4",
        7 => "f4",
        9 => "f8",
        12 => "i8",
        13 => "u8",
        _ => return None,
    })
}

/// Bytes that hold matrix elements: the whole file, or what a compressed element unpacks to.
#[derive(Clone)]
struct Region {
    input: Input,
    is_compressed: bool,
    order: ByteOrder,
}

/// A tag, with the place of the element's bytes in its region.
#[derive(Clone, Copy)]
struct Element {
    kind: u32,
    start: u64,
    len: u64,
}

impl Element {
    fn end(self) -> u64 {
        self.start + self.len
    }
}

/// Where an array's values are.
pub(super) struct Place {
    region: Region,
    values: Element,
    encoding: Encoding,
    /// The lengths, slowest first.
    stored: Vec<usize>,
}

pub(super) fn open(input: &Input, variable: Option<&str>) -> Result<ArrayFile, Fault> {
    let catalogue = list(input)?;
    let place = catalogue.choose(variable)?;
    let region = &place.region;

    let values = if region.is_compressed {
        let mut parser = Parser::new(region.clone())?;
        let stream = parser.stream_at(place.values.start)?;
        let values = unpack(&mut *stream, &region.input, place.values.len)?;
        // The checksum is at the end.
        io::copy(stream, &mut io::sink())?;
        values
    } else {
        part(&region.input, place.values.start, place.values.len)?
    };
    let array = ArrayFile::filling(values, place.encoding, region.order, 0, &place.stored)
        .map_err(|_| Fault::damaged("the array's size does not fit its values"))?;
    Ok(matlab::reversed(array)?)
}

pub(super) fn list(input: &Input) -> Result<Catalogue<Place>, Fault> {
    let order = byte_order(input)?;
    let mut file = Parser::new(Region {
        input: input.clone(),
        is_compressed: false,
        order,
    })?;
    file.next = HEADER_BYTES;

    let mut catalogue = Catalogue::new();
    while file.next < input.len {
        let element = file.element(input.len)?;
        if element.kind == COMPRESSED {
            let mut unpacked = Parser::new(Region {
                input: part(input, element.start, element.len)?,
                is_compressed: true,
                order,
            })?;
            let matrix = unpacked.element(u64::MAX)?;
            unpacked.add_matrix(matrix, None, 0, &mut catalogue)?;
        } else {
            file.add_matrix(element, None, 0, &mut catalogue)?;
        }
        // Variables are not padded.
        file.next = element.end();
    }
    Ok(catalogue)
}

fn byte_order(input: &Input) -> Result<ByteOrder, Fault> {
    let mut header = Vec::new();
    Cursor::new(input)?
        .take(HEADER_BYTES)
        .read_to_end(&mut header)?;
    match header[..] {
        [.., 0, 1, b'I', b'M'] => Ok(ByteOrder::Little),
        [.., 1, 0, b'M', b'I'] => Ok(ByteOrder::Big),
        // Later versions start with text, so as not to be taken for version 4.
        [a, b, c, d, ..] if [a, b, c, d].contains(&0) => Err(Fault::Unsupported(
            "it is a MATLAB 4 file, which is not read; save it again with -v7 or -v7.3".into(),
        )),
        _ => Err(Fault::damaged("its header is not that of versions 5 to 7")),
    }
}

enum Stream {
    Plain(Cursor),
    Compressed(Box<ZlibDecoder<Cursor>>),
}

/// Goes forwards through a region's elements, and unpacks it only as far as it has to read.
struct Parser {
    region: Region,
    stream: Stream,
    /// Where the next element starts.
    next: u64,
}

impl Parser {
    fn new(region: Region) -> Result<Self, Fault> {
        let cursor = Cursor::new(&region.input)?;
        let stream = if region.is_compressed {
            Stream::Compressed(Box::new(ZlibDecoder::new(cursor)))
        } else {
            Stream::Plain(cursor)
        };
        Ok(Self {
            region,
            stream,
            next: 0,
        })
    }

    fn stream_at(&mut self, offset: u64) -> Result<&mut dyn Read, Fault> {
        match &mut self.stream {
            Stream::Plain(cursor) => {
                cursor.seek(SeekFrom::Start(offset))?;
                Ok(cursor)
            }
            Stream::Compressed(decoder) => {
                let gap = (offset.checked_sub(decoder.total_out()))
                    .ok_or_else(|| Fault::damaged("its elements overlap"))?;
                io::copy(&mut decoder.take(gap), &mut io::sink())?;
                Ok(decoder)
            }
        }
    }

    fn word(&self, bytes: [u8; 4]) -> u32 {
        match self.region.order {
            ByteOrder::Little => u32::from_le_bytes(bytes),
            ByteOrder::Big => u32::from_be_bytes(bytes),
        }
    }

    fn word_at(&mut self, offset: u64) -> Result<u32, Fault> {
        let mut bytes = [0; 4];
        self.stream_at(offset)?.read_exact(&mut bytes)?;
        Ok(self.word(bytes))
    }

    /// The next element, which must end by `limit`.
    fn element(&mut self, limit: u64) -> Result<Element, Fault> {
        let tag = self.next;
        let first = self.word_at(tag)?;
        // Up to 4 bytes may lie inside the tag, whose first word then holds their count too.
        let (kind, start, len) = match first >> 16 {
            0 => (first, tag + TAG_BYTES, self.word_at(tag + 4)?),
            len @ 1..=4 => (first & 0xffff, tag + 4, len),
            _ => return Err(Fault::damaged("an element has no valid tag")),
        };
        let element = Element {
            kind,
            start,
            len: len.into(),
        };
        if element.end() > limit {
            return Err(Fault::damaged("a variable ends early"));
        }
        self.next = tag + (element.end() - tag).next_multiple_of(TAG_BYTES);
        Ok(element)
    }

    /// The bytes of the next element of `matrix`.
    fn bytes(&mut self, matrix: Element) -> Result<Vec<u8>, Fault> {
        let element = self.element(matrix.end())?;
        let mut bytes = Vec::new();
        self.stream_at(element.start)?
            .take(element.len.min(MAX_LABEL_BYTES))
            .read_to_end(&mut bytes)?;
        if bytes.len() as u64 != element.len {
            return Err(Fault::damaged("a name or a size has the wrong length"));
        }
        Ok(bytes)
    }

    fn words(&mut self, matrix: Element) -> Result<Vec<u32>, Fault> {
        let bytes = self.bytes(matrix)?;
        let words = bytes.as_chunks().0.iter();
        Ok(words.map(|&word| self.word(word)).collect())
    }

    /// Adds a variable, or the struct's field whose full name is `field`.
    fn add_matrix(
        &mut self,
        matrix: Element,
        field: Option<String>,
        depth: usize,
        catalogue: &mut Catalogue<Place>,
    ) -> Result<(), Fault> {
        if matrix.kind != MATRIX || depth > MAX_DEPTH {
            return Err(Fault::damaged(
                "it has something else in a variable's place",
            ));
        }
        if matrix.len == 0 {
            field
                .into_iter()
                .for_each(|name| catalogue.add(name, Err(Refusal::Empty)));
            return Ok(());
        }

        self.next = matrix.start;
        let [flags, _] = self.words(matrix)?[..] else {
            return Err(Fault::damaged("a variable has no flags"));
        };
        let class = flags as u8;
        let size = match class {
            OPAQUE => Vec::new(),
            _ => self.words(matrix)?,
        };
        let size: Vec<usize> = size.into_iter().map(|len| len as usize).collect();
        let own_name = self.bytes(matrix)?;
        let name = field.unwrap_or_else(|| text(&own_name));
        // MATLAB keeps the contents of objects in a variable with no name.
        if name.is_empty() {
            return Ok(());
        }

        let entry = match class {
            STRUCT if size.iter().all(|&len| len == 1) => {
                return self.add_fields(matrix, &name, depth, catalogue);
            }
            _ if size.contains(&0) => Err(Refusal::Empty),
            STRUCT => Err(Refusal::StructArray),
            CELL => Err(Refusal::Cell),
            CHAR => Err(Refusal::Text),
            SPARSE => Err(Refusal::Sparse),
            DOUBLE..=UINT64 if flags & COMPLEX_FLAG != 0 => Err(Refusal::Complex),
            DOUBLE..=UINT64 => {
                let shape = matlab::shape(&size);
                let values = self.element(matrix.end())?;
                let place = Place {
                    region: self.region.clone(),
                    values,
                    encoding: encoding(values.kind)
                        .ok_or_else(|| Fault::damaged("an array has no known type"))?,
                    stored: shape.iter().rev().copied().collect(),
                };
                Ok((shape, place))
            }
            _ => Err(Refusal::Object),
        };
        catalogue.add(name, entry);
        Ok(())
    }

    /// A struct has the width of its fields' names, the names, and a matrix for each.
    fn add_fields(
        &mut self,
        matrix: Element,
        name: &str,
        depth: usize,
        catalogue: &mut Catalogue<Place>,
    ) -> Result<(), Fault> {
        let [width] = self.words(matrix)?[..] else {
            return Err(Fault::damaged("a struct has no names for its fields"));
        };
        for field in self.bytes(matrix)?.chunks(width.max(1) as usize) {
            let element = self.element(matrix.end())?;
            let after = self.next;
            let field = format!("{name}.{}", text(field));
            self.add_matrix(element, Some(field), depth + 1, catalogue)?;
            self.next = after;
        }
        Ok(())
    }
}

/// A name that may be padded with zeros.
fn text(bytes: &[u8]) -> String {
    let name = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    String::from_utf8_lossy(name).into()
}
