//! Other formulas for some nodes of a graph, found once by algebra. Each has the node's value wherever both are defined,
//! and cancels or rounds less.
//!
//! Every node is multiplied out as a polynomial whose atoms are earlier nodes. A node that is defined has operands that
//! are defined, divisors that are not zero and radicands that are not negative, so each step holds there.

use std::collections::HashMap;

use rug::Rational;

use super::ball::{Lost, Small, Value};
use super::polynomial::{Monomial, Polynomial, write_product};
use super::{first_value, functions, small_literal};
use crate::real::graph::{Builder, Graph, Id, Node};
use crate::real::op::Op;

/// A polynomial with more terms, or more atoms in one, is left as an atom: its formula would cost more than a pass in big balls.
const MAX_TERMS: usize = 32;
/// The same for one with a longer coefficient or exponent.
const MAX_BITS: u64 = 4096;
/// Making so many terms takes some tens of milliseconds. After that, the rest of a graph gets no identities.
const MAX_MADE: usize = 20_000;
/// The greatest whole power that is multiplied out.
const MAX_POWER: i32 = 8;
/// Fractions within fractions are cleared to this depth.
const MAX_CLEARINGS: usize = 3;

/// Why an identity may give a narrower ball than its node did.
#[derive(Clone, Copy, PartialEq)]
pub enum Gain {
    /// Terms that cancel have been taken out.
    Cancels,
    /// It has only whole coefficients and divides last, so it is exact where the value is short, as a tie is.
    IsExact,
    /// The formula is an angle in units of π / `parts`, of which the node is a circular function.
    Turns { op: Op, parts: u32 },
}

pub struct Identity {
    pub node: usize,
    pub gain: Gain,
    /// Its arguments are the nodes of the graph that it came from.
    formula: Graph,
    values: Vec<Value<Small>>,
}

impl Identity {
    fn new(node: usize, gain: Gain, formula: Graph) -> Self {
        let value = |id| formula.literal(id as Id).map_or(Err(Lost::Wide), small_literal);
        Self { node, gain, values: (0..formula.nodes.len()).map(value).collect(), formula }
    }

    pub fn steps(&self) -> usize {
        self.values.len()
    }

    /// The node's value, if the node's operands are defined. It is [`Lost::Undefined`] only at a pole of a tangent.
    pub fn value(&mut self, nodes: &[Value<Small>]) -> Value<Small> {
        for (index, &node) in self.formula.nodes.iter().enumerate() {
            self.values[index] = match node {
                Node::Literal(_) => continue,
                Node::Argument(id) => nodes[id as usize],
                Node::Apply(..) => first_value(node, &self.values, &[]),
            };
        }
        match (self.gain, self.values[self.formula.outputs[0] as usize]) {
            (_, Err(Lost::Undefined)) | (Gain::Turns { .. }, Err(_)) => Err(Lost::Wide),
            (Gain::Turns { op, parts }, Ok(angle)) => {
                functions::wave(op, Ok(angle.split_parts(parts).ok_or(Lost::Wide)?), 0)?.in_range()
            }
            (_, value) => value,
        }
    }
}

/// The identities of a graph, in the order of their nodes.
pub fn find(graph: &Graph, is_constant: &[bool]) -> Vec<Identity> {
    let mut algebra = Algebra { graph, forms: Vec::new(), powers: HashMap::new(), made: 0 };
    let (mut found, must_be_exact) = (Vec::new(), must_be_exact(graph));
    for (index, &node) in graph.nodes.iter().enumerate() {
        if algebra.made > MAX_MADE {
            break;
        }
        let form = algebra.form(index as Id, node).filter(is_short).unwrap_or_else(|| Polynomial::atom(index as Id));
        algebra.made += 1 + form.terms().len();
        algebra.forms.push(form);
        let (Node::Apply(op, [x, y, _]), false) = (node, is_constant[index]) else { continue };
        let mut add = |gain, formula: Option<Graph>| found.extend(formula.map(|it| Identity::new(index, gain, it)));
        match op {
            Op::Add | Op::Sub => {
                add(Gain::Cancels, algebra.cancelled(op, [x, y]));
                add(Gain::Cancels, algebra.by_conjugate(op, [x, y]));
            }
            Op::Sin | Op::Cos | Op::Tan if let Some((parts, formula)) = algebra.in_parts_of_pi(x) => {
                add(Gain::Turns { op, parts }, Some(formula));
            }
            _ => {}
        }
        if must_be_exact[index] && algebra.forms[index] != Polynomial::atom(index as Id) {
            add(
                Gain::IsExact,
                algebra.cleared([algebra.forms[index].clone()]).map(|([all], by)| quotient(all, &by, None)),
            );
        }
    }
    found
}

