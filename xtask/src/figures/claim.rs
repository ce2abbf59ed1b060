//! A statement about a measured number, and whether it holds.

/// The significant digits shown of a measured value, at the least and at the most.
const FEWEST_DIGITS: usize = 4;
const MOST_DIGITS: usize = 9;

/// Who makes a claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Paper,
    /// An independently computed reference value.
    Reference,
    /// This project, of what it adds to the paper.
    Own,
}

/// What a claim expects. NaN meets no expectation.
#[derive(Debug, Clone, Copy)]
pub enum Expect {
    /// A value, and the distance from it that is allowed.
    Near(f64, f64),
    Between(f64, f64),
    Below(f64),
    AtMost(f64),
    AtLeast(f64),
}

#[derive(Debug, Clone)]
pub struct Claim {
    origin: Origin,
    subject: String,
    expected: Expect,
    measured: f64,
    /// Whether the manual says that the claim is not met.
    is_known_miss: bool,
}

impl Claim {
    /// One of the paper's claims.
    pub fn paper(subject: impl Into<String>, expected: Expect, measured: f64) -> Self {
        Self {
            origin: Origin::Paper,
            subject: subject.into(),
            expected,
            measured,
            is_known_miss: false,
        }
    }

    /// An independently computed reference value.
    pub fn reference(subject: impl Into<String>, expected: Expect, measured: f64) -> Self {
        Self {
            origin: Origin::Reference,
            ..Self::paper(subject, expected, measured)
        }
    }

    /// One of this project's claims.
    pub fn own(subject: impl Into<String>, expected: Expect, measured: f64) -> Self {
        Self {
            origin: Origin::Own,
            ..Self::paper(subject, expected, measured)
        }
    }

    /// Marks a claim that `docs/figures.md` reports as not met. It is still measured and shown, but
    /// only a missing measurement fails the run.
    pub fn known_miss(self) -> Self {
        Self {
            is_known_miss: true,
            ..self
        }
    }

    pub fn fails_the_run(&self) -> bool {
        !self.holds() && (!self.is_known_miss || self.measured.is_nan())
    }

    pub fn subject(&self) -> &str {
        &self.subject
    }

    pub fn holds(&self) -> bool {
        match self.expected {
            Expect::Near(value, distance) => (self.measured - value).abs() <= distance,
            Expect::Between(low, high) => (low..=high).contains(&self.measured),
            Expect::Below(bound) => self.measured < bound,
            Expect::AtMost(bound) => self.measured <= bound,
            Expect::AtLeast(bound) => self.measured >= bound,
        }
    }

    fn cells(&self) -> [String; 5] {
        let claimed = |value| rounded(value, MOST_DIGITS);
        let (expected, digits) = match self.expected {
            Expect::Near(value, distance) => (
                format!("{} ± {}", claimed(value), rounded(distance, 2)),
                // Enough digits to see the allowed distance.
                ((value.abs() / distance).log10() as usize + 2).clamp(FEWEST_DIGITS, MOST_DIGITS),
            ),
            Expect::Between(low, high) => (
                format!("{} to {}", claimed(low), claimed(high)),
                FEWEST_DIGITS,
            ),
            Expect::Below(bound) => (format!("< {}", claimed(bound)), FEWEST_DIGITS),
            Expect::AtMost(bound) => (format!("≤ {}", claimed(bound)), FEWEST_DIGITS),
            Expect::AtLeast(bound) => (format!("≥ {}", claimed(bound)), FEWEST_DIGITS),
        };

        let origin = match self.origin {
            Origin::Paper => "paper",
            Origin::Reference => "reference",
            Origin::Own => "ours",
        };
        let verdict = if self.holds() {
            "ok"
        } else if self.fails_the_run() {
            "FAILS"
        } else {
            "not met"
        };
        [
            verdict.into(),
            origin.into(),
            self.subject.clone(),
            expected,
            rounded(self.measured, digits),
        ]
    }
}

fn rounded(value: f64, digits: usize) -> String {
    super::table::cell(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// The claims beside the measured values, in aligned columns.
pub fn report(claims: &[Claim]) -> String {
    let header = ["", "from", "quantity", "claimed", "measured"].map(String::from);
    let lines: Vec<_> = [header]
        .into_iter()
        .chain(claims.iter().map(Claim::cells))
        .collect();
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();

    let mut text = String::new();
    for line in &lines {
        let cells = line.iter().enumerate();
        let padded: String = cells
            .map(|(column, cell)| format!("  {cell:0$}", width(column).unwrap_or(0)))
            .collect();
        text += padded.trim_end();
        text.push('\n');
    }
    text
}
