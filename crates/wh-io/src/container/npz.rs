//! NumPy's `.npz` files: zip archives of `.npy` files, stored or deflated.

use std::io::{self, Read};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use rawzip::{CompressionMethod, RECOMMENDED_BUFFER_SIZE, ZipArchive};

use super::Fault;
use super::bytes::{Cursor, part, unpack};
use super::catalogue::{Catalogue, Entry, Refusal};
use crate::encoding::Encoding;
use crate::input::Input;
use crate::{ArrayFile, npy};

/// One `.npy` file in the archive.
pub(super) struct Member {
    packed: Input,
    is_deflated: bool,
    /// Its stated length when unpacked.
    len: u64,
    crc: u32,
}

pub(super) fn open(input: &Input, variable: Option<&str>) -> Result<ArrayFile, Fault> {
    let catalogue = list(input)?;
    let member = catalogue.choose(variable)?;
    Ok(npy::open_as(member.verified()?, false)?)
}

pub(super) fn list(input: &Input) -> Result<Catalogue<Member>, Fault> {
    let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
    let archive =
        ZipArchive::from_seekable(Cursor::new(input)?, &mut buffer).map_err(Fault::damaged)?;

    let mut catalogue = Catalogue::new();
    let mut records = archive.entries(&mut buffer);
    let mut count = 0;
    while let Some(record) = records.next_entry().map_err(Fault::damaged)? {
        count += 1;
        let path = record.file_path();
        let Some(name) = path.as_bytes().strip_suffix(b".npy") else {
            continue;
        };
        let method = record.compression_method();
        let is_deflated = method == CompressionMethod::DEFLATE;
        if record.flags().is_encrypted() || !(is_deflated || method == CompressionMethod::STORE) {
            return Err(Fault::Unsupported(
                "it is encrypted, or compressed by a method other than deflate; save it again with \
                 numpy.savez or numpy.savez_compressed"
                    .into(),
            ));
        }

        let local = archive.get_entry(record.wayfinder());
        let (start, _) = local.map_err(Fault::damaged)?.compressed_data_range();
        let member = Member {
            packed: part(input, start, record.compressed_size_hint())?,
            is_deflated,
            len: record.uncompressed_size_hint(),
            crc: record.crc32(),
        };
        catalogue.add(String::from_utf8_lossy(name).into(), member.entry()?);
    }

    if count < archive.entries_hint() {
        return Err(Fault::damaged("its directory ends early"));
    }
    // These are the members that `scipy.sparse.save_npz` always writes.
    if ["format", "shape", "data"].map(|name| catalogue.has(name)) == [true; 3]
        && ["indptr", "row", "coords", "offsets"]
            .iter()
            .any(|name| catalogue.has(name))
    {
        return Err(Fault::Unsupported(
            "it holds one of SciPy's sparse matrices; save it as a full array, from toarray()"
                .into(),
        ));
    }
    Ok(catalogue)
}

impl Member {
    fn stream(&self) -> Result<Box<dyn Read>, Fault> {
        let cursor = Cursor::new(&self.packed)?;
        Ok(if self.is_deflated {
            Box::new(DeflateDecoder::new(cursor))
        } else {
            Box::new(cursor)
        })
    }

    /// Unpacks no more than a header can take.
    fn entry(self) -> Result<Entry<Self>, Fault> {
        let head_len = self.len.min(npy::MAX_PREAMBLE_BYTES);
        let (header, _) = npy::read_header(&unpack(self.stream()?, &self.packed, head_len)?)?;
        let code = header.dtype.trim_start_matches(['<', '>', '|', '=']);
        Ok(match code.as_bytes() {
            _ if Encoding::from_code(code).is_some() => Ok((header.shape, self)),
            b"record" | [b'V', ..] => Err(Refusal::Record),
            [b'c', ..] => Err(Refusal::Complex),
            [b'U' | b'S', ..] => Err(Refusal::Text),
            [b'O', ..] => Err(Refusal::Object),
            _ => Err(Refusal::OddNumbers),
        })
    }

    /// The `.npy` file, once its length and its checksum have been found right.
    fn verified(&self) -> Result<Input, Fault> {
        let mut stream = CrcReader::new(self.stream()?);
        let contents = if self.is_deflated {
            unpack(&mut stream, &self.packed, self.len)?
        } else {
            io::copy(&mut stream, &mut io::sink())?;
            self.packed.clone()
        };
        if contents.len != self.len || stream.read(&mut [0])? > 0 || stream.crc().sum() != self.crc
        {
            return Err(Fault::damaged("the array does not match its checksum"));
        }
        Ok(contents)
    }
}
