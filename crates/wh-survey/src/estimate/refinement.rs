//! `accuracy`: the pilots climb from level to level, and the other shots follow on the last.
//!
//! Each level's fields are results, and replace those of the level below. So a run that ends early
//! keeps its best, and no solve is made twice.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use wh_disc::internal::{Ladder, Level, Step};

use super::admission::{admit, first_admitted};
use super::estimates::Estimates;
use super::pilots::Pilots;
use super::rung::{Rung, StoredLevel};
use crate::cluster::of_first_rank;
use crate::error::{Error, ErrorKind};
use crate::ledger::Ledger;
use crate::problem::{Domain, ProblemFile};
use crate::record::SCHEME;
use crate::solve_id::SolveId;
use crate::stage::{Run, Stage, Told};
use crate::teams::Teams;
use crate::wording;

/// Its name in the state of the output folder.
const STORED_AS: &str = "refinement.json";

/// How far a run has climbed.
#[derive(Serialize, Deserialize)]
struct Climb {
    scheme: u32,
    /// The levels that it has left behind.
    below: Vec<Rung>,
    level: StoredLevel,
}

/// The stated `file` on the level that its accuracy starts from.
///
/// # Panics
/// If it asks for no accuracy.
pub fn first_level(run: &Run, file: ProblemFile) -> Result<ProblemFile, Error> {
    let climber = Climber::new(run, &file)?;
    climber.move_to(file, &climber.start)
}

/// Solves the stated `file` on finer and finer levels until its accuracy is met. It gives the problem on
/// the last, and the results there.
///
/// # Panics
/// If it asks for no accuracy.
pub fn refine(run: &Run, file: ProblemFile) -> Result<(ProblemFile, Ledger, Pilots), Error> {
    let climber = Climber::new(run, &file)?;
    let climb = climber.recall(&file);
    let file = climber.move_to(file, &climb.level.0)?;
    let (file, mut ledger) = climber.climb(file, climb)?;

    let pilots = climber.pilots;
    let mut others = file.all_shots();
    others.retain(|shot| !pilots.shots().contains(shot));
    let solves = others.len() * file.frequencies().len();
    if run.was_cut_short(&ledger) || ledger.estimates.was_interrupted {
        let missing =
            SolveId::of_shots(&file, &others).filter(|id| !ledger.records.contains_key(id));
        ledger.left += missing.count();
        return Ok((file, ledger, pilots));
    }

    let mut seen = BTreeSet::new();
    let solved = SolveId::of_shots(&file, pilots.shots()).filter_map(|id| ledger.records.get(&id));
    for warning in solved.flat_map(|record| &record.warnings) {
        if seen.insert(warning) {
            run.world_observer().warning(warning);
        }
    }
    if solves > 0 {
        let stage = Stage::new(&file, &others, None, Told::OfSolves);
        ledger = run.solve(&stage, &run.trial_teams(&file, solves)?, Some(ledger))?;
    }
    Ok((file, ledger, pilots))
}

struct Climber<'a> {
    run: &'a Run<'a>,
    ladder: Ladder,
    start: Level,
    pilots: Pilots,
}

impl<'a> Climber<'a> {
    fn new(run: &'a Run<'a>, file: &ProblemFile) -> Result<Self, Error> {
        let ladder = file.ladder().expect("the problem asks for an accuracy");
        let teams = run.trial_teams(file, 1)?;
        let is_in_the_team = run.cluster.ranks().rank() < teams.size();
        let points = is_in_the_team.then(|| file.points_per_wavelength(teams.own()));
        let points = run.cluster.agree(points.transpose())?;
        let points = run.cluster.ranks().broadcast(0, Vec::from_iter(points))[0];

        // A level is of little use unless there is room for the one that it judges.
        let mut starts = ladder.starts(points, &file.domain().lengths());
        let has_room =
            |level: &Level| admit(run, file, &ladder.successors(level, &[], 1.0)[0]).is_ok();
        let start = starts.iter().position(has_room).unwrap_or(starts.len() - 1);

        // The probes must not depend on the memory, which a resumed run may have more of.
        let probed = match file.domain() {
            Domain::Grid(_) => file.domain().divided(&starts[starts.len() - 1].cells),
            Domain::Mesh(_) => None,
        };
        Ok(Self {
            run,
            pilots: Pilots::new(file, probed.as_ref().unwrap_or(file.domain())),
            start: starts.swap_remove(start),
            ladder,
        })
    }

