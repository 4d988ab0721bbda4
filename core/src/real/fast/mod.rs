//! The `fast` strategy: passes in fixed-size balls, then in balls of tuned precision over the nodes that need them. A point
//! that these do not soon settle is worked out in symbols, and the interval machine has whatever is left. `docs/fast.md`
//! explains it.

mod ball;
mod climb;
mod cost;
mod exact;
mod functions;
mod identities;
mod near;
mod plan;
mod polynomial;
mod sharpen;
mod steersman;

use std::collections::HashMap;
use std::sync::Arc;

use rug::Rational;

use self::ball::{Ball, Big, Lost, Small, Span, Value};
pub use self::steersman::Steersman;
use super::discretization::{Discretization, Progress};
use super::graph::{Graph, Node};
use super::interval::Interval;
use super::machine::{Event, Machine, Schedule};
use super::op::Op;
use super::range::DefaultRange;
use super::work::{self, Budget};
use super::{Core, Outcome, Rounding};
use crate::Format;

/// Where the events of an evaluation go, if anywhere.
pub type Observer<'a> = Option<&'a mut dyn FnMut(Event)>;

/// A first pass that cannot take more than this runs with no counting. It is paid for only if the point goes on, so the
/// budget can be overrun by this much for the precondition and again for the body: 3% in all.
const MAX_UNCOUNTED: u64 = super::limits::MAX_WORK / 64;

/// A literal is rounded to a word more than a small ball holds, so that it is good to the ball's last place.
const LITERAL_BITS: u32 = Small::MAX_BITS + 64;

/// So many passes in big balls come before the exact stage, which takes about as long as they do together.
const EARLY_PASSES: u32 = 4;

pub struct Fast {
    graph: Arc<Graph>,
    discretizations: Vec<Discretization>,
    is_constant: Vec<bool>,
    /// The nodes that depend on the point.
    first_pass: Vec<(usize, Node)>,
    /// The most work that they can take, if that is too little to be worth counting node by node.
    first_pass_work: Option<u64>,
    twins: HashMap<usize, usize>,
    small: Vec<Value<Small>>,
    /// Where there is one, a node's value at a higher precision, for this point only.
    big: Vec<Option<Value<Big>>>,
    sharpening: sharpen::Sharpening,
    plan: plan::Plan,
    progress: Vec<Progress>,
    passes: u32,
    /// Made when it is first needed.
    intervals: Option<Machine>,
    /// Whether the graph came from the exact stage. It then gets balls alone.
    is_simplified: bool,
}

impl Fast {
    /// Computes the constants, as far as the budget goes.
    pub fn new(graph: Arc<Graph>, discretizations: Vec<Discretization>, budget: &mut Budget) -> Self {
        let _range = DefaultRange::enter();
        let (size, is_constant) = (graph.nodes.len(), graph.constants());
        let mut fast = Self {
            first_pass: graph.nodes.iter().copied().enumerate().filter(|&(index, _)| !is_constant[index]).collect(),
            first_pass_work: None,
            twins: climb::twins(&graph),
            small: vec![Err(Lost::Wide); size],
            big: Vec::new(),
            sharpening: sharpen::Sharpening::default(),
            plan: plan::Plan::default(),
            progress: vec![Progress::Wide; discretizations.len()],
            passes: 0,
            intervals: None,
            is_simplified: false,
            graph,
            discretizations,
            is_constant,
        };
        for index in (0..size).filter(|&index| fast.is_constant[index]) {
            fast.small[index] = match fast.graph.nodes[index] {
                Node::Literal(literal) => {
                    let value = &fast.graph.literals[literal as usize];
                    let is_paid = budget.pay(work::of_literal(value, LITERAL_BITS));
                    if is_paid { small_literal(value) } else { Err(Lost::Beyond) }
                }
                node => counted_first_value(node, &fast.small, &[], budget),
            };
        }
        let most: Option<u64> = fast.first_pass.iter().map(|&(_, node)| cost::most_in_first_pass(node)).sum();
        fast.first_pass_work = most.filter(|&most| most <= MAX_UNCOUNTED);
        fast
    }

