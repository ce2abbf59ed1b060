//! Many frequencies, and the work that nearby ones can share.

use std::collections::HashMap;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::time::Instant;

use wh_disc::{Scales, Source};
use wh_filter::Deflation;

use crate::discretised::Discretised;
use crate::engine::stepping::Demand;
use crate::engine::{Observer, cost, together};
use crate::{Checkpoint, Error, Method, Options, Problem, Progress, Solver, Summary};

/// The most that frequencies in one wave solve may differ, as the ratio of the highest to the lowest.
const WIDEST_RATIO: f64 = 1.4;

/// Each frequency adds two arrays to a step. That is cheap only beside a step that costs this much.
const LEAST_STEP_COST: f64 = 8.0;
const MOST_AT_ONCE: usize = 8;

/// Unmixing takes the slowest beat, which may last this many crossings for each frequency that it saves.
const LONGEST_BEAT: f64 = 1.5;

type Setting<'a> = Box<dyn Fn(usize) -> (Problem, Vec<Vec<Source>>) + Send + Sync + 'a>;

/// Sets up a [`Solver`] for each of many frequencies, and lets neighbours in the list share work.
///
/// Under the automatic method, a closed problem finds its modes once for all frequencies near them. An
/// open one can take several frequencies through the same wave solves; each is then finished, and
/// verified, by [`Solver::solve_shots`]. What is shared depends on the whole list, not on which
/// solvers are asked for.
pub struct Sweep<'a> {
    omegas: Vec<f64>,
    options: Options,
    setting: Setting<'a>,
    /// Runs of the list, planned from its first frequency.
    groups: Vec<Range<usize>>,
    shared: Option<Common>,
}

/// What one group has in common.
#[derive(Default)]
struct Common {
    group: Range<usize>,
    /// With the signature of the operator that the modes belong to.
    deflation: Option<(Arc<Deflation>, Option<[f64; 4]>)>,
    head_starts: HashMap<usize, Vec<Option<Checkpoint<'static>>>>,
}

impl<'a> Sweep<'a> {
    /// A sweep over the angular frequencies `omegas`. `setting(index)` gives the problem and the shots
    /// at one of them.
    pub fn new(
        omegas: &[f64],
        options: &Options,
        setting: impl Fn(usize) -> (Problem, Vec<Vec<Source>>) + Send + Sync + 'a,
    ) -> Self {
        Self {
            omegas: omegas.to_vec(),
            options: options.clone(),
            setting: Box::new(setting),
            groups: Vec::new(),
            shared: None,
        }
    }

