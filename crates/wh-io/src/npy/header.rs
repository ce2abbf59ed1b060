//! The Python dictionary that describes a `.npy` array.

/// NumPy's own limit.
const MAX_AXES: usize = 64;

pub(crate) struct Header {
    pub dtype: String,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
}

impl Header {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let text: String = text.replace('"', "'").split_whitespace().collect();
        let after = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, rest)| rest);

        let descr = after("descr").ok_or("its header has no dtype")?;
        let dtype = between(descr, '\'', '\'').unwrap_or("record").to_owned();

        let fortran_order = match after("fortran_order") {
            Some(rest) if rest.starts_with("True") => true,
            Some(rest) if rest.starts_with("False") => false,
            _ => return Err("its header does not give the order of its axes"),
        };

        let shape: Vec<usize> = after("shape")
            .and_then(|rest| between(rest, '(', ')'))
            .ok_or("its header has no shape")?
            .split_terminator(',')
            // Python 2 wrote long integers with a suffix.
            .map(|length| length.trim_end_matches('L').parse())
            .collect::<Result<_, _>>()
            .map_err(|_| "its shape is not a list of lengths")?;
        if shape.len() > MAX_AXES {
            return Err("its shape has too many axes");
        }
        Ok(Self {
            dtype,
            fortran_order,
            shape,
        })
    }

    /// The dictionary, padded to align the data when `prefix` bytes come before it.
    pub fn padded_text(&self, prefix: usize, alignment: usize) -> String {
        let lengths: Vec<String> = self.shape.iter().map(usize::to_string).collect();
        let text = format!(
            "{{'descr': '{}', 'fortran_order': {}, 'shape': ({}{}), }}",
            self.dtype,
            if self.fortran_order { "True" } else { "False" },
            lengths.join(", "),
            if lengths.len() == 1 { "," } else { "" },
        );
        let width = (prefix + text.len() + 1).next_multiple_of(alignment) - prefix - 1;
        format!("{text:width$}\n")
    }
}

fn between(text: &str, open: char, close: char) -> Option<&str> {
    Some(text.strip_prefix(open)?.split_once(close)?.0)
}