    /// For a graph that will see one point, so that the first values of its constants need not be kept.
    pub fn for_one_point(graph: Arc<Graph>, discretizations: Vec<Discretization>, budget: &mut Budget) -> Self {
        let mut fast = Self::new(graph, discretizations, budget);
        fast.is_constant.fill(false);
        fast
    }

    /// Evaluates every output at a point.
    #[inline]
    pub fn run(&mut self, point: &[f64], outcomes: &mut [Outcome], budget: &mut Budget, observer: Observer) {
        if self.first_pass_work.is_some() {
            for &(index, node) in &self.first_pass {
                self.small[index] = first_value(node, &self.small, point);
            }
        } else {
            self.counted_first_pass(point, budget);
        }
        self.passes = 1;
        if let ([outcome], None) = (&mut *outcomes, &observer)
            && let Some(settled) = settle(&self.small[self.graph.outputs[0] as usize], self.discretizations[0])
        {
            *outcome = settled;
            return;
        }
        self.run_on(point, outcomes, budget, observer);
    }

    /// How many passes the last point took, those in intervals included.
    pub fn passes(&self) -> u32 {
        self.passes
    }

    #[cold]
    fn counted_first_pass(&mut self, point: &[f64], budget: &mut Budget) {
        let _range = DefaultRange::enter();
        for &(index, node) in &self.first_pass {
            self.small[index] = counted_first_value(node, &self.small, point, budget);
        }
    }

    #[inline(never)]
    fn run_on(&mut self, point: &[f64], outcomes: &mut [Outcome], budget: &mut Budget, mut observer: Observer) {
        let _range = DefaultRange::enter();
        *budget = Budget::new(budget.left().saturating_sub(self.first_pass_work.unwrap_or(0)));
        self.big.resize(self.small.len(), None);
        self.progress.fill(Progress::Wide);
        self.report(&mut observer, |_| Some(Small::MAX_BITS));
        outcomes.fill(Outcome::Unknown);
        // The other half is kept for the points that only intervals can settle.
        let is_settled = budget.with_half(|budget| self.run_balls(point, budget, &mut observer));
        self.big.fill(None);
        if !is_settled && !self.is_simplified {
            self.run_intervals(point, outcomes, budget, &mut observer);
        }
        for (outcome, progress) in outcomes.iter_mut().zip(&self.progress) {
            if let Progress::Done(done) = progress {
                *outcome = *done;
            }
        }
    }

    /// The stages after the first pass, cheapest first. Says whether they settle every output.
    fn run_balls(&mut self, point: &[f64], budget: &mut Budget, observer: &mut Observer) -> bool {
        if self.judge() {
            return true;
        }
        for stage in 0..3 {
            let has_gained =
                if stage == 0 { self.pass_of_identities(budget) } else { self.pass_of_tails(stage == 1, budget) };
            if has_gained {
                self.passes += 1;
                self.report(observer, |index| self.sharpening.has_changed[index].then_some(Small::MAX_BITS));
                if self.judge() {
                    return true;
                }
            }
        }
        self.begin_planning();
        // A narrow ball that holds a boundary is most often a tie, which no climb can settle.
        let is_tie = self.progress.contains(&Progress::Close) && self.graph.literals.iter().any(is_blurred);
        self.climb(if is_tie { 0 } else { EARLY_PASSES }, budget, observer)
            || (!self.is_simplified && budget.with_half(|budget| self.run_exact(point, budget, observer)))
            || self.climb(u32::MAX, budget, observer)
    }

    /// Works the point out in symbols, and evaluates what is left. Says whether every output is then settled.
    #[cold]
    fn run_exact(&mut self, point: &[f64], budget: &mut Budget, observer: &mut Observer) -> bool {
        let Some(graph) = exact::simplified(&self.graph, point, &self.discretizations, budget) else { return false };
        let mut rest = Self::for_one_point(Arc::new(graph), self.discretizations.clone(), budget);
        rest.is_simplified = true;
        let mut outcomes = vec![Outcome::Unknown; self.progress.len()];
        rest.run(point, &mut outcomes, budget, None);
        self.passes += rest.passes;
        observer.iter_mut().for_each(|observe| observe(Event::Simplified));
        for (progress, outcome) in self.progress.iter_mut().zip(outcomes).filter(|(_, it)| *it != Outcome::Unknown) {
            *progress = Progress::Done(outcome);
        }
        self.judge()
    }