    /// The solver for `omegas[index]`. `observer` hears of any shared work, which it cancels by breaking.
    pub fn solver(
        &mut self,
        index: usize,
        observer: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solver, Error> {
        let start = Instant::now();
        let own = self.discretise(index)?;
        if self.groups.is_empty()
            && self.omegas.len() > 1
            && self.options.method == Method::Auto
            && !own.0.part().is_split()
        {
            self.groups = if index == 0 {
                self.plan_groups(&*own.0)
            } else {
                self.plan_groups(&*self.discretise(0)?.0)
            };
        }
        let group = self
            .groups
            .iter()
            .find(|group| group.len() > 1 && group.contains(&index))
            .cloned();
        let mut time_steps = 0;
        if self.shared.as_ref().map(|shared| &shared.group) != group.as_ref() {
            self.shared = None;
            self.shared = group.map(|group| self.share(group, &mut time_steps, observer));
        }
        let modes = self
            .shared
            .as_ref()
            .and_then(|shared| shared.deflation.clone());
        let modes = modes.filter(|(_, signature)| *signature == own.0.signature());
        let mut solver = Solver::around(own, &self.options)?;
        if let Some((deflation, _)) = modes {
            solver.engine.deflate(deflation);
        }
        solver.shared.head_starts = self
            .shared
            .as_mut()
            .and_then(|shared| shared.head_starts.remove(&index))
            .unwrap_or_default()
            .into();
        solver.shared.charge(start.elapsed(), time_steps);
        Ok(solver)
    }

    fn discretise(&self, index: usize) -> Result<(Box<dyn Discretised>, Summary), Error> {
        let omega = *self.omegas.get(index).ok_or(Error::NoSuchFrequency {
            index,
            count: self.omegas.len(),
        })?;
        (self.setting)(index).0.discretise(omega, &self.options)
    }

    fn plan_groups(&self, first: &dyn Discretised) -> Vec<Range<usize>> {
        let scales = first.scales();
        let shots = (self.setting)(0).1.len();
        let band = if scales.conserves_energy {
            first.deflation_band(&self.options)
        } else {
            0.0
        };
        let most = self.most_at_once(&scales, first.size(), shots);
        let shares = |group: &[f64]| {
            let (low, high) = group
                .iter()
                .fold((f64::INFINITY, 0.0f64), |(low, high), &omega| {
                    (low.min(omega), high.max(omega))
                });
            if scales.conserves_energy {
                high / low - 1.0 <= band * (first.omega() / high).powi(scales.dim as i32)
            } else {
                group.len() <= most && high <= WIDEST_RATIO * low
            }
        };
        let mut groups = Vec::new();
        let mut start = 0;
        for end in 1..=self.omegas.len() {
            if end == self.omegas.len() || !shares(&self.omegas[start..=end]) {
                groups.push(std::mem::replace(&mut start, end)..end);
            }
        }
        groups
    }

    fn most_at_once(&self, scales: &Scales, size: usize, shots: usize) -> usize {
        // An operator, the vectors of an iteration, and a head start for each shot.
        let affordable =
            cost::spare_bytes(&self.options) / (size as f64 * (320.0 + 16.0 * shots as f64));
        // With more shots a factorisation wins in 2D, and in 3D the steps are too cheap.
        let pays = scales.step_cost >= LEAST_STEP_COST && shots == 1;
        self.options
            .frequencies_at_once
            .unwrap_or(if pays { MOST_AT_ONCE } else { 1 })
            .min(affordable as usize)
    }

    /// Does the group's common work. If anything stands in its way, each solver is left to itself.
    fn share(&self, group: Range<usize>, time_steps: &mut u64, observer: Observer) -> Common {
        let mut common = Common {
            group: group.clone(),
            ..Common::default()
        };
        let mut by_frequency: Vec<usize> = group.clone().collect();
        by_frequency.sort_by(|&i, &j| self.omegas[i].total_cmp(&self.omegas[j]));
        let Ok((lead, _)) = self.discretise(by_frequency[group.len() / 2]) else {
            return common;
        };
        let shots = (self.setting)(group.start).1.len();
        if !lead.scales().conserves_energy {
            let gap = by_frequency
                .windows(2)
                .map(|pair| self.omegas[pair[1]] - self.omegas[pair[0]])
                .fold(f64::INFINITY, f64::min);
            let longest = LONGEST_BEAT * lead.scales().crossing_time * (group.len() - 1) as f64;
            if self.options.frequencies_at_once.is_some() || std::f64::consts::TAU / gap <= longest
            {
                common.head_starts = self
                    .head_starts(&*lead, group, observer)
                    .unwrap_or_default();
            }
        } else if (shots == 1 || lead.scales().dim == 3 || self.options.deflation.is_some())
            && let Some((deflation, steps)) = lead.deflation(
                &self.options,
                &self.omegas[group.clone()],
                shots * group.len(),
                observer,
            )
        {
            (common.deflation, *time_steps) = (Some((deflation, lead.signature())), steps);
        }
        common
    }

    fn head_starts(
        &self,
        lead: &dyn Discretised,
        group: Range<usize>,
        observer: Observer,
    ) -> Option<HashMap<usize, Vec<Option<Checkpoint<'static>>>>> {
        let members: Vec<_> = group
            .clone()
            .map(|index| Some((self.discretise(index).ok()?.0, (self.setting)(index).1)))
            .collect::<Option<_>>()?;
        // Waves of one operator still precondition a slightly different one, but too poorly to pay.
        let signature = lead.signature();
        let is_asked = self.options.frequencies_at_once.is_some();
        let suits = |operator: &dyn Discretised| {
            if is_asked {
                operator.size() == lead.size()
            } else {
                signature.is_some() && operator.signature() == signature
            }
        };
        members
            .iter()
            .all(|(operator, _)| suits(&**operator))
            .then_some(())?;
        let plan = lead
            .plan(
                &self.options,
                Demand {
                    true_mass: true,
                    ..Demand::default()
                },
            )
            .ok()?;
        if !is_asked
            && plan.period_cost()
                > 0.5
                    * group.len() as f64
                    * lead
                        .plan(&self.options, Demand::default())
                        .ok()?
                        .period_cost()
        {
            return None;
        }
        let mut starts: HashMap<usize, Vec<_>> = HashMap::new();
        for shot in 0..members[0].1.len() {
            let problems = members.iter().map(|(operator, shots)| {
                Some((&**operator, operator.load(shots.get(shot)?).ok()?))
            });
            let found = together::head_starts(
                lead,
                &plan,
                problems.collect::<Option<_>>()?,
                &self.options,
                observer,
            )?;
            group
                .clone()
                .zip(found)
                .for_each(|(index, start)| starts.entry(index).or_default().push(Some(start)));
        }
        Some(starts)
    }
}

impl std::fmt::Debug for Sweep<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sweep")
            .field("omegas", &self.omegas)
            .finish_non_exhaustive()
    }
}
