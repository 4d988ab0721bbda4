//! Which nodes the next pass refines, and to how many bits. This decides speed only: soundness comes from the balls.
//!
//! As in `tuned`, one walk backwards passes each node's need on to its operands. But a ball knows its own accuracy, so
//! the walk stops at any node that is good enough already, and a guess is made only where a cancellation begins.

use super::Fast;
use super::ball::{Ball, Lost, SMALL_BITS, UNBOUNDED, Value};
use super::functions::LARGE_GAMMA;
use crate::real::discretization::Progress;
use crate::real::graph::Node;
use crate::real::limits::max_precision;
use crate::real::op::Op;
use crate::real::work::{self, Budget};

// The measurements below are of the Herbie 2.1 suite, at up to 64 valid points of random bits for each core. Of those
// 32,011 points, 4,381 settle in big balls, with 5,143 passes after their first. "Work" is what those points pay from
// their budgets. One constant was changed at a time.

/// Bits beyond the format's that an output should have. About one result in 2^13 is then too close to a rounding
/// boundary. From 2 to 28, passes and work each move by about 1%, in opposite directions.
const OUTPUT_MARGIN: i64 = 14;
/// Bits beyond its need that a node is computed with, for its own rounding errors. With none there are 1% more passes,
/// and with 32 there is 1% more work.
const GUARD_BITS: i64 = 16;
/// The least precision and the least guess: MPFR computes in whole words, so fewer bits would save nothing.
const WORD: i64 = 64;
/// No measured point takes more than 7. A guess that doubles from 128 passes the limit for doubles in the tenth.
const MAX_PASSES: u32 = 12;
/// After so many passes the guess doubles whether it was used or not. With 1 or 6, work rises by under 1%.
const PATIENT_PASSES: u32 = 3;
/// The least first guess at how many more bits will cancel. With 64 there are 2% more passes, and with 256 1% more work.
const LEAST_FIRST_GUESS: i64 = 128;
/// Doubles span 1,024 + 1,074 binary places, so this resolves any sum of them, with about 100 bits to spare. With 1,100
/// there is 8% more work, and 4,400 saves 0.2%.
const WIDEST_FIRST_GUESS: i64 = 2200;
/// So many of the last nodes each ask one more bit of their operands, which adds at most a word to any precision.
const LEVELS_WITH_A_BIT: usize = WORD as usize;
/// Stands for the accuracy of an exact number. It is above every limit on precision, and safe to add to.
const EXACT: i64 = 1 << 20;
/// The logarithm of a double is less than 745 < 2^10 in size, and this allows for four times that.
const LOG_BITS: i64 = 12;

// Neither passes nor work move by 0.1% over the range given for each of these.

/// A power with no ball is put down to the size of its exponent, if that has more whole bits than this (0 to 16).
const LARGE_EXPONENT_BITS: i64 = 8;
/// An angle with fewer good bits after its point than this is too coarse to show a cancellation (2 to 32).
const COARSE_ANGLE_BITS: i64 = 16;
/// Added to a loss that was seen and not derived, since accuracies are only good to a bit or two (0 to 16).
const SEEN_MARGIN: i64 = 4;

#[derive(Default)]
pub struct Plan {
    /// How accurate each node should be, relative to its present size.
    needs: Vec<i64>,
    steps: Vec<Step>,
    slack: i64,
    /// How many passes have been planned for this point.
    passes: u32,
}

#[derive(Clone, Copy, Default)]
struct Step {
    /// 0 for a node that is left as it is.
    bits: u32,
    reads_few_bits: bool,
    is_done: bool,
}

impl Plan {
    pub fn bits(&self, index: usize) -> u32 {
        self.steps[index].bits
    }

    /// Its bits, if it is still to be computed in this pass.
    pub fn pending(&self, index: usize) -> Option<u32> {
        Some(self.bits(index)).filter(|&bits| bits != 0 && !self.steps[index].is_done)
    }

    /// No more passes will be planned for this point.
    pub fn end(&mut self) {
        self.passes = MAX_PASSES;
    }

    pub fn mark_done(&mut self, index: usize) {
        self.steps[index].is_done = true;
    }

    pub fn reads_few_bits(&self, index: usize) -> bool {
        self.steps[index].reads_few_bits
    }
}

/// What the walk needs to know of a value.
#[derive(Clone, Copy)]
struct Shape {
    /// The exponent of its greatest member, if it has a ball.
    size: Option<i64>,
    accuracy: i64,
    is_hopeless: bool,
}

