//! An expression at one point, worked out in symbols as far as that goes.
//!
//! No enclosure of √2 is a point, so no precision can show that √2 · √2 is 2, that π / 2 is a pole of the tangent, or that
//! 1.1 · x lies on a rounding boundary. Here each number is a polynomial in atoms such as √2, π and log 3, with rational
//! coefficients. An operator is applied only once it is proved to be defined, so nothing that cancels can hide a fault of
//! domain. What cannot be proved is left as it was written. `docs/exact.md` explains it.

mod base;
mod circular;
mod exponential;
mod operators;
mod ring;
mod separation;
mod sign;

use rug::{Float, Rational};

use self::base::Base;
use self::ring::{Ring, TERM_WORK};
use self::sign::{MAX_BLIND_BITS, simple_member};
use super::ball::{Ball, Big, Lost, Small};
use super::polynomial::Polynomial;
use crate::real::discretization::Discretization;
use crate::real::graph::{Graph, Id, Node};
use crate::real::limits::max_precision;
use crate::real::op::{Op, Type};
use crate::real::work::{self, Budget};

/// A number is tried against so many of those before it, in case it is one of them in another form.
const MAX_REMEMBERED: usize = 32;

/// Why an operator gave no number.
#[derive(Clone, Copy)]
enum Stop {
    /// It is proved undefined.
    Undefined,
    Unproved,
}

type Made = Result<Polynomial, Stop>;

fn defined_if(proved: Option<bool>) -> Result<(), Stop> {
    proved.ok_or(Stop::Unproved)?.then_some(()).ok_or(Stop::Undefined)
}

#[derive(Clone)]
enum Exact {
    /// It is defined. A truth is 1 or 0.
    Number(Polynomial),
    Undefined,
    /// A node of the new graph, which may or may not be defined.
    Unproved(Id),
}

/// A graph with no arguments, whose outputs have the domain that these have at the point, and round as they do.
pub fn simplified(graph: &Graph, point: &[f64], outputs: &[Discretization], budget: &mut Budget) -> Option<Graph> {
    let limit = outputs.iter().map(|output| max_precision(output.format())).max()?;
    let mut base = Base::new();
    // What was written in a member of the base has another form once that is split. A second pass has all the members.
    let mut pass = |base: &mut Base| {
        budget.pay(TERM_WORK * graph.nodes.len() as u64).then_some(())?;
        let (values, earlier) = (vec![None; graph.nodes.len()], Vec::new());
        let mut pass = Pass { ring: Ring::new(limit, base, budget), graph, point, values, earlier };
        let ids: Vec<_> = graph.outputs.iter().zip(outputs).map(|(&id, &output)| pass.output(id, output)).collect();
        let is_proved = !pass.values.iter().any(|value| matches!(value, Some(Exact::Unproved(_))));
        let is_sharp = |&id: &Id| pass.ring.ball(id).ok().is_none_or(|ball| ball.sign().is_some());
        let is_final = is_proved && ids.iter().all(is_sharp);
        Some((pass.ring.graph.finish(&ids), is_final))
    };
    let (first, is_final) = pass(&mut base)?;
    Some(if is_final || !base.was_split { first } else { pass(&mut base).map_or(first, |(second, _)| second) })
}

struct Pass<'a> {
    ring: Ring<'a>,
    graph: &'a Graph,
    point: &'a [f64],
    /// A branch that is not taken has none.
    values: Vec<Option<Exact>>,
    /// The latest numbers that are not rational.
    earlier: Vec<(Polynomial, Small)>,
}

