//! Where `tuned` and `uniform` spend their time, by precision. It is a pass of its own, never part of a race.

use std::ops::AddAssign;
use std::sync::LazyLock;
use std::time::Instant;

use lastbit_core::real::audit::Event;
use lastbit_core::real::{Core, Evaluator, Program, Rounding, Strategy};
use serde::{Deserialize, Serialize};

/// Nanoseconds, by what they went on.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Times {
    /// In operations, by ⌊log₂ precision⌋.
    pub operations: [u64; 16],
    /// In assigning precisions.
    pub tuning: u64,
}

impl Times {
    pub fn total(&self) -> u64 {
        self.operations.iter().sum::<u64>() + self.tuning
    }
}

impl AddAssign for Times {
    fn add_assign(&mut self, other: Times) {
        self.operations.iter_mut().zip(other.operations).for_each(|(sum, more)| *sum += more);
        self.tuning += other.tuning;
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Profile {
    /// Over the points that every subject settled.
    pub settled: Times,
    pub all: Times,
}

/// What reading the clock costs, which is as much as a small operation and so is taken off.
static CLOCK_COST: LazyLock<u64> = LazyLock::new(|| {
    let thousand = || {
        let start = Instant::now();
        ((0..1000).fold(start, |_, _| Instant::now()) - start).as_nanos() as u64
    };
    (0..9).map(|_| thousand()).min().unwrap_or(0) / 1000
});

/// Profiles points, each with whether every subject settled it.
pub fn profile<'a>(core: &Core, strategy: Strategy, points: impl Iterator<Item = (&'a [f64], bool)>) -> Profile {
    let mut evaluator = Evaluator::with(&Program::new(core), strategy, Rounding::Correct);
    let (mut profile, clock_cost) = (Profile::default(), *CLOCK_COST);
    for (point, is_settled) in points {
        let (mut times, mut last) = (Times::default(), Instant::now());
        evaluator.eval_observed(point, &mut |event| {
            let previous = std::mem::replace(&mut last, Instant::now());
            let elapsed = ((last - previous).as_nanos() as u64).saturating_sub(clock_cost);
            match event {
                Event::Computed(_, result) => times.operations[result.precision().ilog2().min(15) as usize] += elapsed,
                Event::Pass(2..) | Event::Stopped(_) => times.tuning += elapsed,
                Event::Pass(_) | Event::Judged | Event::Simplified => {}
            }
        });
        profile.all += times;
        if is_settled {
            profile.settled += times;
        }
    }
    profile
}
