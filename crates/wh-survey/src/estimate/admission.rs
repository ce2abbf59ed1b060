//! Which of several levels can be solved on here.

use wh_disc::internal::Level;

use crate::error::Error;
use crate::problem::ProblemFile;
use crate::stage::Run;
use crate::teams::Teams;
use crate::{machine, wording};

/// The share of the memory that a chosen level may take by its estimate. The rest is for the models and
/// the results of the level before it.
const MEMORY_SHARE: f64 = 0.8;

/// The same of a limit on the address space. The allocator reserves ahead and cannot reuse all that the
/// earlier levels have freed, and one allocation too many ends the process.
const ADDRESS_SPACE_SHARE: f64 = 0.25;

/// Fails with the reason if a solve of `file` on `level` would not fit in memory.
pub fn admit(run: &Run, file: &ProblemFile, level: &Level) -> Result<(), String> {
    let ranks = run.ranks_per_solve.unwrap_or(run.cluster.ranks().size());
    let limit = machine::memory_bytes();
    let addresses = machine::address_space().unwrap_or(u64::MAX);
    let room = (MEMORY_SHARE * limit as f64).min(ADDRESS_SPACE_SHARE * addresses as f64);
    // Every rank must come to the same choice.
    let is_too_large = file.memory_at(level, ranks.max(1)) as f64 > room;
    if !run.cluster.ranks().any(is_too_large) {
        return Ok(());
    }
    Err(format!(
        "the memory of {} holds no finer solve; use a machine or ranks with more, or a smaller domain",
        wording::bytes(limit)
    ))
}

/// `file` on the first of the `levels` that fits in memory and passes `check`, with teams for so many
/// `solves`. Otherwise it gives the reason against the first.
pub fn first_admitted(
    run: &Run,
    file: &ProblemFile,
    levels: &[Level],
    solves: usize,
    check: impl Fn(&ProblemFile) -> Result<(), Error>,
) -> Result<(ProblemFile, Teams), String> {
    let prepare = |level| {
        let file = run.cluster.agree(file.read_at(level))?;
        check(&file)?;
        let teams = run.trial_teams(&file, solves)?;
        run.check(&file, &teams, 0)?;
        Ok((file, teams))
    };
    let refused = |error: Error| format!("a finer solve is refused: {error}");

    let mut first_reason = None;
    for level in levels {
        match admit(run, file, level).and_then(|()| prepare(level).map_err(refused)) {
            Ok(prepared) => return Ok(prepared),
            Err(reason) => first_reason = first_reason.or(Some(reason)),
        }
    }
    Err(first_reason.unwrap_or_default())
}
