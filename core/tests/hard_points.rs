//! What `fast` settles and the other strategies do not, or only by long arithmetic.
#![cfg(feature = "real")]

use lastbit_core::real::Outcome::{Invalid, Value};
use lastbit_core::real::audit::Event;
use lastbit_core::real::{Evaluator, Outcome, Program, Rounding, Strategy};

fn evaluator(text: &str, strategy: Strategy) -> Evaluator {
    Evaluator::with(&Program::new(&text.parse().unwrap()), strategy, Rounding::Correct)
}

#[track_caller]
fn assert_all(cases: &[(&str, &[f64], Outcome)]) {
    for &(text, point, expected) in cases {
        assert_eq!(evaluator(text, Strategy::Fast).eval(point), expected, "{text} at {point:?}");
    }
}

#[test]
fn algebraic_numbers_and_equal_parts_are_proved_equal() {
    assert_all(&[
        ("(floor (* (sqrt 2) (sqrt 2)))", &[], Value(2.0)),
        ("(floor (- (* (sqrt 2) (sqrt 2)) 1e-3000))", &[], Value(1.0)),
        ("(if (== (sqrt 12) (* 2 (sqrt 3))) 1 0)", &[], Value(1.0)),
        ("(floor (+ (cbrt (+ 2 (sqrt 5))) (cbrt (- 2 (sqrt 5)))))", &[], Value(1.0)),
        ("(/ (- (sin (sqrt (+ 5 (sqrt 24)))) (sin (+ (sqrt 2) (sqrt 3)))))", &[], Invalid),
        (
            "(if (== (+ (sqrt x) (sqrt y)) (sqrt (+ x y (* 2 (sqrt (* x y)))))) 1 0)",
            &[1.2345e200, 3.3e-250],
            Value(1.0),
        ),
        ("(* (- (sqrt (+ 3 (sqrt 8))) (sqrt 2)) (+ 1 0x3p-53))", &[], Value(1.0000000000000004)),
        ("(tgamma (- (* (sqrt 2) (sqrt 2)) 5))", &[], Invalid),
        ("(floor (/ (erf x) (erf x)))", &[1.0], Value(1.0)),
        ("(floor (- (+ x (sin y)) (sin y)))", &[7.0, 2.0], Value(7.0)),
        ("(FPCore (x) :pre (< (* (sqrt x) (sqrt x)) x) x)", &[2.0], Outcome::Excluded),
        // Kahan's example, in which every precision gives 0 / 0 or a wrong branch.
        (
            "(let* ([r (hypot y 1)] [q (- (fabs (- y r)) (/ (+ y r)))]) (if (== q 0) 1 (/ (expm1 q) q q)))",
            &[27.3],
            Value(1.0),
        ),
    ]);
}

#[test]
fn multiples_of_pi_logarithms_and_powers_are_exact() {
    assert_all(&[
        ("(tan (* 3 PI_2))", &[], Invalid),
        ("(/ (sin (* PI x)))", &[1e300], Invalid),
        ("(tan (* PI (/ x 180)))", &[-450.0], Invalid),
        ("(floor (* 2 (cos (* PI (/ x 180)))))", &[300.0], Value(1.0)),
        // 2^1000 is 16 modulo 360.
        ("(if (== (sin (/ (* x PI) 180)) (sin (* PI 4/45))) 1 0)", &[2_f64.powi(1000)], Value(1.0)),
        ("(floor (/ (* 180 (acos -0.5)) PI))", &[], Value(120.0)),
        ("(floor (/ (log 16) (log 2)))", &[], Value(4.0)),
        ("(floor (/ (log x) (log y)))", &[1331.0, 11.0], Value(3.0)),
        ("(ceil (log10 1e-300))", &[], Value(-300.0)),
        ("(floor (pow 27 1/3))", &[], Value(3.0)),
        ("(pow -3 (exp (log x)))", &[3.0], Value(-27.0)),
        ("(pow -3 (exp x))", &[1e200], Invalid),
        ("(/ (- (log (* x y)) (log x) (log y)))", &[1.7, 3.3], Invalid),
    ]);
}

