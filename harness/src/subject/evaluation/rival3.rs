//! rival3, the tuning paper's authors' successor to its system, with profiling off and the paper's limits.

use lastbit_core::Format;
use lastbit_core::real::audit::{Graph, Id, Node, Op, max_precision};
use lastbit_core::real::{Core, Outcome};
use rival::{Discretization, Expr, Hint, Ival, MachineBuilder, RivalError};
use rug::Float;

use super::tree::fits_a_tree;
use super::{Compiled, InProcess};
use crate::job::Job;
use crate::subject::{BuiltIn, Origin, Start};

const MAX_PASSES: usize = 5;

pub const SUBJECT: BuiltIn = BuiltIn {
    name: "rival3",
    origin: Origin::Peer,
    jobs: &[Job::Eval],
    start: Start::Isolated(|identity| InProcess::boxed(identity.at("0.1.0"), Box::new(compile))),
};

#[derive(Clone, Copy)]
struct Target(Format);

impl Target {
    fn round(self, value: &Float) -> f64 {
        if self.0 == Format::F64 { value.to_f64() } else { value.to_f32().into() }
    }
}

impl Discretization for Target {
    fn target(&self) -> u32 {
        self.0.precision()
    }

    fn convert(&self, _: usize, value: &Float) -> Float {
        value.clone()
    }

    fn distance(&self, _: usize, lo: &Float, hi: &Float) -> usize {
        let ordinal = |end| self.0.ordinal(self.0.round(self.round(end)));
        ordinal(lo).abs_diff(ordinal(hi)) as usize
    }
}

fn compile(core: &Core) -> Result<Compiled, String> {
    let (graph, target) = (core.body(), Target(core.format()));
    if ![Format::F64, Format::F32].contains(&core.format()) {
        return Err(core.format().to_string());
    }
    fits_a_tree(core)?;
    let names = (0..core.arguments().len()).map(|position| format!("v{position}")).collect();
    let builder = MachineBuilder::new(target).enable_profiling(false).max_precision(max_precision(core.format()));
    let mut machine = builder.build(vec![tree(graph, graph.outputs[0])?], names);
    let hints = vec![Hint::Execute; machine.instruction_count()];
    let mut arguments = vec![Ival::zero(f64::MANTISSA_DIGITS); core.arguments().len()];
    let mut evaluate = move |point: &[f64]| {
        for (argument, &value) in arguments.iter_mut().zip(point) {
            argument.f64_assign(value);
            argument.set_immovable(true, true);
        }
        match machine.apply(&arguments, Some(&hints), MAX_PASSES) {
            Ok(outputs) => Outcome::Value(target.round(outputs[0].lo()) + 0.0),
            Err(RivalError::InvalidInput) => Outcome::Invalid,
            Err(RivalError::Unsamplable) => Outcome::Unknown,
        }
    };
    Ok(Box::new(move |points| points.iter().map(|point| evaluate(point)).collect()))
}

/// This recurses, to the depth that `fits_a_tree` allows.
fn tree(graph: &Graph, id: Id) -> Result<Expr, String> {
    let (op, operands) = match graph.nodes[id as usize] {
        Node::Argument(position) => return Ok(Expr::Var(format!("v{position}"))),
        Node::Literal(index) => {
            // rival3 finds its short cuts, such as squares, only in literals that are floats.
            let number = &graph.literals[index as usize];
            let float = Float::with_val(f64::MANTISSA_DIGITS, number);
            return Ok(if float == *number { Expr::Literal(float) } else { Expr::Rational(number.clone()) });
        }
        Node::Apply(op, operands) => (op, operands),
    };
    let trees = operands[..op.arity()].iter().map(|&operand| tree(graph, operand).map(Box::new));
    let mut trees: Vec<_> = trees.collect::<Result<_, _>>()?;
    // Its rewriting of a power like x^(1/3) never ends, so such an exponent is given as a quotient.
    if let (Op::Pow, [_, exponent]) = (op, &mut trees[..])
        && let Expr::Rational(fraction) = &**exponent
    {
        let whole = |integer: &rug::Integer| Box::new(Expr::Rational(integer.into()));
        **exponent = Expr::Div(whole(fraction.numer()), whole(fraction.denom()));
    }
    combine(op, trees).ok_or_else(|| op.name().into())
}

#[expect(clippy::vec_box, reason = "rival3's constructors take boxes")]
fn combine(op: Op, operands: Vec<Box<Expr>>) -> Option<Expr> {
    let mut operands = operands.into_iter();
    let mut next = || operands.next();
    macro_rules! translate {
        (one: $($one:ident)*; two: $($two:ident)*; $($other:pat => $value:expr,)*) => {
            match op {
                $(Op::$one => Expr::$one(next()?),)*
                $(Op::$two => Expr::$two(next()?, next()?),)*
                $($other => $value,)*
            }
        };
    }
    Some(translate! {
        one: Neg Fabs Sqrt Cbrt Exp Exp2 Expm1 Log Log2 Log10 Log1p Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh Asinh
            Acosh Atanh Erf Erfc Floor Ceil Trunc Round Not;
        two: Add Sub Mul Div Pow Hypot Atan2 Fmod Remainder Fmin Fmax Fdim Copysign And Or;
        Op::Pi => Expr::Pi,
        Op::E => Expr::E,
        Op::Nearbyint => Expr::Rint(next()?),
        Op::Less => Expr::Lt(next()?, next()?),
        Op::LessEqual => Expr::Le(next()?, next()?),
        Op::Equal => Expr::Eq(next()?, next()?),
        Op::Fma => Expr::Fma(next()?, next()?, next()?),
        Op::If => Expr::If(next()?, next()?, next()?),
        Op::Tgamma | Op::Lgamma | Op::Infinity | Op::Nan | Op::True | Op::False | Op::IsInf => return None,
    })
}
