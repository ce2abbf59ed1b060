//! Carries out what [`sharing`] decides, one group of frequencies at a time.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use wh_time::disc::internal::DynHelmholtz;
use wh_time::internal::{StepperPlan, Steppers};

use super::contract::{Goal, Load, Observer, State};
use super::sharing::{self, Wishes, signature};
use super::{deflating, together};
use crate::Deflation;

/// The problem at one frequency of a sweep.
pub struct Member {
    /// Its operator and steppers.
    pub steppers: Steppers,
    /// The load of a shot, unless that is refused.
    pub load: Box<dyn Fn(usize) -> Option<Load>>,
}

/// Sets up the member with an index, unless that is refused.
pub type Members<'a> = &'a dyn Fn(usize) -> Option<Member>;

/// What one frequency gets from its group.
#[derive(Debug, Default)]
pub struct Share {
    /// Modes to deflate.
    pub modes: Option<Arc<Deflation>>,
    /// For each shot, a state to go on from.
    pub head_starts: Vec<Option<State<'static>>>,
    /// The steps of a search that no other share has counted.
    pub time_steps: u64,
}

/// What a group will share. The steppers are those of its middle frequency.
enum Decision {
    /// The frequency to search at, and the number of modes.
    Modes(Steppers, f64, usize),
    Waves(Steppers, StepperPlan, Vec<Member>),
}

/// The work that one group has done.
#[derive(Default)]
struct Done {
    /// With the signature of the operator that they belong to.
    modes: Option<(Arc<Deflation>, Option<[f64; 4]>)>,
    /// By frequency and shot.
    head_starts: HashMap<usize, Vec<Option<State<'static>>>>,
    time_steps: u64,
}

/// The groups of a sweep, and the work of the latest.
pub struct SharedWork {
    omegas: Vec<f64>,
    wishes: Wishes,
    groups: Vec<Range<usize>>,
    latest: Option<Range<usize>>,
    done: Done,
}

impl SharedWork {
    /// Groups `omegas`. `first` is the problem at the first of them.
    pub fn new(first: &Steppers, omegas: &[f64], wishes: Wishes) -> Self {
        Self {
            omegas: omegas.to_vec(),
            wishes,
            groups: sharing::groups(first, omegas, wishes),
            latest: None,
            done: Done::default(),
        }
    }

    /// The modes that `own`, at the frequency `index`, would get, and the frequencies in its first wave solves.
    pub fn foresee(
        &self,
        index: usize,
        own: &dyn DynHelmholtz,
        members: Members,
    ) -> (Option<usize>, usize) {
        match self
            .group_of(index)
            .and_then(|group| self.decide(group, members))
        {
            Some(Decision::Modes(lead, _, count))
                if signature(&**lead.operator()) == signature(own) =>
            {
                (Some(count), 1)
            }
            Some(Decision::Waves(_, _, members)) => (None, members.len()),
            _ => (None, 1),
        }
    }

    /// The share of `own`, at the frequency `index`. Its group's work is done first, unless it was the latest.
    /// If anything stands in the way of that, each frequency is left to itself.
    pub fn take(
        &mut self,
        index: usize,
        own: &dyn DynHelmholtz,
        members: Members,
        goal: Goal,
        observer: Observer,
    ) -> Share {
        let group = self.group_of(index);
        if self.latest != group {
            // The old group's memory is freed first.
            self.done = Done::default();
            self.done = group
                .clone()
                .and_then(|group| self.work(group, members, goal, observer))
                .unwrap_or_default();
            self.latest = group;
        }
        let modes = self
            .done
            .modes
            .as_ref()
            .filter(|(_, owner)| *owner == signature(own));
        Share {
            modes: modes.map(|(modes, _)| modes.clone()),
            head_starts: self.done.head_starts.remove(&index).unwrap_or_default(),
            time_steps: std::mem::take(&mut self.done.time_steps),
        }
    }

    fn group_of(&self, index: usize) -> Option<Range<usize>> {
        self.groups
            .iter()
            .find(|group| group.len() > 1 && group.contains(&index))
            .cloned()
    }

    fn decide(&self, group: Range<usize>, members: Members) -> Option<Decision> {
        let mut by_frequency: Vec<usize> = group.clone().collect();
        by_frequency.sort_by(|&i, &j| self.omegas[i].total_cmp(&self.omegas[j]));
        let lead = members(by_frequency[group.len() / 2])?.steppers;
        let omegas = &self.omegas[group.clone()];
        if lead.operator().scales().conserves_energy {
            let (omega, count) = sharing::common_modes(&lead, omegas, self.wishes)?;
            return Some(Decision::Modes(lead, omega, count));
        }

        let stepper = sharing::common_stepper(&lead, omegas, self.wishes)?;
        let fits = |member: &Member| {
            sharing::fits(
                &**lead.operator(),
                &**member.steppers.operator(),
                self.wishes,
            )
        };
        let members = group
            .map(|index| members(index).filter(fits))
            .collect::<Option<_>>()?;
        Some(Decision::Waves(lead, stepper, members))
    }

    fn work(
        &self,
        group: Range<usize>,
        members: Members,
        goal: Goal,
        observer: Observer,
    ) -> Option<Done> {
        let mut done = Done::default();
        match self.decide(group.clone(), members)? {
            Decision::Modes(lead, omega, count) => {
                let (modes, time_steps) = deflating::find(&lead, omega, count, observer)?;
                done.modes = Some((modes, signature(&**lead.operator())));
                done.time_steps = time_steps;
            }
            Decision::Waves(lead, stepper, members) => {
                for shot in 0..self.wishes.shots {
                    let problems = members
                        .iter()
                        .map(|own| Some((&**own.steppers.operator(), (own.load)(shot)?)));
                    let problems = problems.collect::<Option<_>>()?;
                    let starts = together::head_starts(
                        &**lead.operator(),
                        &stepper,
                        problems,
                        goal,
                        observer,
                    )?;
                    for (index, start) in group.clone().zip(starts) {
                        done.head_starts.entry(index).or_default().push(Some(start));
                    }
                }
            }
        }
        Some(done)
    }
}