#[test]
fn what_cancels_must_still_be_defined() {
    for text in [
        "(floor (* (sqrt x) (sqrt x)))",
        "(floor (exp (log x)))",
        "(floor (+ 1 (- (log x) (log x))))",
        "(floor (/ (sin PI) (sin PI)))",
        "(* 0 (tan PI_2))",
        "(pow (tan PI_2) 0)",
        "(floor (sin (asin x)))",
        "(floor (pow (pow x 1/3) 3))",
        "(- (/ (+ x 2)) (/ (+ x 2)))",
    ] {
        assert_eq!(
            evaluator(text, Strategy::Fast).eval(&[-2.0][..usize::from(text.contains(" x"))]),
            Invalid,
            "{text}"
        );
    }
}

/// The values are those of Python's `mpmath`.
#[test]
fn the_error_and_gamma_functions_have_exponents_of_any_size() {
    assert_all(&[
        ("(log (erfc x))", &[30000.0], Value(-900000010.8813176)),
        ("(log (erfc x))", &[1e100], Value(-1e200)),
        ("(/ (erfc x) (erfc (+ x 1e-100)))", &[1e100], Value(7.38905609893065)),
        ("(/ (erf (exp x)) (exp x))", &[-1e20], Value(std::f64::consts::FRAC_2_SQRT_PI)),
        ("(erfc (- (exp x)))", &[1e20], Value(2.0)),
        ("(log (tgamma x))", &[1e10], Value(220258509288.81058)),
        ("(/ (tgamma (+ x 1)) (tgamma x))", &[1e200], Value(1e200)),
        ("(/ (tgamma (+ x 0.5)) (tgamma (- x 0.5)))", &[-1e10], Value(-10000000000.5)),
        ("(tgamma x)", &[-1e10], Invalid),
        ("(log (tgamma (exp x)))", &[-1e20], Value(1e20)),
        ("(lgamma (exp x))", &[-1e20], Value(1e20)),
    ]);
}

#[test]
fn near_numbers_cancel_and_ties_settle_with_no_long_arithmetic() {
    for (text, point) in [
        ("(- (log (+ x 1)) (log x))", &[1e300][..]),
        ("(- (atan (+ x 1)) (atan x))", &[1e100]),
        ("(- (cbrt (+ x 1)) (cbrt x))", &[1e200]),
        ("(- (cos (+ x y)) (cos x))", &[1e300, 1e-300]),
        ("(- (pow (+ x 1) y) (pow x y))", &[1e100, 1e-100]),
        ("(/ (- x (sin x)) (- x (tan x)))", &[1e-200]),
        ("(/ (- (exp x) 1) (log (+ 1 x)))", &[1e-250]),
        ("(acos (- 1 x))", &[1e-250]),
        ("(+ (- (/ (+ x 1)) (/ 2 x)) (/ (- x 1)))", &[1e90]),
        ("(- (sqrt (- (* x x) (* 4 y))) x)", &[1e150, 3.0]),
        ("(cos (* PI (/ x 180)))", &[1e300]),
    ] {
        let mut longest = 0;
        let outcome = evaluator(text, Strategy::Fast).eval_observed(point, &mut |event| {
            if let Event::Computed(_, ball) = event {
                // An interval has 8 more bits than the ball that it stands for.
                longest = longest.max(ball.precision() - 8);
            }
        })[0];
        assert_eq!(
            (outcome, longest <= 140),
            (evaluator(text, Strategy::Uniform).eval(point), true),
            "{text}: {longest}"
        );
    }
    // This is 1.25 x, which is a tie.
    let (mut quotient, x) = (evaluator("(/ x 0.8)", Strategy::Fast), 1.0 + 2.0 * f64::EPSILON);
    assert_eq!((quotient.eval(&[x]), quotient.passes()), (Value(1.25 * x), 2));
}