impl Shape {
    #[inline(always)]
    fn of<B: Ball>(value: &Value<B>) -> Self {
        match value {
            Ok(ball) => Self { size: Some(ball.upper()), accuracy: ball.accuracy(), is_hopeless: false },
            Err(Lost::Undefined) => Self { size: None, accuracy: UNBOUNDED, is_hopeless: false },
            Err(lost) => Self { size: None, accuracy: -1, is_hopeless: matches!(lost, Lost::Beyond) },
        }
    }

    /// Whether its leading bits are known.
    fn is_sharp(self) -> bool {
        // A ball around zero has an accuracy of 0, and any other has at least 2.
        self.accuracy > 1
    }
}

impl Fast {
    #[inline(always)]
    fn shape(&self, index: u32) -> Shape {
        self.big[index as usize].as_ref().map_or_else(|| Shape::of(&self.small[index as usize]), Shape::of)
    }

    /// What cancels is usually what a sum or a series rounded away, so the first guess is the widest such gap.
    pub(super) fn begin_planning(&mut self) {
        let gap = |node: &Node| {
            let &Node::Apply(op, [x, y, _]) = node else { return None };
            let size = |id: u32| self.small[id as usize].as_ref().ok()?.span().map(|span| span.upper);
            match op {
                Op::Add | Op::Sub => Some((size(x)? - size(y)?).abs()),
                Op::Exp | Op::Expm1 | Op::Log1p => Some(-size(x)?),
                // The second term of these series is x² times the first.
                Op::Sin | Op::Cos | Op::Tan | Op::Sinh | Op::Cosh | Op::Tanh | Op::Asin | Op::Atan => {
                    Some(-2 * size(x)?)
                }
                Op::Pow => Some(-size(y)?),
                _ => None,
            }
        };
        let widest = self.graph.nodes.iter().filter_map(gap).max().unwrap_or(0);
        // The first pass has seen about `SMALL_BITS` of the gap cancel already. Taking off none costs 4% more work, and
        // taking off twice as many 21% more.
        self.plan.slack = (widest - i64::from(SMALL_BITS)).clamp(LEAST_FIRST_GUESS, WIDEST_FIRST_GUESS);
        self.plan.passes = 0;
    }

    /// Says whether there is a pass worth making.
    pub(super) fn plan_pass(&mut self, budget: &mut Budget) -> bool {
        let mut plan = std::mem::take(&mut self.plan);
        plan.passes += 1;
        let is_worth = plan.passes < MAX_PASSES
            && budget.pay(work::PLANNING * self.small.len() as u64)
            && self.walk(&mut plan).is_some();
        self.plan = plan;
        if !is_worth {
            self.plan.end();
        }
        is_worth
    }

    fn walk(&self, plan: &mut Plan) -> Option<()> {
        let size = self.small.len();
        plan.needs.clear();
        plan.needs.resize(size, 0);
        plan.steps.clear();
        plan.steps.resize(size, Step::default());
        let (mut slack, mut limit, mut has_guessed) = (0, 0, false);
        for ((&progress, output), &id) in self.progress.iter().zip(&self.discretizations).zip(&self.graph.outputs) {
            let (shape, format) = (self.shape(id), output.format());
            if matches!(progress, Progress::Done(_)) {
                continue;
            }
            let mut need = i64::from(format.precision()) + OUTPUT_MARGIN;
            if progress == Progress::Close || shape.accuracy >= need {
                (need, has_guessed) = (shape.accuracy.min(EXACT) + plan.slack, true);
            }
            plan.needs[id as usize] = plan.needs[id as usize].max(need);
            limit = limit.max(max_precision(format).into());
            // What lies below the least float need not be resolved, unless its sign decides the rounding.
            let visible = shape
                .size
                .filter(|_| !shape.is_sharp() && output.direction() == crate::Direction::NearestEven)
                .map_or(UNBOUNDED, |size| size - i64::from(format.min_exponent()));
            slack = slack.max(plan.slack.min(visible.max(WORD)));
        }

        for (index, node) in self.graph.nodes.iter().enumerate().rev() {
            let need = plan.needs[index];
            let Some(result) = (need > 0).then(|| self.shape(index as u32)).filter(|result| result.accuracy < need)
            else {
                continue;
            };
            let (op, ids) = if let Node::Apply(op, ids) = *node { (op, ids) } else { (Op::Div, [0; 3]) };
            let operands =
                [0, 1, 2].map(|place| if place < node.operands().len() { self.shape(ids[place]) } else { result });
            let used = &operands[..node.operands().len()];
            let begins_here = !result.is_sharp() && used.iter().all(|operand| operand.is_sharp());
            let (own, mut extra, guessed) = losses(op, result, operands, if begins_here { slack } else { 0 });
            has_guessed |= guessed;
            if op == Op::If {
                let truth = self.small_view(ids[0] as usize).ok().map(|condition| !condition.is_zero());
                extra = [
                    0,
                    if truth == Some(true) { 0 } else { -UNBOUNDED },
                    if truth == Some(false) { 0 } else { -UNBOUNDED },
                ];
            }
            let bits = (need + own + GUARD_BITS).max(WORD);
            if result.is_hopeless || bits > limit {
                return None;
            }
            let mut reads_few_bits = true;
            for (&id, extra) in node.operands().iter().zip(extra) {
                // One more bit for each level, as errors add up, but not without end in a deep expression.
                let passed = need + extra + i64::from(size - index < LEVELS_WITH_A_BIT);
                plan.needs[id as usize] = plan.needs[id as usize].max(passed.min(UNBOUNDED / 2));
                reads_few_bits &= passed <= i64::from(SMALL_BITS);
            }
            plan.steps[index] = Step { bits: bits as u32, reads_few_bits, is_done: false };
        }
        // Passes that only uncover the next cancellation are cheap, but must not go on for long.
        if has_guessed || plan.passes > PATIENT_PASSES {
            plan.slack *= 2;
        }
        if !has_guessed && plan.passes > PATIENT_PASSES {
            for step in plan.steps.iter_mut().filter(|step| step.bits != 0) {
                *step = Step { bits: (i64::from(step.bits) + plan.slack / 2).min(limit) as u32, ..Step::default() };
            }
        }
        Some(())
    }
}