    fn run_intervals(&mut self, point: &[f64], outcomes: &mut [Outcome], budget: &mut Budget, observer: &mut Observer) {
        // Each point pays for the machine's constants, so that it does not matter which came first.
        let is_paid = |machine: &mut Machine| machine.constants_work().is_some_and(|work| budget.pay(work));
        if !self.intervals.as_mut().is_some_and(is_paid) {
            self.intervals = None;
        }
        let (graph, outputs, earlier) = (&self.graph, &self.discretizations, self.passes);
        let machine =
            self.intervals.get_or_insert_with(|| Machine::new(graph.clone(), outputs.clone(), Schedule::Tuned, budget));
        machine.run(point, outcomes, budget, &mut |event| {
            let event = if let Event::Pass(pass) = event { Event::Pass(earlier + pass) } else { event };
            observer.iter_mut().for_each(|observe| observe(event));
        });
        self.passes += machine.passes();
    }

    #[inline]
    fn small_view(&self, index: usize) -> Value<Small> {
        self.big[index].as_ref().map_or(self.small[index], |big| big.as_ref().map_err(|lost| *lost)?.to_small())
    }

    /// Rounds the outputs that are still open, and says whether none is left.
    fn judge(&mut self) -> bool {
        for output in 0..self.progress.len() {
            let (index, discretization) = (self.graph.outputs[output] as usize, self.discretizations[output]);
            if matches!(self.progress[output], Progress::Done(_)) {
                continue;
            }
            let (small, enough) = (self.small_view(index), i64::from(discretization.format().precision()) + 8);
            self.progress[output] = match (settle(&small, discretization), &self.big[index]) {
                (Some(outcome), _) => Progress::Done(outcome),
                _ if !small.is_ok_and(|ball| ball.accuracy() > enough) => Progress::Wide,
                (_, Some(Ok(ball))) => match discretization.judge(&ball.to_interval()) {
                    done @ Progress::Done(Outcome::Value(_)) => done,
                    _ => Progress::Close,
                },
                _ => Progress::Close,
            };
        }
        self.progress.iter().all(|progress| matches!(progress, Progress::Done(_)))
    }

    /// Tells the observer of the pass that has just ended. `worked` gives the bits that each node was computed to, if it
    /// was. A result may hold fewer, being exact or lost, and is padded so as not to hide the work.
    fn report(&self, observer: &mut Observer, worked: impl Fn(usize) -> Option<u32>) {
        let Some(observe) = observer else { return };
        observe(Event::Pass(self.passes));
        for (index, bits) in (0..self.small.len()).filter_map(|index| Some((index, worked(index)?))) {
            let interval = self.big[index].as_ref().map_or_else(|| to_interval(&self.small[index]), to_interval);
            observe(Event::Computed(index, &interval.padded(bits)));
        }
    }
}

fn small_literal(value: &Rational) -> Value<Small> {
    Big::literal(value, LITERAL_BITS).to_small()
}

/// Whether no ball holds this number exactly.
fn is_blurred(number: &Rational) -> bool {
    !number.denom().is_power_of_two()
}

/// A node in the first pass. Most are one of these few operators, on balls.
#[inline(always)]
fn first_value(node: Node, values: &[Value<Small>], point: &[f64]) -> Value<Small> {
    let (op, [x, y, z]) = match node {
        Node::Apply(op, ids) => (op, ids.map(|id| id as usize)),
        Node::Argument(position) => return Small::argument(point[position as usize]),
        Node::Literal(_) => unreachable!("a literal is a constant, and has its value from the start"),
    };
    match (op, &values[x], &values[y]) {
        (Op::Mul, Ok(x), Ok(y)) => x.mul(y, 0).in_range(),
        (Op::Add | Op::Sub, Ok(x), Ok(y)) => x.add(&y.neg_if(op == Op::Sub), 0).in_range(),
        (Op::Div, Ok(x), Ok(y)) => x.div(y, 0)?.in_range(),
        (Op::Neg, Ok(x), _) => Ok(x.neg()),
        (_, x, y) => functions::apply(op, [x, y, &values[z]], Small::MAX_BITS)?.in_range(),
    }
}

