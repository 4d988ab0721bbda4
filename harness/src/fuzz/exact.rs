//! The proofs of `fast`, on expressions that lie exactly on a step, a pole or a tie, and on their neighbours.
//!
//! No enclosure decides these, the oracle's included. So each is built around a number that is known to be zero: the
//! difference of the two sides of an identity. The right answer is that of the same expression with a plain 0 in its place.

use lastbit_core::Format;
use lastbit_core::real::{Core, Evaluator, Outcome, Program};
use rug::Integer;

use super::{Compared, Fault};
use crate::job::dice::Dice;
use crate::job::{Kind, Reply};
use crate::oracle::{self, Answer, Effort};

/// The two sides of identities. `A` and `B` are positive numbers, `U` lies between 0 and 1, and `N` is a whole number.
const IDENTITIES: [(&str, &str); 44] = [
    ("(* (sqrt A) (sqrt A))", "A"),
    ("(* (sqrt A) (sqrt B))", "(sqrt (* B A))"),
    ("(sqrt (* A B B))", "(* B (sqrt A))"),
    ("(sqrt (+ A B (* 2 (sqrt (* A B)))))", "(+ (sqrt A) (sqrt B))"),
    ("(sqrt (pow (- A B) 2))", "(fabs (- B A))"),
    ("(- (sqrt (+ A 1)) (sqrt A))", "(/ (+ (sqrt (+ A 1)) (sqrt A)))"),
    ("(hypot (- (* A A) (* B B)) (* 2 A B))", "(+ (* A A) (* B B))"),
    ("(pow (cbrt (- A B)) 3)", "(- A B)"),
    ("(cbrt (+ (pow A 3) (* 3 A B) (* (+ (* 3 A A) B) (sqrt B))))", "(+ A (sqrt B))"),
    ("(* A (+ (cbrt (+ 2 (sqrt 5))) (cbrt (- 2 (sqrt 5)))))", "A"),
    ("(* A (cbrt (- (cbrt 2) 1)))", "(* A (+ (cbrt 1/9) (cbrt -2/9) (cbrt 4/9)))"),
    ("(pow (pow A 5) 2/5)", "(* A A)"),
    ("(pow (pow A U) B)", "(pow A (* U B))"),
    ("(pow (- A) (* 2 (/ (log 8) (log 4))))", "(- (* A A A))"),
    ("(/ (- (* A A) (* B B)) (+ A B))", "(- A B)"),
    ("(log (* A B))", "(+ (log A) (log B))"),
    ("(log (pow A B))", "(* B (log A))"),
    ("(/ (log (pow (+ A 1) 3)) (log1p A))", "3"),
    ("(log10 (pow 10 N))", "N"),
    ("(log2 (exp2 A))", "A"),
    ("(exp (log A))", "A"),
    ("(* (exp A) (exp (- B)))", "(exp (- A B))"),
    ("(expm1 (log1p A))", "A"),
    ("(- (pow (cosh U) 2) (pow (sinh U) 2))", "1"),
    ("(tanh (atanh U))", "U"),
    ("(sinh (asinh (- A B)))", "(- A B)"),
    ("(cosh (acosh (+ A 1)))", "(+ A 1)"),
    ("(sin (* N PI))", "0"),
    ("(* (cos (* N PI_2)) (cos (* N PI_2)))", "(- 1 (fabs (fmod N 2)))"),
    ("(sin (* PI (+ (* 2 N) 1/6)))", "1/2"),
    ("(tan (* PI (- N 1/3)))", "(- (sqrt 3))"),
    ("(cos (* PI (+ (* 2 N) 1/5)))", "(/ (+ 1 (sqrt 5)) 4)"),
    ("(* 8 (cos (/ PI 9)) (cos (* PI 2/9)) (cos (* PI 4/9)))", "1"),
    ("(sin (* PI N 1/6))", "(* 2 (sin (* PI N 1/12)) (cos (* PI N 1/12)))"),
    ("(sin (+ A (* PI (+ (* 2 N) 1/2))))", "(cos (- A))"),
    ("(+ (pow (sin A) 2) (pow (cos A) 2))", "1"),
    ("(* (tan U) (cos U))", "(sin U)"),
    ("(+ (atan A) (atan (/ A)))", "PI_2"),
    ("(cos (asin U))", "(sqrt (- 1 (* U U)))"),
    ("(atan2 (- A) (- (* A (sqrt 3))))", "(* PI -5/6)"),
    ("(+ (acos (- U)) (acos U))", "PI"),
    ("(atan (- 2 (sqrt 3)))", "(/ PI 12)"),
    ("(erf (* (sqrt U) (sqrt U)))", "(erf U)"),
    ("(* (tgamma 7/2) 8/15)", "(sqrt PI)"),
];

/// Expressions that jump, or leave their domain, where `Z` is 0. Each has the same answer with `Z` in the place that the
/// oracle can decide.
const STEPS: [(&str, &str); 17] = [
    ("(floor (+ N Z))", ""),
    ("(ceil (+ N Z))", ""),
    ("(trunc (+ N Z))", ""),
    ("(round (+ N 1/2 Z))", ""),
    ("(nearbyint (+ N 1/2 Z))", ""),
    ("(fmod (+ (* 3 N) Z) 3)", ""),
    ("(if (== Z 0) 1 2)", ""),
    ("(if (< Z 0) 1 2)", ""),
    ("(copysign 1 Z)", ""),
    ("(+ 1 0x1p-53 Z)", ""),
    ("(+ 1 0x3p-53 Z)", ""),
    ("(* 0 (/ 1 Z))", ""),
    ("(* 0 (sqrt Z))", ""),
    ("(* 0 (log Z))", ""),
    ("(* 0 (pow -2 (+ 3 Z)))", "(if (== Z 0) 0 NAN)"),
    ("(* 0 (tan (* PI (+ N 1/2 Z))))", "(if (== Z 0) NAN 0)"),
    ("(* 0 (tgamma (- Z 2)))", "(if (== Z 0) NAN 0)"),
];

