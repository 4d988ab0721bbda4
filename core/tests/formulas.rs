//! Infix, other spellings, loops and arrays.
#![cfg(feature = "real")]

use lastbit_core::real::Outcome::{Excluded, Invalid, Unknown, Value};
use lastbit_core::real::{Core, Evaluator, Outcome, Program, Rounding, Strategy};

#[track_caller]
fn core(text: &str) -> Core {
    text.parse().unwrap_or_else(|error| panic!("{error} in {text:.200}"))
}

/// As it was read, and as it is written.
#[track_caller]
fn assert_gives(text: &str, point: &[f64], expected: &[Outcome]) {
    for core in [core(text), core(&core(text).to_string())] {
        assert_eq!(Evaluator::new(&Program::new(&core)).eval_outputs(point), expected, "{text} as {core}");
    }
}

#[test]
fn infix_is_the_same_program_as_its_fpcore() {
    for (infix, fpcore) in [
        ("(1 - cos(x)) / x^2", "(/ (- 1 (cos x)) (pow x 2))"),
        ("-x^2", "(- (pow x 2))"),
        ("-2^2", "(- (pow 2 2))"),
        ("2^3^2", "(pow 2 (pow 3 2))"),
        ("2 ** -x * 3", "(* (pow 2 (- x)) 3)"),
        ("a - b - c", "(- (- a b) c)"),
        ("a / b * c", "(* (/ a b) c)"),
        ("a + b * c^d", "(+ a (* b (pow c d)))"),
        ("x - -1", "(- x -1)"),
        ("ln(abs(x)) * pi + e", "(+ (* (log (fabs x)) PI) E)"),
        ("1e-3 * x + 0x1p-2", "(+ (* 1e-3 x) 1/4)"),
        ("fma(x, y, atan2(y, x))", "(fma x y (atan2 y x))"),
        ("if(0 < x < 1 or not x != 2 and x >= 0, x, 1)", "(if (or (< 0 x 1) (and (not (!= x 2)) (>= x 0))) x 1)"),
        ("let r = sqrt(x), s = r + 1 in r / s", "(let* ([r (sqrt x)] [s (+ r 1)]) (/ r s))"),
        ("2 × π − `x-size`", "(- (* 2 PI) x-size)"),
    ] {
        assert_eq!(Core::with_variables(infix, &["x"]).unwrap().to_string(), core(fpcore).to_string(), "{infix}");
    }
}

#[test]
fn what_is_fpcore_keeps_its_meaning_and_given_names_are_variables() {
    for (text, given, arguments) in [
        ("x-size", &["x-size"][..], &["x-size"][..]),
        ("x-size", &["x", "size"], &["x", "size"]),
        ("(* x-size 2)", &[], &["x-size"]),
        ("x-size / 2 - x", &["x", "x-size"], &["x-size", "x"]),
        ("(* e pi)", &["e"], &["e"]),
        ("e * pi", &["pi"], &["pi"]),
        ("2*x+y", &["x", "y", "x+y", "x + y"], &["x", "y"]),
        ("2*x+1", &["x", "x+1"], &["x"]),
        ("E - e * m", &["E", "m"], &["E", "m"]),
        ("(* e m)", &["E", "m"], &["e", "m"]),
    ] {
        assert_eq!(Core::with_variables(text, given).unwrap().arguments(), arguments, "{text}");
    }
    assert_eq!(core("(+ e pi)").arguments(), ["e", "pi"]);
    assert_eq!(core("x-size").arguments(), ["x-size"]);
}

#[test]
fn an_ambiguous_or_broken_formula_is_refused_at_its_spot() {
    for (text, words, spot) in [
        ("2x + 1", "operator is missing", "2x"),
        ("1/2x", "operator is missing", "2x"),
        ("3(x + 1)", "operator is missing", "3("),
        ("(x+1)(x-1)", "operator is missing", ")("),
        ("2l+1", "operator is missing", "2l"),
        ("x²", "not an operator", "²"),
        ("sin x", "needs brackets", "sin x"),
        ("1 + (x * 2", "never closed", "("),
        ("x + 1)", "nothing is open", ")"),
        ("x *", "ends before", "*"),
        ("1,5 + x", "comma", ","),
        ("x % 2", "not an operator", "%"),
        ("if(0 < x > 1, 1, 0)", "one chain", ">"),
        ("1 + sinn(x)", "unknown operator", "sinn"),
        ("1 + log(16, 2)", "takes 1 argument", "log(16, 2)"),
    ] {
        let error = Core::with_variables(text, &["x", "l"]).unwrap_err();
        assert!(error.to_string().contains(words) && &text[error.span()] == spot, "{text}: {error:?}");
    }
    assert!("(log 16 2)".parse::<Core>().unwrap_err().hint().unwrap().contains("(/ (log x) (log b))"));
}

#[test]
fn what_would_not_read_back_is_not_printed_in_infix() {
    assert_eq!(core("(pow x 2)").to_infix().as_deref(), Some("(x^2)"));
    assert_eq!(["(- a`b)", "(- myFPCore)"].map(|text| core(text).to_infix()), [None, None]);
}