    /// Where an earlier run got to, or else the start.
    fn recall(&self, file: &ProblemFile) -> Climb {
        let is_whole = |rung: &Rung| {
            rung.solves()
                .into_iter()
                .eq(SolveId::of_shots(file, self.pilots.shots()))
                && self.pilots.can_compare(file, rung)
                && file.domain().divided(&rung.level.cells).is_some()
        };
        let is_usable = |climb: &Climb| climb.scheme == SCHEME && climb.below.iter().all(is_whole);

        let stored = self
            .run
            .tenancy
            .as_ref()
            .and_then(|tenancy| tenancy.recall(STORED_AS));
        of_first_rank(self.run.cluster.ranks(), stored.filter(is_usable)).unwrap_or(Climb {
            scheme: SCHEME,
            below: Vec::new(),
            level: StoredLevel(self.start.clone()),
        })
    }

    fn remember(&self, climb: &Climb) {
        let tenancy = self.run.tenancy.as_ref();
        if let Some(Err(error)) = tenancy.map(|tenancy| tenancy.remember(STORED_AS, climb)) {
            let warning = format!("a resumed run will repeat the coarser solves: {error}");
            self.run.observer.warning(&warning);
        }
    }

    fn move_to(&self, file: ProblemFile, level: &Level) -> Result<ProblemFile, Error> {
        if level.cells == file.level().cells {
            return Ok(file.with_level(level));
        }
        let moved = file.read_at(level);
        self.run.cluster.agree(moved)
    }

    /// Takes the pilots up from `file`, which is on the level of `climb`.
    fn climb(
        &self,
        mut file: ProblemFile,
        mut climb: Climb,
    ) -> Result<(ProblemFile, Ledger), Error> {
        let run = self.run;
        let solves = self.pilots.solve_count(&file);
        let mut teams = run.trial_teams(&file, solves)?;
        run.admit_fields(&file)?;
        run.check(&file, &teams, 0)?;

        // The level below and its results, for as long as nothing has replaced them.
        let mut previous: Option<(ProblemFile, Ledger)> = None;
        loop {
            let (kind, size) = file.domain().description();
            let (mut ledger, rung) = match self.solve(&file, &teams) {
                Ok(solved) => solved,
                Err(error) => {
                    let Some((coarser, _)) = previous.filter(|_| error.kind() == ErrorKind::Input)
                    else {
                        return Err(error);
                    };
                    let reason = format!("a solve on a {kind} of {size} is refused: {error}");
                    return self.step_back(coarser, climb, reason);
                }
            };
            if run.was_cut_short(&ledger) {
                let has_nothing = ledger.records.is_empty() && ledger.failures.is_empty();
                let has_nothing = of_first_rank(run.cluster.ranks(), has_nothing);
                let Some((file, mut ledger)) = previous.filter(|_| has_nothing) else {
                    return Ok((file, ledger));
                };
                ledger.estimates.was_interrupted = true;
                return Ok((file, ledger));
            }
            if rung.solves().len() < solves {
                let Some((coarser, _)) = previous else {
                    return Ok((file, ledger));
                };
                let reason = format!(
                    "a solve on a {kind} of {size} did not converge; raise `max_iterations`, or try `method = \"direct\"`"
                );
                return self.step_back(coarser, climb, reason);
            }

            climb.below.push(rung);
            let (estimates, steps) = self.judge(&file, &climb.below);
            if let Some(text) = estimates.text(&file) {
                run.world_observer().note(&text);
            }
            ledger.estimates = estimates;
            if ledger
                .estimates
                .largest()
                .is_some_and(|error| error <= self.ladder.accuracy)
            {
                return Ok((file, ledger));
            }

            let finer = match self.next(&file, &climb.below, &steps) {
                Ok(finer) => finer,
                Err(reason) => {
                    ledger.estimates.shortfall = Some(reason);
                    return Ok((file, ledger));
                }
            };
            if let Some(tenancy) = &run.tenancy {
                tenancy.rewrite_report(&file, &mut ledger);
            }
            previous = Some((file, ledger));
            (file, teams) = finer;
            climb.level = StoredLevel(file.level().clone());
            self.remember(&climb);

            let (kind, size) = file.domain().description();
            run.world_observer()
                .note(&format!("refining to a {kind} of {size}"));
        }
    }

