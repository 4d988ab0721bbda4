//! Points for a core, drawn as Herbie draws them: uniformly over the floats' ordinals, within boxes on which the
//! precondition can hold, rejecting the excluded and the invalid.

use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use lastbit_core::Format;
use lastbit_core::real::audit::{BoxEvaluator, Validity};
use lastbit_core::real::{Core, Evaluator, Outcome, Program};
use rand::RngExt;
use rayon::prelude::*;

use crate::job::Case;
use crate::job::dice::stream;

/// The most boxes examined: as many as 12 rounds of bisection make.
const MAX_BOXES: usize = 1 << 12;
/// The most operations spent on boxes, so that a huge core gets fewer.
const MAX_BOX_WORK: usize = 2_000_000;
/// Sampling gives up once this many tries have yielded less than one point each `TRIES_PER_POINT`.
const FREE_TRIES: usize = 20_000;
const TRIES_PER_POINT: usize = 200;
/// The same for tries at which a loop does not end, each of which takes the whole budget of work.
const FREE_ENDLESS: usize = 16;
const ENDLESS_PER_POINT: usize = 2;

/// Up to `count` points. Fewer means that too many tries were rejected. A core with no arguments has one point. Where a
/// loop is run at each point, those that are not settled are rejected too.
///
/// The points depend on the seed and the core's meaning alone, and a larger count only adds to them.
pub fn sample(core: &Core, count: usize, seed: u64) -> Vec<Vec<f64>> {
    let (points, rejected) = draw(core, count, seed, f64::MIN..=f64::MAX, Spread::Ordinals);
    let is_narrow = points.is_empty() && rejected.excluded > rejected.endless;
    if is_narrow { draw(core, count, seed, f64::MIN..=f64::MAX, Spread::Values).0 } else { points }
}

/// The same by ordinals alone, with every argument in a range.
#[cfg(feature = "cli")]
pub fn sample_within(core: &Core, count: usize, seed: u64, range: RangeInclusive<f64>) -> Vec<Vec<f64>> {
    draw(core, count, seed, range, Spread::Ordinals).0
}

/// Why sampling gives up on a core.
#[cfg(feature = "cli")]
pub fn obstacle(core: &Core) -> &'static str {
    let Rejected { excluded, invalid, endless } = draw(core, 100, 1, f64::MIN..=f64::MAX, Spread::Ordinals).1;
    match () {
        () if endless >= FREE_ENDLESS => "its loop takes more than the budget of work at most points",
        () if excluded + invalid + endless == 0 => "it is excluded or undefined at every point",
        () if excluded >= invalid => "its precondition holds at too few points",
        () => "it is undefined at too many points",
    }
}

/// What is equally likely within a box.
#[derive(Clone, Copy)]
enum Spread {
    Ordinals,
    /// For a precondition that needs several arguments of one size, as the sides of a triangle are.
    Values,
}

/// How many tries were rejected, by cause.
#[derive(Default)]
struct Rejected {
    excluded: usize,
    invalid: usize,
    endless: usize,
}

fn draw(core: &Core, count: usize, seed: u64, range: RangeInclusive<f64>, spread: Spread) -> (Vec<Vec<f64>>, Rejected) {
    let program = Program::new(core);
    let size = core.body().nodes.len() + core.precondition().map_or(0, |graph| graph.nodes.len());
    let boxes = Bisection { core, evaluator: BoxEvaluator::new(&program), budget: MAX_BOX_WORK / size }.run(range);
    let totals: Vec<f64> = boxes
        .iter()
        .scan(0.0, |total, region| {
            *total += region.weight;
            Some(*total)
        })
        .collect();
    let Some(&total) = totals.last() else { return Default::default() };

    let (mut random, mut evaluator) = (stream(seed, &core.to_string()), Evaluator::new(&program));
    let count = if core.arguments().is_empty() { count.min(1) } else { count };
    let is_whole = core.whole_arguments();
    let mut next = || -> Vec<f64> {
        let mark = random.random::<f64>() * total;
        let region = &boxes[totals.partition_point(|&total| total < mark).min(boxes.len() - 1)];
        let sides = region.sides.iter().zip(core.argument_formats());
        let point = sides.map(|(&(lo, hi), &format)| match spread {
            Spread::Ordinals => value(format, random.random_range(lo..=hi)),
            Spread::Values => {
                let share = random.random::<f64>();
                format.to_f64(format.round((1.0 - share) * value(format, lo) + share * value(format, hi)))
            }
        });
        let point = point.zip(&is_whole).map(|(x, &is_whole)| if is_whole { x.trunc() + 0.0 } else { x });
        // The protocol carries arguments in the core's format.
        point.map(|x| core.format().to_f64(core.format().round(x))).collect()
    };
    let (mut points, mut tries, mut rejected) = (Vec::new(), 0, Rejected::default());
    loop {
        // As many are drawn together as would surely be drawn one by one.
        let allowed = FREE_TRIES.min(100 * MAX_BOX_WORK / size) + TRIES_PER_POINT * points.len();
        let wanted = (count - points.len()).min(allowed - tries);
        let wanted = if core.is_unrolled() {
            wanted
        } else {
            wanted.min(FREE_ENDLESS + ENDLESS_PER_POINT * points.len() - rejected.endless)
        };
        if wanted == 0 {
            return (points, rejected);
        }
        tries += wanted;
        let drawn: Vec<_> = (0..wanted).map(|_| next()).filter(|point| point.iter().all(|x| x.is_finite())).collect();
        let outcomes = evaluator.eval_many(&drawn);
        for (point, outcome) in drawn.into_iter().zip(outcomes) {
            match outcome {
                Outcome::Unknown if !core.is_unrolled() => rejected.endless += 1,
                Outcome::Unknown if evaluator.admits(&point) != Some(true) => rejected.excluded += 1,
                Outcome::Value(_) | Outcome::Unknown => points.push(point),
                Outcome::Excluded => rejected.excluded += 1,
                Outcome::Invalid => rejected.invalid += 1,
            }
        }
    }
}

