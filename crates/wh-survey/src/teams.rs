//! Which ranks share a solve, and which solves they take.

use wh_solve::Ranks;

use crate::cluster::Cluster;
use crate::error::Error;
use crate::machine;
use crate::observer::Observer;
use crate::problem::ProblemFile;

/// A split solve takes about this much more work, for its halos and its waiting.
const SPLIT_COST: f64 = 1.25;

/// Why more ranks cannot share a solve.
const LIMITS: &str = "only the automatic method's explicit wave solves on a 2D or 3D grid can be split, with a few nodes along x for each rank";

/// The ranks in teams of one size. Any that are left over have no work.
pub struct Teams {
    world: Ranks,
    own: Ranks,
    index: usize,
    count: usize,
    size: usize,
}

impl Teams {
    /// Teams of the size `asked` for, or else of the fastest size that has the memory.
    pub fn form(
        cluster: &Cluster,
        file: &ProblemFile,
        solves: usize,
        asked: Option<usize>,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let world = cluster.ranks();
        let problem = file.problem(file.frequencies()[0]);
        let ranks = world.size();
        let most = problem.most_ranks(file.options());

        let size = match asked {
            Some(0) => return Err(Error::input("a solve needs a rank; ask for at least 1")),
            Some(size) if size > ranks => {
                return Err(Error::input(format!(
                    "--ranks-per-solve is {size}, but the run has {ranks}; start it with `mpirun -n {size}` or more"
                )));
            }
            Some(size) if size > most => {
                return Err(Error::input(format!(
                    "--ranks-per-solve is {size}, but at most {most} can share a solve of this problem; {LIMITS}"
                )));
            }
            Some(size) => size,
            None => fastest_size(ranks, most, solves, |size| {
                problem.memory_bytes(file.options(), size) <= machine::memory_bytes()
            }),
        };

        let count = (ranks / size).min(solves);
        if count * size < ranks {
            let reason = if size == most && count == solves {
                format!("; {LIMITS}")
            } else {
                String::new()
            };
            observer.warning(&format!(
                "only {} of the {ranks} ranks have work{reason}",
                count * size
            ));
        }

        let index = world.rank() / size;
        Ok(Self {
            world: world.clone(),
            own: cluster.group(index),
            index,
            count,
            size,
        })
    }

    pub fn world(&self) -> &Ranks {
        &self.world
    }

    /// This rank's team.
    pub fn own(&self) -> &Ranks {
        &self.own
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether every rank is in the same team.
    pub fn are_one(&self) -> bool {
        self.size == self.world.size()
    }

    /// This team's run of `jobs`. Neighbours stay together, since they often share a set-up.
    pub fn share_of<'a, T>(&self, jobs: &'a [T]) -> &'a [T] {
        let edge = |team: usize| (jobs.len() * team.min(self.count)).div_ceil(self.count);
        &jobs[edge(self.index)..edge(self.index + 1)]
    }
}

/// If no size `fits` in memory it is the largest, so that the refusal names the least that is needed.
fn fastest_size(ranks: usize, most: usize, solves: usize, fits: impl Fn(usize) -> bool) -> usize {
    let time = |&size: &usize| {
        solves.div_ceil(ranks / size) as f64
            * if size == 1 {
                1.0
            } else {
                SPLIT_COST / size as f64
            }
    };
    let sizes = (1..=ranks.min(most)).filter(|&size| fits(size));
    sizes
        .min_by(|a, b| time(a).total_cmp(&time(b)))
        .unwrap_or(ranks.min(most))
}

#[cfg(test)]
mod tests {
    use super::fastest_size;

    #[test]
    fn solves_are_split_only_to_fill_the_ranks_or_to_fit() {
        let size = |most, solves, least| fastest_size(8, most, solves, |size| size >= least);
        assert_eq!(
            [
                size(99, 1, 1),
                size(99, 2, 1),
                size(99, 9, 1),
                size(99, 60, 1)
            ],
            [8, 4, 8, 1]
        );
        assert_eq!(
            [
                size(99, 60, 3),
                size(3, 1, 1),
                size(1, 2, 1),
                size(5, 60, 99)
            ],
            [4, 3, 1, 5]
        );
    }
}