/// The extra bits that a node needs itself and of each operand, and whether they hold a guess. `slack` is that guess,
/// if a cancellation begins at this node, and otherwise 0.
fn losses(op: Op, z: Shape, [x, y, w]: [Shape; 3], slack: i64) -> (i64, [i64; 3], bool) {
    // Clamped so that a sum of three sizes and a need cannot overflow.
    let size = |shape: Shape| shape.size.unwrap_or(0).clamp(-UNBOUNDED / 4, UNBOUNDED / 4);
    let above = |operand: i64| if z.size.is_some() { operand - size(z) + slack } else { 0 };
    // For an operator with no formula: an operand must gain what the result lacks.
    let seen =
        |operand: Shape| if z.is_sharp() { operand.accuracy.clamp(0, EXACT) - z.accuracy + SEEN_MARGIN } else { slack };
    let (own, extra) = match op {
        // A term that has no ball yet says nothing of what will cancel.
        Op::Add | Op::Sub | Op::Fdim => (0, [x, y, w].map(|term| term.size.map_or(0, |_| above(size(term))))),
        Op::Fma => (0, [above(size(x) + size(y)), above(size(x) + size(y)), above(size(w))]),
        Op::Mul | Op::Div | Op::Neg | Op::Fabs | Op::Sqrt | Op::Cbrt | Op::Hypot | Op::If => return (0, [0; 3], false),
        Op::Exp | Op::Exp2 => return (0, [size(x); 3], false),
        Op::Expm1 | Op::Sinh | Op::Cosh => return (0, [size(x).max(0); 3], false),
        Op::Pow if z.size.is_some() || size(y) > LARGE_EXPONENT_BITS => {
            return (0, [size(y), size(y) + LOG_BITS, 0], false);
        }
        Op::Log | Op::Log2 | Op::Log10 => (0, [above(0); 3]),
        // An angle that is too coarse is no cancellation: it only lacks its last whole turns.
        Op::Sin | Op::Cos | Op::Tan if x.accuracy < size(x) + COARSE_ANGLE_BITS => {
            return (0, [size(x).max(0); 3], false);
        }
        Op::Sin | Op::Cos | Op::Tan if size(x) > 0 => (size(z).abs() + slack, [size(x) + size(z).abs() + slack; 3]),
        Op::Erfc if size(x) > 1 => return (0, [2 * size(x); 3], false),
        Op::Tgamma if size(x) > LARGE_GAMMA => (0, [size(x) + LOG_BITS + slack; 3]),
        Op::Cos => (0, [2 * size(x); 3]),
        Op::Sin | Op::Tan | Op::Tanh | Op::Asinh | Op::Atan => (0, [0; 3]),
        Op::Floor | Op::Ceil | Op::Trunc | Op::Round | Op::Nearbyint if z.is_sharp() => (0, [0; 3]),
        Op::Less | Op::LessEqual | Op::Equal => (0, [x, y, w].map(|operand| operand.accuracy.clamp(0, EXACT) + slack)),
        Op::Acos | Op::Acosh if z.is_sharp() && size(z) < 0 => (0, [-2 * size(z); 3]),
        _ => (0, [seen(x), seen(y), 0]),
    };
    (own, extra, slack != 0)
}
