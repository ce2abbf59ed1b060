//! Whether the traces' line numbers make a cube.

use super::header::{Traces, unsigned};
use crate::IoError;
use crate::input::Input;

/// Where the inline number lies in a trace header, in bytes. The crossline number follows it.
const INLINE: u64 = 188;

/// A full cube with evenly numbered lines. Pairs go slow axis first.
#[derive(Debug, Clone)]
pub(super) struct Lines {
    pub counts: [usize; 2],
    pub falling: [bool; 2],
    pub by_crossline: bool,
}

impl Lines {
    pub fn read(input: &Input, traces: &Traces) -> Result<Option<Self>, IoError> {
        // The smallest cube has two lines of two traces.
        if traces.count < 4 {
            return Ok(None);
        }
        let mut reader = input.reader()?;
        let mut numbers = |trace: usize| {
            let mut bytes = [0; 8];
            reader.read_at(traces.offset(trace) + INLINE, &mut bytes)?;
            Ok::<_, IoError>(
                [0, 4].map(|at| i64::from(unsigned(&bytes[at..at + 4], traces.order) as i32)),
            )
        };

        // The number that the first two traces share is that of the slow axis.
        let first = numbers(0)?;
        let second = numbers(1)?;
        let (slow, fast) = match [0, 1].map(|kind| first[kind] == second[kind]) {
            [true, false] => (0, 1),
            [false, true] => (1, 0),
            _ => return Ok(None),
        };

        let fast_step = second[fast] - first[fast];
        let mut slow_step = 0;
        let mut line_len = traces.count;
        for trace in 2..traces.count {
            let found = numbers(trace)?;
            if slow_step == 0 && found[slow] != first[slow] {
                slow_step = found[slow] - first[slow];
                line_len = trace;
            }
            let expected = [
                (trace / line_len) as i64 * slow_step,
                (trace % line_len) as i64 * fast_step,
            ];
            if [slow, fast].map(|kind| found[kind] - first[kind]) != expected {
                return Ok(None);
            }
        }
        Ok(
            (slow_step != 0 && traces.count.is_multiple_of(line_len)).then_some(Self {
                counts: [traces.count / line_len, line_len],
                falling: [slow_step < 0, fast_step < 0],
                by_crossline: slow == 1,
            }),
        )
    }
}