#[test]
fn deep_infix_needs_no_stack() {
    let deep = core(&format!("{}x{}", "-(1 + ".repeat(200_000), ")".repeat(200_000)));
    assert_eq!(core(&deep.to_infix().unwrap()).to_string(), deep.to_string());
    assert_eq!(Evaluator::new(&Program::new(&deep)).eval(&[0.25]), Value(0.25));
}

#[test]
fn herbies_spellings_have_their_values() {
    for (text, value) in [
        ("(+.f64 (sqr x) (cube x))", 36.0),
        ("(fma.f32 x x (neg.f32 x))", 6.0),
        ("(expt x (binary32->binary64 2))", 9.0),
        ("(+ (sinpi (/ x 18)) (cospi x) (tanpi (/ x 12)))", 0.5),
        ("(* (exp10 x) (rsqrt (+ x 1)))", 500.0),
        ("(* x (cos.f64 (PI.f64)))", -3.0),
    ] {
        assert_gives(text, &[3.0], &[Value(value)]);
    }
}

#[test]
fn loops_run_over_the_real_numbers() {
    let fibonacci = "(FPCore (n) (while (< i n) ([i 0 (+ i 1)] [a 0 b] [b 1 (+ a b)]) a))";
    // Muller's recurrence, which floats take to 100. The value is that of Python's `fractions`.
    let muller = "(FPCore (n) (for ([i n]) ([u 2 v] [v -4 (+ (- 111 (/ 1130 v)) (/ 3000 (* u v)))]) v))";
    let collatz = "(FPCore (n) (while (!= n 1) ([n n (if (== (fmod n 2) 0) (/ n 2) (+ (* 3 n) 1))] [k 0 (+ k 1)]) k))";
    for (text, x, outcome) in [
        (fibonacci, 70.0, Value(190_392_490_709_135.0)),
        (&fibonacci.replace("while", "while*"), 10.0, Value(512.0)),
        (muller, 30.0, Value(6.0047028131881754)),
        (muller, 2.5, Invalid),
        (collatz, 27.0, Value(111.0)),
        ("(FPCore (x) (while (< t x) ([t 0 (+ t 0.1)] [n 0 (+ n 1)]) n))", 100.0, Value(1000.0)),
        ("(FPCore (x) (for* ([i 2] [j 3]) ([a x (+ (* 10 a) (* 3 i) j)] [b 0 a]) b))", 9.0, Value(9_012_345.0)),
        ("(FPCore (x) (for ([i 0]) ([a x (/ a 0)]) a))", 2.0, Value(2.0)),
        ("(FPCore (x) (while (< (log x) 0) ([x x (* 2 x)]) x))", -1.0, Invalid),
        ("(FPCore (x) (if (< x 0) (while TRUE () 1) 2))", 1.0, Value(2.0)),
        ("(FPCore (x) :pre (while (> x 1) ([x x (/ x 2)]) (== x 1)) x)", 12.0, Excluded),
        ("(FPCore half (x) (while (> x 1) ([x x (/ x 2)]) x)) (FPCore (x) (half (+ 5 (half x))))", 8.0, Value(0.75)),
    ] {
        assert_gives(text, &[x], &[outcome]);
    }
    for &strategy in Strategy::ALL {
        let mut evaluator = Evaluator::with(&Program::new(&core(fibonacci)), strategy, Rounding::Correct);
        assert_eq!(evaluator.eval_many([[1.0], [10.0], [-1.0]]), [1.0, 55.0, 0.0].map(Value));
    }
}

#[test]
fn a_loop_that_does_not_end_is_unknown() {
    for text in ["(while TRUE () x)", "(while (> x 0) ([x x (* x x 3)]) x)", "(for ([i (* x 1e18)]) () 1)"] {
        assert_eq!(Evaluator::new(&Program::new(&core(text))).eval(&[1.0]), Unknown, "{text}");
    }
}

#[test]
fn arrays_are_arguments_and_results() {
    let product = "(FPCore ((A m n) (v n)) (tensor ([i m]) (for ([j n]) ([s 0 (+ s (* (ref A i j) (ref v j)))]) s)))";
    let fitted = core(product).fitted_to(&["A[0][1]"]);
    assert_eq!(fitted.arguments(), ["A[0][0]", "A[0][1]", "v[0]", "v[1]"]);
    assert_eq!(Evaluator::new(&Program::new(&fitted)).eval_outputs(&[1.0, 2.0, 3.0, 4.0]), [Value(11.0)]);
    for (text, x, outcomes) in [
        ("(array x (/ 1 x) (log x))", 1.0, &[Value(1.0), Value(1.0), Value(0.0)][..]),
        ("(array x (/ 1 x))", 0.0, &[Value(0.0), Invalid]),
        ("(FPCore (n) (tensor* ([i n]) ([f 1 (* f (+ i 1))]) f))", 4.0, &[1.0, 2.0, 6.0, 24.0].map(Value)),
        ("(ref (array (array 1 2) (array 3 4)) x)", 1.0, &[Value(3.0), Value(4.0)]),
        ("(let ([A (tensor ([i 2] [j 5]) x)]) (+ (* 10 (dim A)) (size A x)))", 1.0, &[Value(25.0)]),
        ("(ref (array 1 2) x)", 2.0, &[Invalid]),
        ("(ref (array 1 2) x)", 0.5, &[Invalid]),
    ] {
        assert_gives(text, &[x], outcomes);
    }
}
