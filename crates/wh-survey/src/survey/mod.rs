//! Takes a problem through its frequencies and shots.

mod at_frequency;

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use wh_solve::{Complex64, Jacobian, Report, Solution, Solver, Stop, Summary, Sweep};

use self::at_frequency::AtFrequency;
use crate::error::Error;
use crate::ledger::Ledger;
use crate::lock::locked;
use crate::observer::{Observer, Task, heard_on_first_rank};
use crate::output::OutputFolder;
use crate::problem::{OutputField, ProblemFile};
use crate::record::{Record, Values};
use crate::solve_id::SolveId;
use crate::stage::{Stage, Told};
use crate::teams::Teams;
use crate::{cluster, focus, time_reversal, wording};

/// One team's part of a survey. All its ranks make the same calls, and the first speaks for them.
pub struct Survey<'a> {
    stage: &'a Stage<'a>,
    file: &'a ProblemFile,
    teams: &'a Teams,
    folder: Option<&'a OutputFolder<'a>>,
    observer: &'a dyn Observer,
    /// The solves still to do, of all teams, in order.
    pending: Vec<SolveId>,
    ledger: Mutex<Ledger>,
}

impl<'a> Survey<'a> {
    pub fn new(
        stage: &'a Stage<'a>,
        teams: &'a Teams,
        folder: Option<&'a OutputFolder<'a>>,
        ledger: Ledger,
        observer: &'a dyn Observer,
    ) -> Self {
        let is_done = |id| folder.is_some_and(|folder| folder.is_done(id));
        Self {
            stage,
            file: stage.file,
            teams,
            folder,
            observer,
            pending: stage.solves().filter(|&id| !is_done(id)).collect(),
            ledger: Mutex::new(ledger),
        }
    }

    /// Solves for as long as the folder takes files and nobody cancels.
    pub fn run(&self) -> Result<(), Error> {
        // Teams do not wait for each other once they have started.
        if let Some(folder) = self.folder.filter(|_| !self.teams.are_one()) {
            folder.begin()?;
        }

        let mut sweep = self.file.sweep(self.teams.own(), self.stage.shots);
        for solves in self
            .own_solves()
            .chunk_by(|a, b| a.frequency == b.frequency)
        {
            if !self.teams.own().any(self.must_stop()) {
                self.solve_at(&mut sweep, solves[0])?;
            }
        }
        Ok(())
    }

    /// Whether a result could not be kept.
    pub fn has_failed(&self) -> bool {
        !locked(&self.ledger).failures.is_empty()
    }

    /// Brings every team's results to the first rank, and writes what is still due. Every rank must
    /// call it.
    pub fn finish(self) -> Ledger {
        let mut ledger = self
            .ledger
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        ledger.collect(self.teams);
        if let Some(folder) = self.folder {
            folder.summarise(&mut ledger);
        }

        ledger.left = self.pending.len().saturating_sub(ledger.solved);
        ledger
    }

    fn own_solves(&self) -> &[SolveId] {
        self.teams.share_of(&self.pending)
    }

    /// Where to say what one rank of the team should say.
    fn team_observer(&self) -> &dyn Observer {
        heard_on_first_rank(self.teams.own(), self.observer)
    }

    /// Where to say what one rank of all should say.
    fn world_observer(&self) -> &dyn Observer {
        heard_on_first_rank(self.teams.world(), self.observer)
    }

    fn must_stop(&self) -> bool {
        self.observer.is_cancelled() || cluster::is_called_off() || self.has_failed()
    }

