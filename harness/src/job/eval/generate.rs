//! Random expressions that cancel, with arguments at poles and edges.

use lastbit_core::real::Core;
use lastbit_core::real::audit::{Op, Type};
use lastbit_core::{Direction, Format};

use crate::job::Case;
use crate::job::dice::Dice;
use crate::job::floats::argument;

const VARIABLES: [&str; 3] = ["x", "y", "z"];
const LITERALS: [&str; 20] = [
    "1", "2", "0", "-1", "0.5", "3", "-2", "4", "1/3", "0.1", "10", "-0.5", "1.5", "1e-30", "1e30", "1e-400", "1e400",
    "PI", "E", "PI_2",
];

/// Shapes whose leading digits cancel. `A` and `B` stand for expressions, `F` for a function and `G` for an operator.
const CANCELLING: [&str; 16] = [
    "(- (F (+ A B)) (F A))",
    "(- (F A) 1)",
    "(- (F A) A)",
    "(F (+ 1 A))",
    "(F (- 1 A))",
    "(- (+ A B) A)",
    "(/ (- (F A) (F B)) (- A B))",
    "(+ (F A) (F (- A)))",
    "(- (G (+ A 1) B) (G A B))",
    "(- (sqrt (+ (* A A) B)) A)",
    "(F (* A PI))",
    "(- (log (exp A)) B)",
    "(/ (exp A) (+ (exp A) (F B)))",
    "(- (/ 1 A) (/ 1 (F A)))",
    "(F (- (* (/ A B) B) A))",
    "(- (F (/ (+ A B) A)) (F 1))",
];

/// A core from the text of its body, which must be well formed.
pub fn core(format: Format, variables: &[&str], body: &str) -> Core {
    let (exponent_bits, width) = (format.width() - format.precision(), format.width());
    let text = format!("(FPCore ({}) :precision (float {exponent_bits} {width}) {body})", variables.join(" "));
    text.parse().unwrap_or_else(|error| panic!("{error} in {text}"))
}

/// Loops and arrays around an expression `X`. `N` is a count from 0 to 4 that depends on the point.
const LOOPS: [&str; 8] = [
    "(while (< i N) ([i 0 (+ i 1)] [x x X]) x)",
    "(while* (< i 0.3) ([i 0 (+ i 0.1)] [s 1 (+ s (* i X))]) s)",
    "(for ([i N] [j 2]) ([a x (+ b j)] [b X (* a i)]) (- a b))",
    "(for* ([i 3]) ([a x (+ b i)] [b X (/ a 3)]) (* a b))",
    "(ref (tensor ([i 2] [j 3]) (* X (- i j))) 1 N)",
    "(ref (tensor* ([i (+ N 1)]) ([x x X]) (array x i)) N 0)",
    "(let ([v (if (< x 1) (array X) (array 1 x))]) (+ (ref v 0) (size v 0) (dim v)))",
    "(while (> (fabs s) 1) ([s (fmin (fabs X) 1e30) (/ s -3)]) s)",
];
/// The functions that are read as others.
const SPELLINGS: [&str; 8] = ["sqr", "cube", "sinpi", "cospi", "tanpi", "exp10", "rsqrt", "rint"];

/// One expression at `count` points. With `is_extended`, it may have what adapters are not expected to read.
pub fn cases(dice: &mut Dice, format: Format, count: usize, is_extended: bool) -> Vec<Case> {
    let variables = &VARIABLES[..1 + dice.below(3)];
    let depth = 1 + dice.below(3);
    let mut body = real(dice, variables, depth);
    let points = (0..count).map(|_| {
        let mut point = Vec::new();
        for _ in variables {
            point.push(argument(dice, format, point.last().copied()));
        }
        point
    });
    let (points, mut direction) = (points.collect::<Vec<_>>(), Direction::NearestEven);
    match if is_extended { dice.below(8) } else { 0 } {
        4 => body = format!("({} {body})", dice.pick(&SPELLINGS)),
        5 => body = format!("(let ([N (floor (fmod (fabs x) 5))]) {})", dice.pick(&LOOPS).replace('X', &body)),
        6 | 7 => direction = dice.pick(&Direction::ALL[1..]),
        _ => {}
    }
    Case::at_points(&core(format, variables, &body).with_direction(direction), points)
}

fn real(dice: &mut Dice, variables: &[&str], depth: usize) -> String {
    if depth == 0 {
        return if dice.one_in(3) { dice.pick(&LITERALS) } else { dice.pick(variables) }.into();
    }
    let operand = |dice: &mut Dice| {
        let depth = dice.below(depth + 1).min(depth - 1);
        real(dice, variables, depth)
    };
    let (a, b) = (operand(dice), operand(dice));
    match dice.below(16) {
        0..=3 => format!("({} {a})", function(dice, 1)),
        4..=7 => format!("({} {a} {b})", dice.pick(&["+", "-", "*", "/"])),
        8 | 9 => format!("({} {a} {b})", function(dice, 2)),
        10 => format!("(pow {a} {})", dice.pick(&LITERALS)),
        11 if dice.one_in(3) => format!("(fma {a} {b} {})", operand(dice)),
        11 => {
            let test = format!("({} {a} {b})", dice.pick(&["<", "<=", "==", "!=", ">"]));
            let test = match dice.below(4) {
                0 | 1 => test,
                2 => format!("(not {test})"),
                _ => format!("({} {test} (< {} 1))", dice.pick(&["and", "or"]), operand(dice)),
            };
            format!("(if {test} {} {})", operand(dice), operand(dice))
        }
        _ => {
            let shape = dice.pick(&CANCELLING).replace('F', function(dice, 1)).replace('G', function(dice, 2));
            format!("(let ([A {a}] [B {b}]) {shape})")
        }
    }
}

/// The name of a function from reals to a real.
fn function(dice: &mut Dice, arity: usize) -> &'static str {
    let fits = |op: &&Op| op.arity() == arity && op.argument_type() == Type::Real && op.result_type() == Type::Real;
    dice.pick(&Op::ALL.iter().filter(fits).collect::<Vec<_>>()).name()
}