/// The nodes that are rounded or compared, and are made by arithmetic from some literal that no ball holds exactly.
fn must_be_exact(graph: &Graph) -> Vec<bool> {
    let (mut is_blurred, mut is_rounded) = (Vec::new(), vec![false; graph.nodes.len()]);
    for (id, node) in graph.nodes.iter().enumerate() {
        is_blurred.push(match node {
            Node::Apply(Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Neg | Op::Fma, _) => {
                node.operands().iter().any(|&operand| is_blurred[operand as usize])
            }
            _ => graph.literal(id as Id).is_some_and(super::is_blurred),
        });
        if let Node::Apply(Op::Floor | Op::Ceil | Op::Trunc | Op::Round | Op::Nearbyint, _)
        | Node::Apply(Op::Less | Op::LessEqual | Op::Equal, _) = node
        {
            node.operands().iter().for_each(|&operand| is_rounded[operand as usize] = true);
        }
    }
    graph.outputs.iter().for_each(|&output| is_rounded[output as usize] = true);
    is_blurred.into_iter().zip(is_rounded).map(|(is_blurred, is_rounded)| is_blurred && is_rounded).collect()
}

fn is_short(form: &Polynomial) -> bool {
    form.terms().len().max(form.widest()) <= MAX_TERMS && form.longest() <= MAX_BITS
}

struct Algebra<'a> {
    graph: &'a Graph,
    /// For each node so far, a polynomial with its value.
    forms: Vec<Polynomial>,
    /// For a divisor that is a sum, 1 and that sum. For a root or an absolute value, 2 and its square.
    powers: HashMap<Id, (i32, Polynomial)>,
    /// How many terms have been made.
    made: usize,
}

