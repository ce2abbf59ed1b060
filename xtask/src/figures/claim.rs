//! A statement about a measured number, and whether it holds.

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
}

impl Claim {
    /// One of the paper's claims.
    pub fn paper(subject: impl Into<String>, expected: Expect, measured: f64) -> Self {
        Self {
            origin: Origin::Paper,
            subject: subject.into(),
            expected,
            measured,
        }
    }

    /// An independently computed reference value.
    pub fn reference(subject: impl Into<String>, expected: Expect, measured: f64) -> Self {
        Self {
            origin: Origin::Reference,
            ..Self::paper(subject, expected, measured)
        }
    }

    pub fn own(subject: impl Into<String>, expected: Expect, measured: f64) -> Self {
        Self {
            origin: Origin::Own,
            ..Self::paper(subject, expected, measured)
        }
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
        let claimed = |value| rounded(value, 9);
        let (expected, digits) = match self.expected {
            Expect::Near(value, distance) => (
                format!("{} ± {}", claimed(value), rounded(distance, 2)),
                // Enough digits to see the allowed distance.
                ((value.abs() / distance).log10() as usize + 2).clamp(4, 9),
            ),
            Expect::Between(low, high) => (format!("{} to {}", claimed(low), claimed(high)), 4),
            Expect::Below(bound) => (format!("< {}", claimed(bound)), 4),
            Expect::AtMost(bound) => (format!("≤ {}", claimed(bound)), 4),
            Expect::AtLeast(bound) => (format!("≥ {}", claimed(bound)), 4),
        };
        let origin = match self.origin {
            Origin::Paper => "paper",
            Origin::Reference => "reference",
            Origin::Own => "ours",
        };
        let verdict = if self.holds() { "ok" } else { "FAILS" };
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
