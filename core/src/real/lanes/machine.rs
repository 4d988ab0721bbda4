//! Running the steps over a column of points.

use super::code::{Code, Place, Step};
use super::error::{Summary, Tally, measure};
use super::functions::{E, PI};
use super::lane::Lane;
use super::round::round;
use super::scaled::Scaled;
use super::vector::{Register, Vector};
use super::{COLUMN, Column, Stage};
use crate::real::op::Op;
use crate::{Direction, Format};

pub struct Machine<R, const N: usize> {
    steps: Vec<Step>,
    output: Place,
    format: Format,
    /// The columns, and then the constants.
    values: Vec<Scaled<R, N>>,
    columns: usize,
    /// For each depth of branch, the lanes of each vector that are taking it.
    taking: Vec<[u8; COLUMN]>,
}

/// Where the vectors of a place are: the one at `index` is at `start + (index & mask)`.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: usize,
    pub mask: usize,
}

impl Span {
    #[inline(always)]
    fn at(self, index: usize) -> usize {
        self.start + (index & self.mask)
    }
}

impl<R: Register, const N: usize> Machine<R, N> {
    const VECTORS: usize = COLUMN / Vector::<R>::LANES;

    /// Works out the constants.
    pub fn new(code: &Code, format: Format) -> Self {
        let mut machine = Self {
            steps: code.steps.clone(),
            output: code.output,
            format,
            values: vec![
                R::enter(
                    #[inline(always)]
                    || Scaled::exact(0.0)
                );
                code.columns * Self::VECTORS + code.setup.len()
            ],
            columns: code.columns,
            taking: vec![[u8::MAX; COLUMN]; code.depth + 1],
        };
        for &step in &code.setup {
            match step {
                Step::Literal { position, to } => {
                    let at = machine.span(to).start;
                    machine.values[at] = Lane::gather(&[Lane::literal(&code.literals[position], N)]);
                }
                _ => _ = machine.take(step, &[], 1),
            }
        }
        machine
    }

    fn span(&self, place: Place) -> Span {
        match place {
            Place::Column(column) => Span { start: column * Self::VECTORS, mask: usize::MAX },
            Place::Constant(index) => Span { start: self.columns * Self::VECTORS + index, mask: 0 },
        }
    }

    /// Returns the number of vectors, and where their results are.
    fn take_all(&mut self, arguments: &[Column], count: usize) -> (usize, Span) {
        let (vectors, mut next) = (count.div_ceil(Vector::<R>::LANES), 0);
        while let Some(&step) = self.steps.get(next) {
            next = self.take(step, arguments, vectors).unwrap_or(next + 1);
        }
        (vectors, self.span(self.output))
    }

    /// Takes one step for so many vectors, and says where to go on if that is not the next step.
    fn take(&mut self, step: Step, arguments: &[Column], vectors: usize) -> Option<usize> {
        match step {
            Step::Literal { .. } => unreachable!("a literal is a constant, and has its value from the start"),
            Step::Apply { op, from, to } => {
                let (from, to) = (from.map(|place| self.span(place)), self.span(to));
                apply(op, &mut self.values, from, to, vectors);
            }
            Step::Argument { position, to } => {
                let start = self.span(to).start;
                let (values, column) = (&mut self.values[start..][..vectors], &arguments[position]);
                R::enter(
                    #[inline(always)]
                    || {
                        for (value, lanes) in values.iter_mut().zip(column.chunks_exact(Vector::<R>::LANES)) {
                            *value = Scaled::argument(Vector::load(lanes));
                        }
                    },
                );
            }
            Step::Branch { condition, wanted, depth, end } => {
                let condition = self.span(condition);
                let is_taken = R::enter(
                    #[inline(always)]
                    || {
                        let mut any = 0;
                        for index in 0..vectors {
                            let value = self.values[condition.at(index)];
                            let side = if wanted { value.is_true() } else { !value.is_true() };
                            self.taking[depth][index] =
                                self.taking[depth - 1][index] & (side & !value.is_lost()).bits() as u8;
                            any |= self.taking[depth][index];
                        }
                        any != 0
                    },
                );
                return (!is_taken).then_some(end);
            }
        }
        None
    }
}

impl<R: Register, const N: usize> Stage for Machine<R, N> {
    fn run(&mut self, arguments: &[Column], count: usize, results: &mut Column) {
        let (vectors, output) = self.take_all(arguments, count);
        R::enter(
            #[inline(always)]
            || {
                for (index, results) in results.chunks_exact_mut(Vector::<R>::LANES).take(vectors).enumerate() {
                    round(self.values[output.at(index)], self.format).store(results);
                }
            },
        );
    }

    fn measure(
        &mut self,
        arguments: &[Column],
        got: &Column,
        count: usize,
        direction: Direction,
        results: [&mut Column; 2],
    ) -> Summary {
        let ((vectors, output), [rights, errors]) = (self.take_all(arguments, count), results);
        R::enter(
            #[inline(always)]
            || {
                let mut tally = Tally::new();
                for (index, at) in (0..vectors).map(|index| (index, index * Vector::<R>::LANES)) {
                    let got = Vector::load(&got[at..]);
                    let (right, error) = measure(self.values[output.at(index)], got, self.format, direction);
                    right.store(&mut rights[at..]);
                    error.store(&mut errors[at..]);
                    tally.note(arguments, at, got, (right, error));
                }
                tally.summary()
            },
        )
    }
}