impl Algebra<'_> {
    /// None stands for the node itself, as an atom.
    fn form(&mut self, id: Id, node: Node) -> Option<Polynomial> {
        let Node::Apply(op, ids) = node else { return self.graph.literal(id).map(Polynomial::constant) };
        let [x, y, z] = [0, 1, 2].map(|place| node.operands().get(place).map(|&id| self.forms[id as usize].clone()));
        let (x, y) = (x?, y.unwrap_or_default());
        let square = match op {
            Op::Add => return Some(x.plus(&y)),
            Op::Sub => return Some(x.minus(&y)),
            Op::Neg => return Some(x.negated()),
            Op::Mul => return self.times(&x, &y),
            Op::Fma => return Some(self.times(&x, &y)?.plus(&z?)),
            Op::Div => return self.inverse(ids[1]).and_then(|inverse| self.times(&x, &inverse)),
            Op::Pow => {
                let count = y.as_constant().filter(|count| count.is_integer())?.numer().to_i32()?;
                let count = Some(count).filter(|count| (-MAX_POWER..=MAX_POWER).contains(count))?;
                let base = if count < 0 { self.inverse(ids[0])? } else { x };
                return (0..count.abs()).try_fold(Polynomial::constant(1), |power, _| self.times(&power, &base));
            }
            Op::Sqrt => x,
            Op::Fabs => self.times(&x, &x)?,
            Op::Hypot => self.times(&x, &x)?.plus(&self.times(&y, &y)?),
            _ => return None,
        };
        self.powers.insert(id, (2, square));
        None
    }

    fn inverse(&mut self, id: Id) -> Option<Polynomial> {
        match self.forms[id as usize].terms() {
            [] => None,
            [(monomial, coefficient)] => Some(Polynomial::from(monomial.inverse()).scaled(coefficient.recip_ref())),
            _ => {
                self.powers.insert(id, (1, self.forms[id as usize].clone()));
                Some(Monomial::power(id, -1).into())
            }
        }
    }

    fn times(&mut self, x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
        self.made += x.terms().len() * y.terms().len();
        self.multiplied_out(x.times(y))
    }

    fn multiplied_out(&mut self, form: Polynomial) -> Option<Polynomial> {
        // No coefficient is longer than the first and all the factors so far together.
        let mut bits = form.longest();
        self.made += form.terms().len();
        let rule = |atom, exponent: &Rational| {
            let (power, value) = self.powers.get(&atom).filter(|(power, _)| exponent >= power)?;
            self.made += value.terms().len();
            bits += value.longest();
            (bits <= 4 * MAX_BITS).then(|| (Rational::from(*power), value.clone()))
        };
        Some(form.expanded(8 * MAX_TERMS, rule)).filter(is_short)
    }

    /// Polynomials with no fractions, and one monomial by which each must be multiplied to give the one that it came from.
    fn cleared<const N: usize>(&mut self, mut forms: [Polynomial; N]) -> Option<([Polynomial; N], Monomial)> {
        let mut taken = Monomial::ONE;
        for _ in 0..MAX_CLEARINGS {
            let common = Monomial::common(forms.iter().flat_map(Polynomial::monomials));
            for form in &mut forms {
                *form = self.multiplied_out(form.times_monomial(&common.inverse()))?;
            }
            taken = taken.times(&common);
            if forms.iter().flat_map(Polynomial::factors).all(|(_, exponent)| exponent.is_positive()) {
                break;
            }
        }
        Some((forms, taken))
    }

    /// The sum of two polynomials over their common denominator, if a term of one cancels a term of the other.
    fn cancelling_sum(&mut self, forms: [Polynomial; 2], divisor: Option<(Op, [Id; 2])>) -> Option<Graph> {
        let ([x, y], taken) = self.cleared(forms)?;
        let cancels = x.terms().iter().any(|(monomial, own)| y.coefficient(monomial).cmp0() == own.cmp0().reverse());
        cancels.then(|| quotient(x.plus(&y), &taken, divisor))
    }

    fn cancelled(&mut self, op: Op, ids: [Id; 2]) -> Option<Graph> {
        let [x, y] = ids.map(|id| self.forms[id as usize].clone());
        self.cancelling_sum([x, y.negated_if(op == Op::Sub)], None)
    }

    /// x ± y = (x² − y²) / (x ∓ y), for operands with a root in them.
    fn by_conjugate(&mut self, op: Op, ids: [Id; 2]) -> Option<Graph> {
        let [x, y] = ids.map(|id| self.forms[id as usize].clone());
        let is_root = |(atom, _): &(Id, Rational)| self.powers.get(atom).is_some_and(|(power, _)| *power == 2);
        [&x, &y].iter().any(|form| form.terms().len() == 1 && form.factors().any(is_root)).then_some(())?;
        let squares = [self.times(&x, &x)?, self.times(&y, &y)?.negated()];
        self.cancelling_sum(squares, Some((if op == Op::Add { Op::Sub } else { Op::Add }, ids)))
    }

    /// q and a formula for n, where the angle is n π / q.
    fn in_parts_of_pi(&self, angle: Id) -> Option<(u32, Graph)> {
        let (form, is_pi) = (&self.forms[angle as usize], |id| matches!(self.graph.nodes[id], Node::Apply(Op::Pi, _)));
        let pi = form.factors().map(|factor| factor.0).find(|&atom| is_pi(atom as usize))?;
        form.monomials().all(|monomial| *monomial.exponent(pi) == 1).then_some(())?;
        let parts = form.denominator().to_u32()?;
        Some((parts, quotient(form.times_monomial(&Monomial::power(pi, -1)).scaled(parts), &Monomial::ONE, None)))
    }
}

/// A formula for `form · factor / divisor` with whole coefficients and one division, which comes last.
fn quotient(form: Polynomial, factor: &Monomial, divisor: Option<(Op, [Id; 2])>) -> Graph {
    let product = |graph: &mut Builder, monomial: &Monomial| {
        let factors = monomial.factors().iter().map(|(atom, exponent)| (graph.argument(*atom as usize), exponent));
        let factors: Vec<_> = factors.collect();
        write_product(graph, factors)
    };
    let (mut graph, common, scale) = (Builder::default(), Monomial::common(form.monomials()), form.denominator());
    let (form, factor) = (form.times_monomial(&common.inverse()).scaled(&scale), factor.times(&common));
    let [above, below] = [&factor, &factor.inverse()]
        .map(|factor| factor.factors().iter().filter(|(_, exponent)| exponent.is_positive()).cloned().collect());
    let mut value = form.write(&mut graph, product);
    if above != Monomial::ONE {
        let above = product(&mut graph, &above);
        value = graph.apply(Op::Mul, &[value, above]);
    }
    let below = Some(Polynomial::from(below).scaled(scale)).filter(|below| *below != Polynomial::constant(1));
    let below = below.map(|below| below.write(&mut graph, product));
    let divisor = divisor.map(|(op, ids)| {
        let operands = ids.map(|id| graph.argument(id as usize));
        graph.apply(op, &operands)
    });
    if let Some(all) = below.into_iter().chain(divisor).reduce(|a, b| graph.apply(Op::Mul, &[a, b])) {
        value = graph.apply(Op::Div, &[value, all]);
    }
    graph.finish(&[value])
}
