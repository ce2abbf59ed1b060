//! Positions that are written in any dialect come back the same, or are refused.

use proptest::prelude::*;
use proptest::sample::select;
use wh_io::IoError;
use wh_io::table::{Column, DecimalMark, Positions, Reader};

use crate::support::{file_of, seeded};

const SEPARATORS: &[&str] = &[",", ", ", " ,", ",\t", ";", " ; ", "\t", "|", " ", "   "];

const KNOWN_HEADINGS: &[[&str; 3]] = &[
    ["x", "y", "z"],
    ["X (m)", "Y (m)", "Depth (m)"],
    ["x_meters", "y_meters", "z_meters"],
    ["Sensor X", "Sensor Y", "Sensor Z"],
    ["group_x", "group_y", "group_z"],
    ["cdpX", "cdpY", "cdpZ"],
    ["Easting", "Northing", "Depth"],
    ["xpos", "ypos", "zpos"],
];

const UNKNOWN_HEADINGS: &[[&str; 3]] = &[
    ["Inline distance", "Crossline distance", "Water depth"],
    ["offset", "crossline", "elevation"],
    ["x", "crossline", "height"],
];

const TITLES: &[&str] = &[
    "Receiver positions",
    "Line 7 2024",
    "Survey of 12 May 2024",
    "# made on 2024-05-03, 12:30",
    "% 3 4 5",
];

/// What goes before and after a row's number to make its name.
const NAMES: &[[&str; 2]] = &[
    ["R", ""],
    ["Mic ", ""],
    ["", ""],
    ["St. ", " b"],
    ["#A", ""],
];

#[derive(Debug, Clone)]
struct Dialect {
    separator: &'static str,
    has_decimal_commas: bool,
    has_exponents: bool,
    is_quoted: bool,
    title: Option<&'static str>,
    header: Option<Header>,
    names: Option<[&'static str; 2]>,
    has_dates: bool,
    line_end: &'static str,
}

#[derive(Debug, Clone)]
struct Header {
    headings: [&'static str; 3],
    /// If it is not the data's.
    separator: Option<&'static str>,
    comment: &'static str,
    is_reversed: bool,
}

fn header() -> impl Strategy<Value = Header> {
    let parts = (
        select([KNOWN_HEADINGS, UNKNOWN_HEADINGS].concat()),
        prop::option::weighted(0.3, select(SEPARATORS)),
        select(&["", "", "# ", "%"][..]),
        any::<bool>(),
    );
    parts.prop_map(|(headings, separator, comment, is_reversed)| Header {
        headings,
        separator,
        comment,
        is_reversed,
    })
}

prop_compose! {
    fn dialect()(
        separator in select(SEPARATORS),
        [has_decimal_commas, has_exponents, is_quoted, has_dates] in prop::array::uniform4(prop::bool::weighted(0.25)),
        title in prop::option::weighted(0.3, select(TITLES)),
        header in prop::option::weighted(0.75, header()),
        names in prop::option::of(select(NAMES)),
        line_end in select(&["\n", "\r\n", "\n\n"][..]),
    ) -> Dialect {
        Dialect { separator, has_decimal_commas, has_exponents, is_quoted, title, header, names, has_dates, line_end }
    }
}

/// From two to five positions, in whole units or in quarters.
fn positions() -> impl Strategy<Value = Vec<Vec<f64>>> {
    (1..4usize, select(&[1.0, 0.25][..])).prop_flat_map(|(dim, unit)| {
        let coordinate = (-400..4000).prop_map(move |count| unit * f64::from(count));
        prop::collection::vec(prop::collection::vec(coordinate, dim), 2..6)
    })
}

impl Dialect {
    /// A line, with quotes around each cell that needs them.
    fn line(&self, name: String, mut axes: Vec<String>, date: &str, separator: &str) -> String {
        if self
            .header
            .as_ref()
            .is_some_and(|header| header.is_reversed)
        {
            axes.reverse();
        }
        let mark = separator.trim_matches(' ').chars().next().unwrap_or(' ');
        let quoted = |cell: String| {
            if self.is_quoted || cell.contains(mark) {
                format!("\"{cell}\"")
            } else {
                cell
            }
        };
        let cells = (self.names.map(|_| name).into_iter())
            .chain(axes)
            .chain(self.has_dates.then(|| date.to_owned()));
        cells.map(quoted).collect::<Vec<_>>().join(separator)
    }

