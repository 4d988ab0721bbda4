//! A formula as a program would compute it: in plain floats, with each operation rounded and the system's C library for
//! the functions. It is wrong by design, so it is tried only when it is named, and by `accuracy`.

use lastbit_core::real::audit::{Builder, Graph, Id, Node, Op, Steering};
use lastbit_core::real::{Core, Outcome};
use lastbit_core::{Direction, Format};

use super::InProcess;
use crate::job::{Job, Reply};
use crate::oracle::{self, Function};
use crate::subject::{BuiltIn, Identity, Origin, Start, Subject, system_reply};

pub const SUBJECT: BuiltIn =
    BuiltIn { name: "float", origin: Origin::Peer, jobs: &[Job::Eval], start: Start::Linked(subject) };

fn subject(identity: Identity) -> Box<dyn Subject> {
    let compile = |core: &Core| {
        if core.direction() != Direction::NearestEven {
            return Err(":round".into());
        }
        let (core, literals) = (core.clone(), Floats::new(&[], core.format()).of_literals(core.body()));
        let evaluate = move |point: &&[f64]| {
            // A loop runs until its condition fails in floats, as a program's would.
            let unrolled = core.has_loops().then(|| core.steered(&mut Floats::new(point, core.format())));
            let Some(graph) = unrolled.as_ref().map_or(Some(&core), Option::as_ref).map(Core::body) else {
                return Outcome::Unknown;
            };
            let literals = if core.has_loops() { Vec::new() } else { literals.clone() };
            // The zero that the protocol gives has no sign.
            Outcome::Value(
                Floats { literals, ..Floats::new(point, core.format()) }.of_node(graph, graph.outputs[0]) + 0.0,
            )
        };
        Ok(Box::new(move |points: &[&[f64]]| points.iter().map(&evaluate).collect()) as super::Compiled)
    };
    InProcess::boxed(identity, Box::new(compile))
}

/// The values of a graph's first nodes and literals.
struct Floats<'a> {
    point: &'a [f64],
    format: Format,
    literals: Vec<f64>,
    values: Vec<f64>,
    steps: usize,
}

impl<'a> Floats<'a> {
    /// As many steps as the evaluators allow a loop.
    const MAX_STEPS: usize = 2_500_000;

    fn new(point: &'a [f64], format: Format) -> Self {
        Self { point, format, literals: Vec::new(), values: Vec::new(), steps: 0 }
    }

    /// Those that it does not have yet.
    fn of_literals(&self, graph: &Graph) -> Vec<f64> {
        graph.literals[self.literals.len()..]
            .iter()
            .map(|value| self.format.to_f64(oracle::round(self.format, value)))
            .collect()
    }

    fn of_node(&mut self, graph: &Graph, id: Id) -> f64 {
        self.literals.extend(self.of_literals(graph));
        for node in &graph.nodes[self.values.len()..] {
            self.values.push(match *node {
                Node::Argument(position) => self.point[position as usize],
                Node::Literal(position) => self.literals[position as usize],
                Node::Apply(op, _) => in_floats(
                    op,
                    &Vec::from_iter(node.operands().iter().map(|&id| self.values[id as usize])),
                    self.format,
                ),
            });
        }
        self.values[id as usize]
    }
}

impl Steering for Floats<'_> {
    fn value(&mut self, graph: &Builder, id: Id) -> Outcome {
        Outcome::Value(self.of_node(graph.graph(), id))
    }

    fn pay(&mut self, steps: usize) -> bool {
        self.steps = self.steps.saturating_add(steps);
        self.steps <= Self::MAX_STEPS
    }
}

/// One operation, with a truth as 1 or 0. A double has over twice the bits of any narrower format, so arithmetic that is
/// rounded twice comes out as if it were rounded once.
pub fn in_floats(op: Op, operands: &[f64], format: Format) -> f64 {
    let [x, y, z] = [0, 1, 2].map(|place| operands.get(place).copied().unwrap_or(0.0));
    let call = |function: Function| {
        let format = if format == Format::F32 { format } else { Format::F64 };
        match system_reply(&function.case(format, [x, y, z].map(|value| format.round(value)))) {
            Some(Reply::Bits(bits)) => format.to_f64(bits),
            _ => f64::NAN,
        }
    };
    format.to_f64(format.round(match op {
        Op::Pi => std::f64::consts::PI,
        Op::E => std::f64::consts::E,
        Op::Infinity => f64::INFINITY,
        Op::Nan => f64::NAN,
        Op::True => 1.0,
        Op::False => 0.0,
        Op::Add => x + y,
        Op::Sub => x - y,
        Op::Mul => x * y,
        Op::Div => x / y,
        Op::Neg => -x,
        Op::Less => (x < y).into(),
        Op::LessEqual => (x <= y).into(),
        Op::Equal => (x == y).into(),
        Op::And => (x == 1.0 && y == 1.0).into(),
        Op::Or => (x == 1.0 || y == 1.0).into(),
        Op::Not => (x != 1.0).into(),
        Op::IsInf => x.is_infinite().into(),
        Op::If => {
            if x == 1.0 {
                y
            } else {
                z
            }
        }
        _ => call(op.name().parse().expect("every other operator is a function of math.h")),
    }))
}
