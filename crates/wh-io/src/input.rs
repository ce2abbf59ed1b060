//! The bytes of a file, gzipped or not, of a part of one, or of something unpacked from one.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;

use crate::IoError;
use crate::array::room_for;

/// How a gzipped file starts: two magic bytes, and the code of the deflate method.
pub(crate) const GZIP_MARK: [u8; 3] = [0x1f, 0x8b, 0x08];

/// The most bytes that a gzipped file may unpack to. A larger model should be unpacked once.
const MOST_UNPACKED_BYTES: u64 = 64 << 30;

/// A file whose length has been measured, not taken from any header.
#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub path: PathBuf,
    pub len: u64,
    is_gzipped: bool,
    /// Where these bytes start among those of the file or the memory.
    base: u64,
    memory: Option<Memory>,
}

/// What stands in for a file.
#[derive(Clone)]
enum Memory {
    Numbers(Arc<Vec<f64>>),
    Bytes(Arc<Vec<u8>>),
}

impl Memory {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Numbers(values) => bytemuck::cast_slice(values),
            Self::Bytes(bytes) => bytes,
        }
    }
}

impl fmt::Debug for Memory {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} bytes", self.bytes().len())
    }
}

impl Input {
    pub fn in_memory(values: Arc<Vec<f64>>) -> Self {
        Self {
            path: "the array".into(),
            len: size_of_val(&values[..]) as u64,
            is_gzipped: false,
            base: 0,
            memory: Some(Memory::Numbers(values)),
        }
    }

    /// `bytes` that were unpacked from the file at `path`.
    pub fn holding(path: &Path, bytes: Vec<u8>) -> Self {
        Self {
            path: path.to_owned(),
            len: bytes.len() as u64,
            is_gzipped: false,
            base: 0,
            memory: Some(Memory::Bytes(Arc::new(bytes))),
        }
    }

    /// The bytes in `range` alone, if they are all there.
    pub fn part(&self, range: Range<u64>) -> Option<Self> {
        (range.start <= range.end && range.end <= self.len).then(|| Self {
            len: range.end - range.start,
            base: self.base + range.start,
            ..self.clone()
        })
    }

    /// The same bytes, quick to read in any order. A gzipped file is unpacked into memory for that.
    pub fn seekable(self) -> Result<Self, IoError> {
        if !self.is_gzipped {
            return Ok(self);
        }
        let mut bytes = room_for(self.len as usize)?;
        bytes.resize(self.len as usize, 0);
        self.reader()?.read_at(0, &mut bytes)?;
        Ok(Self::holding(&self.path, bytes))
    }

    /// Opens a file of a format that never starts as gzip does.
    pub fn open(path: &Path) -> Result<Self, IoError> {
        Self::measure(path, true, MOST_UNPACKED_BYTES)
    }

    /// Opens a file that may start with any bytes, so that its name has to say that it is gzipped.
    pub fn open_headless(path: &Path) -> Result<Self, IoError> {
        let is_named = path
            .extension()
            .is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
        Self::measure(path, is_named, MOST_UNPACKED_BYTES)
    }

    /// All of a file of at most `limit` bytes.
    pub fn read_whole(path: &Path, limit: u64) -> Result<Vec<u8>, IoError> {
        Self::open_at_most(path, limit)?.bytes()
    }

    /// Opens a file of at most `limit` bytes.
    pub fn open_at_most(path: &Path, limit: u64) -> Result<Self, IoError> {
        let input = Self::measure(path, true, limit)?;
        if input.len > limit {
            return Err(IoError::TooLarge {
                path: input.path,
                limit,
            });
        }
        Ok(input)
    }

    /// All of the file.
    pub fn bytes(&self) -> Result<Vec<u8>, IoError> {
        let room = usize::try_from(self.len).ok();
        let room = room.and_then(|len| bytemuck::try_zeroed_vec(len).ok());
        let mut bytes = room.ok_or_else(|| IoError::NoRoom {
            path: self.path.clone(),
            needed: self.len,
        })?;
        self.reader()?.read_at(0, &mut bytes)?;
        Ok(bytes)
    }

    fn measure(path: &Path, may_be_gzipped: bool, limit: u64) -> Result<Self, IoError> {
        let failed = IoError::reading(path);
        let metadata = path.metadata().map_err(&failed)?;
        if !metadata.is_file() {
            return Err(failed(io::Error::other("it is not a regular file")));
        }

        let mut file = File::open(path).map_err(&failed)?;
        let mut mark = [0; 3];
        let is_gzipped = may_be_gzipped && file.read_exact(&mut mark).is_ok() && mark == GZIP_MARK;

        let path = path.to_owned();
        let mut len = metadata.len();
        if is_gzipped {
            file.rewind().map_err(&failed)?;
            let mut unpacked = MultiGzDecoder::new(BufReader::new(file)).take(limit + 1);
            len = match io::copy(&mut unpacked, &mut io::sink()) {
                Ok(len) if len > limit => return Err(IoError::TooLarge { path, limit }),
                Ok(len) => len,
                Err(source) => return Err(IoError::Gzip { path, source }),
            };
        }
        Ok(Self {
            path,
            len,
            is_gzipped,
            base: 0,
            memory: None,
        })
    }

    pub fn reader(&self) -> Result<Reader, IoError> {
        let open = || {
            File::open(&self.path)
                .map(BufReader::new)
                .map_err(IoError::reading(&self.path))
        };
        let stream = match &self.memory {
            Some(memory) => Stream::Memory(memory.clone()),
            None if self.is_gzipped => {
                Stream::Gzipped(Box::new(BufReader::new(MultiGzDecoder::new(open()?))))
            }
            None => Stream::Plain(open()?),
        };
        Ok(Reader {
            input: self.clone(),
            stream,
            position: 0,
        })
    }
}

pub(crate) struct Reader {
    input: Input,
    stream: Stream,
    position: u64,
}

enum Stream {
    Memory(Memory),
    Plain(BufReader<File>),
    Gzipped(Box<BufReader<MultiGzDecoder<BufReader<File>>>>),
}

impl Reader {
    /// Fills `bytes` from `offset` on. Going back starts a gzipped file again.
    pub fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> Result<(), IoError> {
        let offset = self.input.base + offset;
        if offset < self.position && self.input.is_gzipped {
            *self = self.input.reader()?;
        }

        let gap = offset.wrapping_sub(self.position);
        self.position = offset + bytes.len() as u64;
        let read = match &mut self.stream {
            Stream::Memory(memory) => {
                let all = memory.bytes();
                all.get(offset as usize..)
                    .unwrap_or_default()
                    .read_exact(bytes)
            }
            Stream::Plain(file) => file
                .seek_relative(gap as i64)
                .and_then(|()| file.read_exact(bytes)),
            Stream::Gzipped(file) => io::copy(&mut file.by_ref().take(gap), &mut io::sink())
                .and_then(|_| file.read_exact(bytes)),
        };
        read.map_err(IoError::reading(&self.input.path))
    }
}