    fn flow(&self) -> ControlFlow<()> {
        if self.must_stop() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn task(&self, frequency: usize, shot: Option<usize>) -> Task {
        Task::new(
            frequency,
            shot,
            self.file.shot_count(),
            self.file.tolerance(),
        )
    }

    /// Takes the team's solves at the frequency of its `first` one there.
    fn solve_at(&self, sweep: &mut Sweep, first: SolveId) -> Result<(), Error> {
        let file = self.file;
        let index = first.frequency;
        let frequency = first.frequency_in(file);
        let shots = file.sources_of(frequency, self.stage.shots);
        let blame = |error| file.blame(frequency, &error);

        let set_up = self.task(index, None);
        let own = self.own_solves();
        let must_check = self.stage.checks_shots && own.first() == Some(&first);
        let unchecked = if must_check { &shots[..] } else { &[] };
        let built = || {
            let is_last = own.last().is_some_and(|last| last.frequency == index);
            if is_last && self.stage.differentiation.is_none() {
                file.release_medium();
            }
        };
        let solver = sweep.checked_solver(index, unchecked, &built, &mut |progress| {
            self.world_observer().progress(&set_up, progress);
            self.flow()
        });
        self.world_observer().ended(&set_up);
        let mut solver = solver.map_err(blame)?;

        if let Some(folder) = self.folder {
            // Bad input must not cost the old results.
            if folder.holds_another_problem() {
                solver.check(&shots[0]).map_err(blame)?;
            }
            folder.begin()?;
        }

        let mut warnings = file.doubts(frequency, &solver.summary_for(&shots));
        let is_first_team = self.pending.iter().find(|id| id.frequency == index) == Some(&first);
        if is_first_team {
            let size = size(solver.summary(), self.teams.size());
            self.team_observer()
                .note(&format!("{} at {frequency}: {size}", file.name()));
            for warning in warnings.iter().filter(|_| self.stage.told == Told::All) {
                self.team_observer().warning(warning);
            }
        }

        let Some(phases) = self
            .phases(&mut solver, first, &mut warnings)
            .map_err(blame)?
        else {
            return Ok(());
        };
        let shots = match phases.is_empty() {
            true => shots,
            false => file.phased_sources(frequency, self.stage.shots, &phases),
        };
        let outward = |&phase: &f64| file.convention().inward(Complex64::cis(phase)).arg();

        let range = solver.checkpoint_range();
        let observer = AtFrequency {
            survey: self,
            unknowns: self.teams.own().gather(&[range.len()]).iter().sum(),
            range,
            frequency: index,
            warnings,
            phases: phases.iter().flatten().map(outward).collect(),
            saves: Mutex::default(),
        };
        let Some(differentiation) = self.stage.differentiation else {
            return solver.solve_shots(&shots, &observer).map_err(blame);
        };
        let quantities: Vec<_> = differentiation
            .parameters
            .iter()
            .map(|parameter| parameter.quantity)
            .collect();
        let jacobian = Jacobian::with_solver(
            solver,
            &file.problem(frequency),
            &shots,
            file.apertures().points(),
            &quantities,
        );
        let jacobian = jacobian.map(|jacobian| match file.field() {
            OutputField::Pressure => jacobian.pressure(),
            _ => jacobian,
        });
        let born =
            jacobian.and_then(|jacobian| differentiation.take(jacobian, file, index, &observer));
        for (shot, values) in born
            .map_err(blame)?
            .iter()
            .flat_map(|born| born.chunks(file.sample_count()))
            .enumerate()
        {
            if let Some(record) = locked(&self.ledger).records.get_mut(&observer.id(shot)) {
                record.set_samples(values.iter().copied().collect());
            }
        }
        Ok(())
    }

    /// The phases of each steered array at the frequency of `id`, unless the run is stopped in finding them.
    fn phases(
        &self,
        solver: &mut Solver,
        id: SolveId,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Vec<Vec<f64>>>, wh_solve::Error> {
        let task = self.task(id.frequency, None);
        let found = time_reversal::phases(
            self.file,
            id.frequency_in(self.file),
            solver,
            &mut |progress| {
                self.world_observer().progress(&task, progress);
                self.flow()
            },
        );
        self.world_observer().ended(&task);
        let (phases, reports) = found?;
        for report in reports {
            if report.stop() == Stop::Cancelled {
                return Ok(None);
            }
            let work = work(&report);
            if report.converged() {
                let seconds = wording::rounded(report.seconds(), 3);
                self.team_observer()
                    .note(&format!("  time reversal: {work}, in {seconds} s"));
            } else {
                let label = id.label(self.file);
                let warning = format!(
                    "the time reversal at {label} stopped with {work}, so its phases may not focus well: {}",
                    report.stop()
                );
                self.team_observer().warning(&warning);
                warnings.push(warning);
            }
        }
        Ok(Some(phases))
    }

    /// Whether the solve `id` reports its focus.
    fn finds_focus(&self, id: SolveId) -> bool {
        self.stage.is_kept && self.stage.differentiation.is_none() && self.file.has_focus(id.shot)
    }

    /// Adds its focus to the `record` of a solve whose field is a result.
    fn find_focus(
        &self,
        id: SolveId,
        solution: &Solution,
        record: &mut Record,
    ) -> Result<(), Error> {
        if !self.finds_focus(id) {
            return Ok(());
        }
        record.solve.focus = focus::find(
            self.file,
            id.frequency_in(self.file),
            solution,
            self.teams.own(),
        )?;
        match &record.solve.focus {
            _ if self.stage.told == Told::Nothing => {}
            Some(focus) => self.team_observer().note(&format!("  {focus}")),
            None if record.solve.converged => {
                let warning = "there is no focus, since `focus_region` holds no node; it is in the domain's length unit";
                self.team_observer().warning(warning);
                record.warnings.push(warning.to_owned());
            }
            None => {}
        }
        Ok(())
    }

    /// Tells how a solve went, and gives its warnings.
    fn announce(&self, id: SolveId, solution: &Solution) -> Vec<String> {
        let file = self.file;
        let frequency = id.frequency_in(file);
        let report = solution.report();
        let warnings = report.warnings().iter();
        let mut warnings: Vec<String> = warnings
            .map(|warning| file.at_frequency(frequency, warning))
            .collect();

        let label = id.label(file);
        let work = work(report);
        if report.converged() {
            let which = if !self.teams.are_one() {
                format!("{label} ")
            } else if file.shot_count() > 1 {
                format!("shot {} ", id.shot)
            } else {
                String::new()
            };
            let seconds = wording::rounded(report.seconds(), 3);
            self.team_observer()
                .note(&format!("  {which}converged: {work}, in {seconds} s"));
            // A receiver that cannot be read is reported when the solve is kept.
            if let Ok(Some(noise)) = solution.noise_warning(&file.receivers().points) {
                warnings.push(format!("at {label}: {noise}"));
            }
        } else {
            warnings.push(format!(
                "not converged at {label}, with {work}: {}",
                report.stop()
            ));
        }

        for warning in warnings.iter().filter(|_| self.stage.told != Told::Nothing) {
            self.team_observer().warning(warning);
        }
        warnings
    }

    /// Samples a solve, writes it if there is a folder, and enters it in the ledger. A displacement comes with
    /// its `pressure` if it has a focus.
    fn keep(
        &self,
        id: SolveId,
        solution: Solution,
        pressure: Option<Solution>,
        warnings: Vec<String>,
        phases: &[f64],
    ) {
        let apertures = self.file.apertures();
        let values = apertures
            .points()
            .iter()
            .map(|point| solution.sample_components(point));
        let receivers: Values = match values.collect::<Result<Vec<_>, _>>() {
            Ok(values) => apertures.means(&values.concat()).into_iter().collect(),
            Err(error) => return locked(&self.ledger).failures.push(error.to_string()),
        };
        // A mesh that follows a curve more closely may leave a probe outside.
        let probes = self.stage.probes_of(id.shot).iter();
        let outside = |_| vec![f64::NAN.into(); solution.components()];
        let probes =
            probes.flat_map(|point| solution.sample_components(point).unwrap_or_else(outside));

        let samples = [receivers, probes.collect()];
        let mut record = Record::new(self.file, id, solution.report(), samples, warnings);
        record.solve.phases = phases.to_vec();
        record.far_field = solution.far_field().iter().copied().collect();
        record.solve.target_strength = self.file.scattering().target_strength(
            id.shot,
            id.frequency_in(self.file).omega,
            solution.far_field(),
        );
        if let Some(level) = record
            .solve
            .target_strength
            .filter(|_| self.stage.told != Told::Nothing)
        {
            self.team_observer()
                .note(&format!("  target strength: {level:.2} dB"));
        }
        let scalar = pressure.as_ref().unwrap_or(&solution);
        let focused = self.find_focus(id, scalar, &mut record);
        let failures = self
            .folder
            .map(|folder| folder.write_solve(id, &solution, scalar, &mut record));

        let mut ledger = locked(&self.ledger);
        ledger
            .failures
            .extend(focused.err().map(|error| error.to_string()));
        ledger.failures.extend(failures.unwrap_or_default());
        if self.teams.own().rank() > 0 {
            return;
        }
        ledger.add(id, record);
        if let Some(fields) = &mut ledger.fields {
            fields.insert(id, solution.into_field());
        }
        if let Some(folder) = self.folder {
            folder.summarise_if_due(&mut ledger);
        }
    }
}

fn size(summary: &Summary, ranks: usize) -> String {
    let each = if ranks > 1 {
        format!(" on each of {ranks} ranks")
    } else {
        String::new()
    };
    format!(
        "{}, {} points a wavelength, about {}{each}",
        wording::counted(summary.unknowns() as u64, "unknown"),
        wording::rounded(summary.points_per_wavelength(), 3),
        wording::bytes(summary.memory_bytes()),
    )
}

fn work(report: &Report) -> String {
    format!(
        "residual {:.1e} after {} and {}",
        report.residual(),
        wording::counted(report.iterations() as u64, "iteration"),
        wording::counted(report.time_steps(), "time step"),
    )
}
