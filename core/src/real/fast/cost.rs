//! What an operator costs in balls, in the rough nanoseconds of [`work`].

use std::cmp::Ordering;

use super::ball::{Ball, Big, Value, Whole};
use super::functions::{LARGE_GAMMA, MAX_MULTIPLIED, bits_of_log, has_expansion};
use crate::real::graph::Node;
use crate::real::interval::Interval;
use crate::real::op::Op;
use crate::real::work;

/// An operator that may go to an interval and back, with the allocations that takes.
const BY_INTERVAL: u64 = 2000;

/// The most that a node can cost in the first pass, whatever the point, if that is moderate.
pub fn most_in_first_pass(node: Node) -> Option<u64> {
    match node {
        Node::Apply(op, _) if op.is_special() => None,
        // What `work` gives two ends of 136 bits that are as close to a short number as can be.
        Node::Apply(Op::Pow | Op::Fmod | Op::Remainder, _) => Some(4 * work::elementary(17 * 136)),
        Node::Apply(op, _) => Some(in_small_balls(op)),
        Node::Argument(_) | Node::Literal(_) => Some(in_small_balls(Op::Add)),
    }
}

/// Arithmetic takes tens of nanoseconds, and a function is up to some 20 such steps.
pub fn in_small_balls(op: Op) -> u64 {
    match op {
        Op::Floor | Op::Ceil | Op::Trunc | Op::Round | Op::Nearbyint => BY_INTERVAL,
        _ if matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Div) || op.accepts_infinity() => 25,
        _ => 500,
    }
}

/// `op` of the first of `operands`, to `bits`.
pub fn of<B: Ball>(op: Op, operands: [&Value<B>; 3], bits: u32) -> u64 {
    let ball = |place: usize| operands[place].as_ref().ok().filter(|_| place < op.arity());
    let is_multiplied =
        || matches!(ball(1).and_then(B::whole), Some(Whole::Small(n)) if n.unsigned_abs() <= MAX_MULTIPLIED);
    let is_by_interval = match op {
        Op::Pow => !is_multiplied() && ball(0).is_some_and(|x| x.sign() != Some(Ordering::Greater)),
        _ => op.is_special() || matches!(op, Op::Fmod | Op::Remainder),
    };
    // A large Γ is the exponential of its logarithm, which needs more bits, and has the sign of a sine.
    if let (Op::Tgamma, Some(x)) = (op, ball(0).filter(|x| x.span().is_some_and(|span| span.lower >= LARGE_GAMMA))) {
        return [Op::Lgamma, Op::Exp, Op::Sin].map(|op| of(op, operands, bits_of_log(x, bits))).into_iter().sum();
    }
    // An expansion has at most a term for each bit, and a logarithm or an exponential beside them.
    if op.is_special() && ball(0).is_some_and(|x| has_expansion(op, x, bits)) {
        return 2 * of(Op::Exp, operands, bits) + u64::from(bits) * of(Op::Fma, [operands[0]; 3], bits);
    }
    if is_by_interval {
        // An operand that is only known to be tiny goes as a ball around zero.
        let [x, y] = [0, 1].map(|place| ball(place).map_or_else(|| Interval::new(2), B::to_interval));
        return Interval::work(op, [&x, &y, &y], bits).saturating_add(BY_INTERVAL);
    }
    if B::MAX_BITS < Big::MAX_BITS {
        return in_small_balls(op);
    }
    let longest = (0..3).filter_map(ball).map(B::precision).fold(bits, u32::max);
    // An argument is reduced with as many more bits as its whole part has.
    let whole = |place| ball(place).map_or(0, |x| x.upper().clamp(0, Big::MAX_BITS.into()).unsigned_abs());
    // A function may be the first to need three entries of a table, each of which is a call of MPFR.
    let function = |bits: u64| 4 * work::elementary(bits);
    let plain = 2 * work::at_least(Op::Mul, longest);
    match op {
        Op::Floor | Op::Ceil | Op::Trunc | Op::Round | Op::Nearbyint => BY_INTERVAL + plain,
        Op::Pow if is_multiplied() => u64::from(MAX_MULTIPLIED.ilog2()) * plain,
        Op::Pow => function(bits.into()) + function((u64::from(bits) + whole(1)).min(Big::MAX_BITS.into())) + plain,
        Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Sqrt | Op::Fma | Op::Hypot | Op::Fdim | Op::Pi => {
            2 * work::at_least(op, longest)
        }
        _ if op.accepts_infinity() => 2 * work::at_least(op, longest),
        _ => function(bits.into()) + 2 * work::product(u64::from(bits) + whole(0)) + plain,
    }
}