/// Cases at `points` sampled points of each core.
pub fn sampled<'a>(cores: impl Iterator<Item = &'a Core>, points: usize, seed: u64) -> Vec<Case> {
    let cases = |core| Case::at_points(core, sample(core, points.max(1), seed));
    cores.collect::<Vec<_>>().into_par_iter().flat_map_iter(cases).collect()
}

fn value(format: Format, ordinal: i64) -> f64 {
    format.to_f64(format.from_ordinal(ordinal))
}

/// A range of ordinals for each argument.
#[derive(Clone)]
struct Region {
    sides: Vec<(i64, i64)>,
    /// Proportional to the number of points in it.
    weight: f64,
    depth: usize,
}

struct Bisection<'a> {
    core: &'a Core,
    evaluator: BoxEvaluator,
    /// How many more boxes may be evaluated.
    budget: usize,
}

impl Bisection<'_> {
    /// Boxes that hold every usable point. The largest box in doubt is always the next to be halved.
    fn run(mut self, range: RangeInclusive<f64>) -> Vec<Region> {
        let finite = |format: &Format| format.infinity() as i64 - 1;
        let end =
            |format: &Format, value: &f64| format.ordinal(format.round(*value)).clamp(-finite(format), finite(format));
        let sides =
            self.core.argument_formats().iter().map(|format| (end(format, range.start()), end(format, range.end())));
        let sides = sides.collect();
        let mut whole = Region { sides, weight: 1.0, depth: 0 };
        (0..whole.sides.len()).for_each(|axis| self.shave(&mut whole, axis));
        whole.weight = 1.0;

        let (mut regions, mut kept) = (vec![Some(whole)], Vec::new());
        // A positive float's bits are ordered as it is.
        let mut queue = BinaryHeap::from([(1_f64.to_bits(), 0)]);
        while let Some((_, index)) = queue.pop() {
            let Some(region) = regions[index].take() else { continue };
            let axes = (0..region.sides.len()).map(|step| (region.depth + step) % region.sides.len());
            let axis = axes.into_iter().find(|&axis| region.sides[axis].0 < region.sides[axis].1);
            match (self.is_usable(&region), axis) {
                (Some(false), _) => {}
                (None, Some(axis)) if regions.len() < MAX_BOXES && self.budget > 0 => {
                    let (lo, hi) = region.sides[axis];
                    for half in [(lo, lo.midpoint(hi).min(hi - 1)), (lo.midpoint(hi).min(hi - 1) + 1, hi)] {
                        let mut child = Region { depth: axis + 1, ..region.clone() };
                        child.resize(axis, half);
                        if regions.len() < MAX_BOXES / 64 {
                            self.shave(&mut child, axis);
                        }
                        queue.push((child.weight.to_bits(), regions.len()));
                        regions.push(Some(child));
                    }
                }
                _ => kept.push(region),
            }
        }
        kept
    }

    /// Whether all the points of a box are usable or none is, if that can be told.
    fn is_usable(&mut self, region: &Region) -> Option<bool> {
        self.budget = self.budget.checked_sub(1)?;
        let sides = region.sides.iter().zip(self.core.argument_formats());
        let ranges: Vec<_> = sides.map(|(&(lo, hi), &format)| (value(format, lo), value(format, hi))).collect();
        let (condition, body) = self.evaluator.enclose(&ranges);
        let truth = condition.map_or(Some(true), |condition| condition.truth());
        match (truth, body.validity().max(condition.map_or(Validity::Defined, |condition| condition.validity()))) {
            (Some(false), _) | (_, Validity::Undefined) => Some(false),
            (Some(true), Validity::Defined) => Some(true),
            _ => None,
        }
    }

    /// Cuts from both ends of one side as much as holds no usable point. This finds the ranges that a precondition
    /// states, however narrow.
    fn shave(&mut self, region: &mut Region, axis: usize) {
        for from_below in [true, false] {
            let (lo, hi) = region.sides[axis];
            let end = |length: u64| {
                if from_below {
                    (lo, lo.wrapping_add_unsigned(length - 1))
                } else {
                    (hi.wrapping_sub_unsigned(length - 1), hi)
                }
            };
            let (mut removable, mut most) = (0, hi.abs_diff(lo));
            let mut trial = region.clone();
            while removable < most {
                // Most ends hold a usable point, which the first try shows.
                let length = if removable == 0 { 1 } else { removable.midpoint(most) + 1 };
                trial.sides[axis] = end(length);
                (removable, most) =
                    if self.is_usable(&trial) == Some(false) { (length, most) } else { (removable, length - 1) };
            }
            region.resize(
                axis,
                if from_below {
                    (lo.wrapping_add_unsigned(removable), hi)
                } else {
                    (lo, hi.wrapping_sub_unsigned(removable))
                },
            );
        }
    }
}

impl Region {
    fn resize(&mut self, axis: usize, side: (i64, i64)) {
        let length = |(lo, hi): (i64, i64)| hi.abs_diff(lo) as f64 + 1.0;
        self.weight *= length(side) / length(self.sides[axis]);
        self.sides[axis] = side;
    }
}