/// The same, if the budget covers it.
fn counted_first_value(node: Node, values: &[Value<Small>], point: &[f64], budget: &mut Budget) -> Value<Small> {
    let work = match node {
        Node::Apply(op, ids) => cost::of(op, ids.map(|id| &values[id as usize]), Small::MAX_BITS),
        Node::Argument(_) | Node::Literal(_) => 0,
    };
    if budget.pay(work) { first_value(node, values, point) } else { Err(Lost::Beyond) }
}

/// A node that is not an argument, at one precision with all those before it, if the budget covers it.
fn counted_big_value(
    graph: &Graph,
    node: Node,
    values: &[Value<Big>],
    bits: u32,
    budget: &mut Budget,
) -> Option<Value<Big>> {
    match node {
        Node::Literal(index) => {
            let number = &graph.literals[index as usize];
            budget.pay(work::of_literal(number, bits)).then(|| Ok(Big::literal(number, bits)))
        }
        Node::Argument(_) => None,
        Node::Apply(op, ids) => {
            let operands = ids.map(|id| values.get(id as usize).unwrap_or(&Err(Lost::Wide)));
            budget.pay(cost::of(op, operands, bits)).then(|| apply_big(op, operands, bits))
        }
    }
}

fn apply_big(op: Op, operands: [&Value<Big>; 3], bits: u32) -> Value<Big> {
    let direct = operands[0].as_ref().ok().filter(|_| op == Op::Cbrt).and_then(|x| x.cube_root(bits));
    direct.map_or_else(|| functions::apply(op, operands, bits), Ok)
}

/// The correctly rounded outcome, which is also a faithful one, if this value shows it.
#[inline]
fn settle(value: &Value<Small>, discretization: Discretization) -> Option<Outcome> {
    let (format, direction) = (discretization.format(), discretization.direction());
    let (least, limit) = (i64::from(format.min_exponent()), i64::from(format.max_exponent()));
    // All the numbers beyond one end of the format's range round alike.
    let beyond = |negative, exponent| Small::dyadic(1, exponent).neg_if(negative).round(format, direction);
    Some(Outcome::Value(match *value {
        Ok(ref ball) => ball.round(format, direction)?,
        Err(Lost::Undefined) => return Some(Outcome::Invalid),
        Err(Lost::Far(Span { negative, upper, .. })) if upper < least => beyond(negative, least - 2)?,
        Err(Lost::Far(Span { negative, lower, .. })) if lower >= limit => beyond(negative, limit)?,
        Err(_) => return None,
    }))
}

fn to_interval<B: Ball>(value: &Value<B>) -> Interval {
    match *value {
        Ok(ref ball) => ball.to_interval(),
        Err(Lost::Far(Span { negative, lower, upper })) => Interval::between_powers(negative, lower, upper),
        Err(Lost::Wide | Lost::Beyond) => Interval::unknown(),
        Err(Lost::Undefined) => Interval::undefined(),
    }
}

/// One operator in balls, from intervals to an interval: at the fixed size for 0 bits, and otherwise to `bits`.
pub fn apply_in_balls(op: Op, operands: [&Interval; 3], bits: u32) -> Interval {
    let _range = DefaultRange::enter();
    if bits == 0 {
        let operands = operands.map(Small::from_interval);
        return to_interval(&functions::apply(op, operands.each_ref(), Small::MAX_BITS).and_then(Small::in_range));
    }
    to_interval(&apply_big(op, operands.map(Big::from_interval).each_ref(), bits))
}

/// What the exact stage makes of a graph at a point, with no regard to how its one output will be rounded.
pub fn simplified_graph(graph: &Graph, point: &[f64], format: Format, budget: &mut Budget) -> Option<Graph> {
    exact::simplified(graph, point, &[Discretization::Boolean(format)], budget)
}

/// What the exact stage makes of a core's body at a point, whether or not the other stages would settle it.
pub fn simplified(core: &Core, point: &[f64]) -> Option<Graph> {
    let _range = DefaultRange::enter();
    let output = Discretization::Float(core.format(), Rounding::Correct, core.direction());
    exact::simplified(core.body(), point, &[output], &mut { Budget::FULL })
}