    /// Solves for the pilots, and reads those that converge.
    fn solve(&self, file: &ProblemFile, teams: &Teams) -> Result<(Ledger, Rung), Error> {
        let stage = Stage::new(file, self.pilots.shots(), Some(&self.pilots), Told::Nothing);
        let ledger = self.run.solve(&stage, teams, None)?;
        let mut rung = Rung::new(file.level());
        rung.add(self.run.cluster.ranks(), &ledger, |record| {
            record.solve.converged
        });
        Ok((ledger, rung))
    }

    /// The errors on the last of the `rungs`, and at each step that led there, that of the worst solve.
    fn judge(&self, file: &ProblemFile, rungs: &[Rung]) -> (Estimates, Vec<Step>) {
        let mut histories: BTreeMap<SolveId, Vec<Step>> = BTreeMap::new();
        let mut worst = Vec::new();
        for (below, above) in rungs.iter().zip(rungs.iter().skip(1)) {
            let steps = above.solves().into_iter().filter_map(|id| {
                let difference = self.pilots.difference(file, id, below, above)?;
                let history = histories.entry(id).or_default();
                history.push(
                    self.ladder
                        .step(&above.level, &below.level, difference, history),
                );
                history.last().copied()
            });
            worst.extend(steps.max_by(|a, b| a.error.total_cmp(&b.error)));
        }

        let last = |(id, history): (SolveId, Vec<Step>)| Some((id, history.last()?.error));
        let estimates = Estimates {
            errors: histories.into_iter().filter_map(last).collect(),
            ..Estimates::default()
        };
        (estimates, worst)
    }

    /// The problem on the level above the last of the `rungs`, or the reason why there is none.
    fn next(
        &self,
        file: &ProblemFile,
        rungs: &[Rung],
        steps: &[Step],
    ) -> Result<(ProblemFile, Teams), String> {
        if steps
            .last()
            .is_some_and(|step| self.ladder.is_at_the_floor(step))
        {
            return Err(format!(
                "at this order a PML may leave {} on any grid; orders 6 and 8 leave the least",
                wording::percentage(self.ladder.floor())
            ));
        }
        if Ladder::has_stalled(steps) {
            return Err("refining has stopped helping; look for a resonance, or a receiver at a source or in a deep shadow, or ask for less".to_owned());
        }
        let loudness = rungs
            .last()
            .map_or(1.0, |rung| self.pilots.loudness(file, rung));
        let levels = self.ladder.successors(file.level(), steps, loudness);
        let solves = self.pilots.solve_count(file);
        first_admitted(self.run, file, &levels, solves, |finer| {
            self.run.admit_fields(finer)
        })
    }

    /// Goes back to the `coarser` level from one that has failed, and may have replaced some of its fields.
    fn step_back(
        &self,
        coarser: ProblemFile,
        mut climb: Climb,
        reason: String,
    ) -> Result<(ProblemFile, Ledger), Error> {
        let (mut estimates, _) = self.judge(&coarser, &climb.below);
        estimates.shortfall = Some(reason);
        climb.below.pop();
        climb.level = StoredLevel(coarser.level().clone());
        self.remember(&climb);

        self.run
            .world_observer()
            .note("going back, since that has failed");
        let teams = self
            .run
            .trial_teams(&coarser, self.pilots.solve_count(&coarser))?;
        let (mut ledger, _) = self.solve(&coarser, &teams)?;
        ledger.estimates = estimates;
        Ok((coarser, ledger))
    }
}