    fn write(&self, positions: &[Vec<f64>]) -> String {
        let mut lines: Vec<String> = self.title.iter().map(ToString::to_string).collect();
        if let Some(header) = &self.header {
            let axes: &[usize] = [&[0][..], &[0, 2], &[0, 1, 2]][positions[0].len() - 1];
            let headings = axes
                .iter()
                .map(|&axis| header.headings[axis].to_owned())
                .collect();
            let separator = header.separator.unwrap_or(self.separator);
            lines.push(
                header.comment.to_owned() + &self.line("name".into(), headings, "date", separator),
            );
        }
        let number = |x: &f64| {
            let text = if self.has_exponents {
                format!("{x:.6e}")
            } else {
                x.to_string()
            };
            text.replace('.', if self.has_decimal_commas { "," } else { "." })
        };
        for (index, position) in positions.iter().enumerate() {
            let [before, after] = self.names.unwrap_or_default();
            // Only every other name starts like a comment.
            let before = before.trim_start_matches(if index % 2 == 0 { ' ' } else { '#' });
            let name = format!("{before}{}{after}", index + 1);
            let axes = position.iter().map(number).collect();
            lines.push(self.line(name, axes, "Fri 3 May 2024", self.separator));
        }
        lines.join(self.line_end)
    }

    /// Whether a row such as `A 1,5` is under a header with the separator that it does not mean.
    /// That is another table, letter for letter.
    fn spells_another_table(&self, dim: usize) -> bool {
        let Some(other) = self.header.as_ref().and_then(|header| header.separator) else {
            return false;
        };
        let is_blank = |separator: &str| separator.trim().is_empty();
        let has_spaced_names = self.names.is_some_and(|name| name.concat().contains(' '));
        dim == 1
            && (self.has_decimal_commas && is_blank(self.separator) && other.contains(',')
                || has_spaced_names && self.separator == "," && is_blank(other))
    }

    /// Whether the table says which column is which.
    fn is_ordinary(&self) -> bool {
        match &self.header {
            Some(header) => KNOWN_HEADINGS.contains(&header.headings),
            None => !self.has_dates && self.names.is_none_or(|name| name[0] == "R"),
        }
    }

    /// The reader of one who knows the dialect.
    fn reader(&self, positions: &[Vec<f64>]) -> Reader {
        let dim = positions[0].len();
        let first = 1 + usize::from(self.names.is_some());
        let mut columns: Vec<Column> = (first..first + dim).map(Column::Number).collect();
        if self
            .header
            .as_ref()
            .is_some_and(|header| header.is_reversed)
        {
            columns.reverse();
        }
        let has_marks = self.has_exponents || positions.iter().flatten().any(|x| x.fract() != 0.0);
        let mark = if self.has_decimal_commas && has_marks {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        };
        Reader::new(dim).columns(columns).decimal_mark(mark)
    }
}

fn points(table: &Positions) -> Vec<Vec<f64>> {
    table
        .rows()
        .iter()
        .map(|row| row.coordinates().to_vec())
        .collect()
}

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    fn positions_come_back_the_same_or_are_refused(dialect in dialect(), positions in positions()) {
        prop_assume!(!dialect.spells_another_table(positions[0].len()));
        let text = dialect.write(&positions);
        let file = file_of(&text);
        let dim = positions[0].len();
        match Reader::new(dim).read(&file) {
            Ok(table) => prop_assert_eq!(points(&table), positions.clone(), "{:?}", text),
            Err(error) => {
                prop_assert!(matches!(error, IoError::Table { .. }), "{}", error);
                // On one axis, a lone comma may as well part two cells.
                let has_own_header = (dialect.header.as_ref()).is_some_and(|header| header.separator.is_none() && header.comment.is_empty());
                let has_lone_commas = dialect.has_decimal_commas || dialect.separator == "," && dialect.names.is_some_and(|name| ["Mic ", ""].contains(&name[0]));
                let is_ambiguous = dim == 1 && has_lone_commas && !has_own_header;
                prop_assert!(!dialect.is_ordinary() || is_ambiguous, "{:?}: {}", text, error);
            }
        }
        let stated = dialect.reader(&positions).read(&file).map_err(|error| error.to_string());
        prop_assert_eq!(stated.map(|table| points(&table)), Ok(positions), "stated {:?}", text);
    }
}