const POSITIVE: [&str; 12] =
    ["2", "3", "1/7", "12", "0.1", "1331/8", "PI", "(sqrt 2)", "(+ 1 (sqrt 3))", "(log 3)", "(cbrt 5)", "(exp 1/3)"];
const BELOW_ONE: [&str; 6] = ["1/2", "0.3", "(sqrt 1/2)", "1e-30", "(/ PI)", "(- (sqrt 2) 1)"];

fn positive(dice: &mut Dice) -> String {
    match dice.below(4) {
        0 => format!("{}/{}", dice.range(1..=2000), dice.range(1..=2000)),
        1 => format!("0x{:x}p{}", dice.word() >> 11 | 1, dice.range(-120..=-45)),
        _ => dice.pick(&POSITIVE).into(),
    }
}

/// (∛2 − 1)^k, multiplied out. It is positive, and about as small as Liouville's bound allows for its coefficients.
fn tiny_unit(power: usize) -> String {
    let times_unit = |[a, b, c]: [Integer; 3], _| [Integer::from(2 * &c) - &a, a - &b, b - c];
    let [a, b, c] = (0..power).fold([1, 0, 0].map(Integer::from), times_unit);
    format!("(+ {a} (* {b} (cbrt 2)) (* {c} (cbrt 4)))")
}

/// How far a number lies from the step, and a rational that every step treats alike. Half lie right on it.
fn offset(dice: &mut Dice) -> [String; 2] {
    let size = match dice.below(8) {
        0..4 => return ["0"; 2].map(String::from),
        4 | 5 => "1e-3000".into(),
        6 => format!("0x1p-{}", dice.range(1100..=4000)),
        _ => tiny_unit(600 + dice.below(1500)),
    };
    let sign = dice.pick(&["+", "-"]);
    [format!("({sign} {size})"), format!("({sign} 1e-3000)")]
}

fn core(bindings: &str, zero: &str, step: &str) -> Core {
    format!("(let* ({bindings} [Z {zero}]) {step})").parse().expect("the lists are well formed")
}

pub fn examine(dice: &mut Dice) -> Option<Compared> {
    let ((left, right), (step, plain_step)) = (dice.pick(&IDENTITIES), dice.pick(&STEPS));
    let ([offset, plain_offset], whole) = (offset(dice), dice.range(-40..=40));
    let bindings = format!("[A {}] [B {}] [U {}] [N {whole}]", positive(dice), positive(dice), dice.pick(&BELOW_ONE));
    let zero = match dice.below(3) {
        0 => format!("(- {left} {right})"),
        1 => format!("(- {right} {left})"),
        _ => format!("(- (atan {left}) (atan {right}))"),
    };
    let (disguised, format) = (core(&bindings, &format!("(+ {zero} {offset})"), step), Format::F64);
    let plain = core(&bindings, &plain_offset, if plain_step.is_empty() { step } else { plain_step });
    let right = match oracle::evaluate(&plain, &[], Effort::USUAL) {
        Answer::Value(bits) => Reply::Bits(bits),
        Answer::Invalid => Reply::Invalid,
        Answer::Undecided => return None,
    };
    let got = Some(Evaluator::new(&Program::new(&disguised)).eval(&[])).filter(|&got| got != Outcome::Unknown)?;
    let got = Reply::from_outcome(got, format);
    let kind = match (&right, &got) {
        _ if right == got => return Some(Ok(())),
        (Reply::Invalid, _) => Kind::WronglyValid,
        (_, Reply::Invalid) => Kind::WronglyInvalid,
        _ => Kind::Misrounded,
    };
    Some(Err(Fault {
        kind,
        expected: format!("{} for {disguised}", right.describe(format)),
        got: got.describe(format),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::dice::stream;

    #[test]
    fn the_two_sides_of_each_identity_round_alike_by_the_oracle() {
        for (left, right) in IDENTITIES {
            let difference = format!("(+ 3 (- {left} {right}))");
            let core = core("[A 7/3] [B (sqrt 5)] [U 0.3] [N -7]", "0", &difference);
            let answer = oracle::evaluate(&core, &[], Effort::USUAL);
            // The oracle cannot tell that a power of a negative number is whole.
            assert!(answer == Answer::Value(3_f64.to_bits()) || left.starts_with("(pow (- A)"), "{left}");
        }
    }

    #[test]
    fn nearly_every_case_is_settled_and_none_wrongly() {
        let mut random = stream(1, "exact");
        let compared: Vec<_> = (0..1500).filter_map(|_| Dice::roll(&mut random, examine)).collect();
        let faults = compared.iter().filter_map(|compared| compared.as_ref().err());
        assert_eq!(faults.map(|fault| format!("{}: {}", fault.expected, fault.got)).collect::<Vec<_>>(), [""; 0]);
        assert!(compared.len() >= 1400, "{} were settled", compared.len());
    }
}