/// One operator on so many vectors. A lane is lost if an operand that it needs is.
pub fn apply<R: Register, const N: usize>(
    op: Op,
    values: &mut [Scaled<R, N>],
    from: [Span; 3],
    to: Span,
    vectors: usize,
) {
    macro_rules! each {
        (|$($operand:ident),*| $result:expr) => {
            R::enter(#[inline(always)] move || {
                for index in 0..vectors {
                    let [$($operand,)* ..] = from;
                    $(let $operand = values[$operand.at(index)];)*
                    values[to.at(index)] = $result;
                }
            })
        };
    }
    // Arithmetic loses a lane with its operands by itself. A function that selects may not.
    macro_rules! checked {
        (|$($operand:ident),*| $result:expr) => { each!(|$($operand),*| $result $(.lost_with($operand))*) };
    }
    match op {
        Op::Add => each!(|x, y| x + y),
        Op::Sub => each!(|x, y| x - y),
        Op::Mul => each!(|x, y| x * y),
        Op::Div => each!(|x, y| x / y),
        Op::Neg => each!(|x| -x),
        Op::Fabs => each!(|x| x.abs()),
        Op::Sqrt => each!(|x| x.sqrt()),
        Op::Fma => each!(|x, y, z| x * y + z),
        Op::Hypot => each!(|x, y| (x * x + y * y).sqrt()),

        Op::Cbrt => checked!(|x| x.cbrt()),
        Op::Pow => checked!(|x, y| x.pow(y)),
        Op::Exp => checked!(|x| x.exp()),
        Op::Exp2 => checked!(|x| x.exp2()),
        Op::Expm1 => checked!(|x| x.expm1()),
        Op::Log => checked!(|x| x.log()),
        Op::Log2 => checked!(|x| x.log2()),
        Op::Log10 => checked!(|x| x.log10()),
        Op::Log1p => checked!(|x| x.log1p()),
        Op::Sinh => checked!(|x| x.sinh()),
        Op::Cosh => checked!(|x| x.cosh()),
        Op::Tanh => checked!(|x| x.tanh()),
        Op::Asinh => checked!(|x| x.asinh()),
        Op::Acosh => checked!(|x| x.acosh()),
        Op::Atanh => checked!(|x| x.atanh()),
        Op::Sin => checked!(|x| x.sin()),
        Op::Cos => checked!(|x| x.cos()),
        Op::Tan => checked!(|x| x.tan()),
        Op::Asin => checked!(|x| x.asin()),
        Op::Acos => checked!(|x| x.acos()),
        Op::Atan => checked!(|x| x.atan()),
        Op::Atan2 => checked!(|y, x| y.atan2(x)),
        Op::Erf => checked!(|x| x.erf()),
        Op::Erfc => checked!(|x| x.erfc()),
        Op::Tgamma => checked!(|x| x.tgamma()),
        Op::Lgamma => checked!(|x| x.lgamma()),
        Op::Floor => checked!(|x| x.floor()),
        Op::Ceil => checked!(|x| x.ceil()),
        Op::Trunc => checked!(|x| x.trunc()),
        Op::Round => checked!(|x| x.round()),
        Op::Nearbyint => checked!(|x| x.nearbyint()),
        Op::Fmod => checked!(|x, y| x.fmod(y)),
        Op::Remainder => checked!(|x, y| x.remainder(y)),
        Op::Fmin => checked!(|x, y| x.fmin(y)),
        Op::Fmax => checked!(|x, y| x.fmax(y)),
        Op::Fdim => checked!(|x, y| x.fdim(y)),
        Op::Copysign => checked!(|x, y| x.copysign(y)),

        Op::Less => checked!(|x, y| x.less(y)),
        Op::LessEqual => checked!(|x, y| x.less_or_equal(y)),
        Op::Equal => checked!(|x, y| x.equal(y)),
        Op::And => checked!(|x, y| Scaled::truth(x.is_true() & y.is_true())),
        Op::Or => checked!(|x, y| Scaled::truth(x.is_true() | y.is_true())),
        Op::Not => checked!(|x| Scaled::truth(!x.is_true())),
        Op::IsInf => checked!(|x| Scaled::exact(0.0)),
        Op::If => each!(|condition, yes, no| Scaled::select(condition.is_true(), yes, no).lost_with(condition)),

        Op::Pi => values[to.start] = Scaled::constant(PI),
        Op::E => values[to.start] = Scaled::constant(E),
        Op::True | Op::False => values[to.start] = Scaled::exact(if op == Op::True { 1.0 } else { 0.0 }),
        Op::Infinity | Op::Nan => values[to.start] = Lane::gather(&[Lane::LOST]),
    }
}