impl Pass<'_> {
    fn output(&mut self, id: Id, discretization: Discretization) -> Id {
        let mut pending = vec![id];
        while let Some(&id) = pending.last() {
            let node = self.graph.nodes[id as usize];
            let taken = self.taken_branch(node);
            let needed = taken.as_ref().map_or(node.operands(), std::slice::from_ref);
            match needed.iter().find(|&&operand| self.values[operand as usize].is_none()) {
                Some(&operand) => pending.push(operand),
                None => {
                    let value = taken.and_then(|branch| self.values[branch as usize].clone());
                    let mut value = value.unwrap_or_else(|| self.value(node));
                    // Even a copy takes memory.
                    if matches!(&value, Exact::Number(form) if !self.ring.budget.pay(work::linear(form.bits()))) {
                        value = Exact::Unproved(self.write(&value));
                    }
                    self.values[id as usize] = Some(value);
                    pending.pop();
                }
            }
        }
        match self.values[id as usize].clone().expect("it has just been worked out") {
            Exact::Number(form) => {
                let form = self.beside_boundary(&form, discretization).unwrap_or(form);
                self.ring.write(&form)
            }
            other => self.write(&other),
        }
    }

    /// For an `if` whose condition is settled, the node whose value it has. That is the condition, if it is undefined.
    fn taken_branch(&self, node: Node) -> Option<Id> {
        let Node::Apply(Op::If, [condition, yes, no]) = node else { return None };
        match self.values[condition as usize].as_ref()? {
            Exact::Number(truth) => Some(if truth.is_zero() { no } else { yes }),
            Exact::Undefined => Some(condition),
            Exact::Unproved(_) => None,
        }
    }

    fn write(&mut self, value: &Exact) -> Id {
        match value {
            Exact::Number(form) => self.ring.write(form),
            Exact::Undefined => self.ring.graph.apply(Op::Nan, &[]),
            Exact::Unproved(id) => *id,
        }
    }

    fn value(&mut self, node: Node) -> Exact {
        let (op, zero) = match node {
            Node::Argument(position) => {
                let number = Rational::from_f64(self.point[position as usize]);
                return number.map_or(Exact::Undefined, |number| Exact::Number(Polynomial::constant(number)));
            }
            Node::Literal(index) => return Exact::Number(Polynomial::constant(&self.graph.literals[index as usize])),
            Node::Apply(op, _) => (op, Polynomial::ZERO),
        };
        let (mut forms, mut made) = ([&zero; 3], None);
        for (form, &id) in forms.iter_mut().zip(node.operands()) {
            match &self.values[id as usize] {
                Some(Exact::Number(own)) => *form = own,
                Some(Exact::Undefined) if op != Op::If => return Exact::Undefined,
                _ => made = Some(Err(Stop::Unproved)),
            }
        }
        match made.unwrap_or_else(|| self.ring.apply(op, forms)) {
            Ok(form) => Exact::Number(self.simplest(form)),
            Err(Stop::Undefined) => Exact::Undefined,
            Err(Stop::Unproved) => self.as_written(op, node.operands()),
        }
    }

    /// An operator that has no exact result becomes an atom, if balls show that it is defined.
    fn as_written(&mut self, op: Op, operands: &[Id]) -> Exact {
        let values: Vec<_> = operands.iter().filter_map(|&id| self.values[id as usize].clone()).collect();
        let ids: Vec<_> = values.iter().map(|value| self.write(value)).collect();
        let id = self.ring.graph.apply(op, &ids);
        // Where an operand is unproved, a climb has failed already.
        let is_worth = op.is_special() && values.iter().all(|value| matches!(value, Exact::Number(_)));
        let truth = self.ring.climb(id, if is_worth { MAX_BLIND_BITS / 4 } else { 0 }, |value| match value {
            Ok(ball) => Some(Ok(ball.sign())),
            Err(Lost::Far(_)) => Some(Ok(None)),
            Err(Lost::Undefined) => Some(Err(Stop::Undefined)),
            Err(Lost::Wide | Lost::Beyond) => None,
        });
        match (truth, op.result_type() == Type::Boolean || op == Op::If) {
            (Some(Err(_)), _) => Exact::Undefined,
            (Some(Ok(_)), false) => Exact::Number(Polynomial::atom(id)),
            (Some(Ok(Some(sign))), true) if op != Op::If => {
                Exact::Number(Polynomial::constant(i32::from(sign.is_ne())))
            }
            _ => Exact::Unproved(id),
        }
    }

    /// The same number, as a simple fraction or in the form of an earlier one if it proves to be that.
    fn simplest(&mut self, form: Polynomial) -> Polynomial {
        let ring = &mut self.ring;
        let Some(ball) = form.as_constant().is_none().then(|| ring.ball_of(&form)).flatten() else { return form };
        let is_disguised = ring.may_be_disguised(&form);
        let simple = is_disguised.then(|| simple_member(&ball)).flatten().map(Polynomial::constant);
        if let Some(simple) = simple.filter(|simple| ring.are_equal(&form, simple)) {
            return simple;
        }
        for (other, own) in self.earlier.iter().rev().take(MAX_REMEMBERED).filter(|_| ball.span().is_some()) {
            if *other == form {
                return form;
            }
            let overlaps = own.span().is_some() && ball.sub(own, 0).span().is_none();
            if overlaps && (is_disguised || ring.may_be_disguised(other)) && ring.are_equal(&form, other) {
                return other.clone();
            }
        }
        self.earlier.push((form.clone(), ball));
        form
    }

    /// For an output that is next to a boundary between two floats, a rational that rounds as it does. A boundary has at
    /// most one more bit than the format.
    fn beside_boundary(&mut self, form: &Polynomial, discretization: Discretization) -> Option<Polynomial> {
        let Discretization::Float(format, ..) = discretization else { return None };
        let (ring, bits) = (&mut self.ring, format.precision() + 1);
        form.as_constant().is_none().then_some(())?;
        let (id, most) = (ring.write(form), ring.separation(form).map_or(0, |_| MAX_BLIND_BITS));
        let interval = ring.climb(id, most, |value| {
            let is_narrow = |ball: &&Big| ball.accuracy() > i64::from(bits) + 8 && ball.upper().abs() < 2000;
            value.as_ref().ok().filter(is_narrow).map(Ball::to_interval)
        })?;
        let (lo, hi) = interval.ends();
        let nearest =
            Some(Float::with_val(bits, lo)).filter(|nearest| lo <= nearest && nearest <= hi)?.to_rational()?;
        let step = Rational::from(nearest.abs_ref()) >> (bits + 8);
        Some(Polynomial::constant(step * ring.compare(form, &nearest)? as i32 + nearest))
    }
}
