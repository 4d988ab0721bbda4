//! The FPCore reader and the meaning of expressions, with every strategy.
#![cfg(feature = "real")]

use lastbit_core::real::Outcome::{Excluded, Invalid, Unknown, Value};
use lastbit_core::real::audit::{Event, Node, Op, Path};
use lastbit_core::real::{Core, Evaluator, Outcome, Program, Rounding, Strategy, read};

fn evaluator(text: &str, strategy: Strategy) -> Evaluator {
    let core: Core = text.parse().unwrap_or_else(|error| panic!("{error} in {text:.200}"));
    Evaluator::with(&Program::new(&core), strategy, Rounding::Correct)
}

/// An outcome in a form that tells −0 from +0, as `==` on floats does not.
fn exactly(outcome: Outcome) -> String {
    format!("{outcome:?}")
}

#[track_caller]
fn assert_gives(text: &str, point: &[f64], expected: Outcome) {
    let written = text.parse::<Core>().unwrap().to_string();
    for (&strategy, text) in Strategy::ALL.iter().flat_map(|strategy| [(strategy, text), (strategy, &written)]) {
        assert_eq!(exactly(evaluator(text, strategy).eval(point)), exactly(expected), "{strategy}: {text:.200}");
    }
}

#[test]
fn literals_are_exact_in_every_notation() {
    for (text, value) in [
        ("(- (+ 0.1 0.2) 0.3)", 0.0),
        ("(* 3 -1/3)", -1.0),
        ("(+ 0x1.8p1 1E2 .5 2.)", 105.5),
        ("0.25f1", 2.5),
        ("(digits 3 -2 10)", 0.03),
        ("(* 1e400 1e-400)", 1.0),
        ("1e400", f64::INFINITY),
        ("-1e-400", 0.0),
        ("(fmax -inf.0 2)", 2.0),
    ] {
        assert_gives(text, &[], Value(value));
    }
}

#[test]
fn the_constants_are_the_standard_librarys() {
    use std::f64::consts::*;
    let names = "E LOG2E LOG10E LN2 LN10 PI PI_2 PI_4 M_1_PI M_2_PI M_2_SQRTPI SQRT2 SQRT1_2 (PI)".split(' ');
    let values = [
        E,
        LOG2_E,
        LOG10_E,
        LN_2,
        LN_10,
        PI,
        FRAC_PI_2,
        FRAC_PI_4,
        FRAC_1_PI,
        FRAC_2_PI,
        FRAC_2_SQRT_PI,
        SQRT_2,
        FRAC_1_SQRT_2,
        PI,
    ];
    names.zip(values).for_each(|(name, value)| assert_gives(name, &[], Value(value)));
}

#[test]
fn the_forms_of_real_files_are_read() {
    for (text, value) in [
        ("(FPCore (x) (- 10 x 1 (/ x) (- x)))", 8.5),
        ("(FPCore (x) (let ([x 1] (y x)) (+ x y)))", 3.0),
        ("(FPCore (x) (let* ([x 1] [y x]) (+ x y)))", 2.0),
        ("(FPCore (E) (+ E (log (E))))", 3.0),
        ("(FPCore (exp2) (exp2 exp2))", 4.0),
        ("(FPCore (θ) (if (< 1 θ 3 4) (if (!= 1 θ 1) 0 5) 0))", 5.0),
        ("(FPCore (x) :name \"two\nlines ;\" :alt (while) :alt 2 ; comment\n #;(skipped 1) #| block |# x)", 2.0),
        ("(FPCore (x) :spec (* x x) (while TRUE () 0))", 4.0),
        ("(FPCore (x) (! :precision binary32 (cast (/ x 3))))", 2.0 / 3.0),
        ("(FPCore (x) :precision binary16 (/ x 3))", 0.66650390625),
        ("(FPCore big (a) (> a 1)) (FPCore sq (a) (* a a)) (FPCore (x) (if (big x) (sq (sq x)) 0))", 16.0),
        ("(FPCore (x) (if (and (isfinite x) (isnormal x) (signbit (- x)) (< x INFINITY)) 1 0))", 1.0),
    ] {
        assert_gives(text, &[2.0], Value(value));
    }
}

#[test]
fn what_is_undefined_is_invalid_and_an_untaken_branch_does_not_count() {
    for text in
        ["(/ 1 x)", "(/ x x)", "(log x)", "(* 0 (sqrt (- x 1)))", "(atan2 x x)", "(pow (- x 8) 1/3)", "(pow x -1)"]
    {
        assert_gives(text, &[0.0], Invalid);
    }
    for text in
        ["(tgamma x)", "(lgamma (- x 3))", "(atanh (+ x 1))", "(fmod 1 x)", "(acosh x)", "(log1p (- x 1))", "(+ x NAN)"]
    {
        assert_gives(text, &[0.0], Invalid);
    }
    assert_gives("(pow x x)", &[0.0], Value(1.0));
    assert_gives("(atan2 x -1)", &[-0.0], Value(std::f64::consts::PI));
    assert_gives("(if (== x 0) 7 (/ 1 x))", &[0.0], Value(7.0));
    assert_gives("(FPCore (x) :pre (> x 1) x)", &[0.0], Excluded);
    assert_gives("(+ x 1)", &[f64::NAN], Invalid);
}

#[test]
fn a_test_of_one_number_needs_it_defined() {
    for name in ["<", ">", "<=", ">=", "==", "!=", "isfinite", "isnormal"] {
        let text = format!("(if ({name} (log x)) 1 2)");
        assert_gives(&text, &[-3.0], Invalid);
        assert_gives(&text, &[3.0], Value(1.0));
    }
    for test in ["(isnan (log x))", "(isinf (log x))", "(signbit (log x))", "(and (< (log x)))", "(< 2 1 (log x))"] {
        assert_gives(&format!("(if {test} 1 2)"), &[-3.0], Invalid);
    }
    assert_gives("(if (< INFINITY) 1 2)", &[], Value(1.0));
    assert_gives("(FPCore (x) :pre (!= (log x)) x)", &[-3.0], Excluded);
}

#[test]
fn a_normal_number_lies_within_both_limits_of_the_format() {
    for (precision, least, greatest) in [
        ("binary64", f64::MIN_POSITIVE, f64::MAX),
        ("binary32", f32::MIN_POSITIVE.into(), f32::MAX.into()),
        ("binary16", 0.00006103515625, 65504.0),
    ] {
        let text = format!("(FPCore (x y) :precision {precision} (if (isnormal (* x (+ 1 y))) 1 0))");
        for sign in [1.0, -1.0] {
            assert_gives(&text, &[sign * least, 0.0], Value(1.0));
            assert_gives(&text, &[sign * greatest, 0.0], Value(1.0));
            assert_gives(&text, &[sign * least, -1e-30], Value(0.0));
            assert_gives(&text, &[sign * greatest, 1e-30], Value(0.0));
        }
    }
    assert_gives("(if (isnormal INFINITY) 1 0)", &[], Value(0.0));
}

#[test]
fn a_zero_is_positive_however_it_comes_about() {
    for text in ["x", "(- x)", "(* x -3)", "(sqrt x)", "(sin x)", "(copysign x -1)", "(- x 1e-400)", "(ceil (- x 0.5))"]
    {
        assert_gives(text, &[0.0], Value(0.0));
        assert_gives(text, &[-0.0], Value(0.0));
    }
}

/// At √3 the second partial sum of erf's series is zero. The values are those of Python's `mpmath`.
#[test]
fn the_error_functions_end_at_a_long_argument_near_a_root_of_their_series() {
    assert_gives("(erf (sqrt (- (+ x y) y)))", &[3.0, 1e100], Value(0.9856941215645704));
    assert_gives("(erf (- (sqrt (- (+ x y) y))))", &[3.0, 1e100], Value(-0.9856941215645704));
    assert_gives("(erfc (sqrt (- (+ x y) y)))", &[3.0, 1e100], Value(0.01430587843542964));
    // With over 1,020 bits of the root, the sum is not zero but is too small for MPFR's bound on the error.
    let twice = "(let ([r (sqrt x)]) (* 1e400 (- (+ (erf r) (erfc r) 1e-400) 1)))";
    assert_gives(twice, &[3.0], Value(1.0));
    // The root is needed to many bits, and its error function to few.
    assert_gives("(let ([r (sqrt x)]) (+ (erf r) (* 1e200 (- (* r r) 3))))", &[3.0], Value(0.9856941215645704));
}

#[test]
fn what_cannot_be_proved_is_unknown() {
    for text in ["(- INFINITY INFINITY)", "(sin (exp 1e8))", "(floor (/ (sin 2) (sin 1) (cos 1)))"] {
        assert_gives(text, &[], Unknown);
    }
    for strategy in [Strategy::Tuned, Strategy::Uniform] {
        for text in ["(tan PI_2)", "(/ 1 (sin PI))", "(floor (* (sqrt 2) (sqrt 2)))"] {
            assert_eq!(evaluator(text, strategy).eval(&[]), Unknown, "{strategy}: {text}");
        }
    }
}

/// The values are those of Python's `fractions`.
#[test]
fn ties_between_rationals_are_settled_exactly() {
    for (text, point, outcome) in [
        ("(+ (* x 1.8) 32)", 8.3, Value(46.94)),
        ("(floor (* x 1.15))", 100.0, Value(115.0)),
        ("(ceil (* x 1.15))", -100.0, Value(-115.0)),
        ("(trunc (fma x 0.1 0.7))", 3.0, Value(1.0)),
        ("(round (* x 0.15))", -10.0, Value(-2.0)),
        ("(nearbyint (* x 0.1))", 25.0, Value(2.0)),
        ("(nearbyint (* x 0.1))", -35.0, Value(-4.0)),
        ("(fmod x 0.1)", 1.0, Value(0.0)),
        ("(remainder x 0.4)", 1.0, Value(0.2)),
        ("(remainder x 0.4)", 3.0, Value(-0.2)),
        ("(floor (* (pow 0.1 x) 1e-3))", -3.0, Value(1.0)),
        ("(floor (* 10 (fdim (fmax x 1.3) (fmin (fabs -0.3) x))))", 1.0, Value(10.0)),
        ("(copysign x (- (* 3 0.1) 0.3))", -2.0, Value(2.0)),
        ("(floor (* 10 (copysign 0.1 x)))", -2.0, Value(-1.0)),
        ("(if (and (== (+ 0.1 0.2) 0.3) (not (< (/ x 10) 0.1))) (exp x) 0)", 1.0, Value(std::f64::consts::E)),
        ("(floor (* 10 (if (or (< x 0) (<= (/ x 10) 0.1)) 0.3 (log 0))))", 1.0, Value(3.0)),
        ("(FPCore (x) :pre (< (* x 0.1) 0.3) x)", 3.0, Excluded),
        ("(/ 1 (- (* x 0.1) 0.3))", 3.0, Invalid),
        ("(pow (- (* x 0.1) 0.3) -1)", 3.0, Invalid),
        ("(if (or (== 0.1 0.1) (< (/ 1 (- (* x 0.1) 0.3)) 0)) 1 0)", 3.0, Invalid),
        ("(floor (* (pow 0.1 x) (pow 10 x)))", 1e6, Value(1.0)),
    ] {
        assert_eq!(exactly(evaluator(text, Strategy::Fast).eval(&[point])), exactly(outcome), "{text}");
    }
    // Dividing by 0.8 is multiplying by 1.25, which the processor rounds correctly. A quarter of these are ties.
    let mut quotient = evaluator("(/ x 0.8)", Strategy::Fast);
    for x in (1..500).map(|n| f64::from(n).sqrt()) {
        assert_eq!(quotient.eval(&[x]), Value(x * 1.25));
    }
}

#[test]
fn faults_are_named_where_they_are_and_the_other_cores_are_read() {
    for (text, message, culprit, unsupported) in [
        ("(FPCore (x) (sqq x))", "unknown operator `sqq`", "sqq", false),
        ("(FPCore (x) (+ x y))", "unknown variable `y`", "y", false),
        ("(FPCore (x) (sin x x))", "`sin` takes 1 argument, not 2", "(sin x x)", false),
        ("(FPCore (x) (+ 1 (< x 2)))", "expected a number, not a boolean", "(< x 2)", false),
        ("(FPCore (x x) x)", "the argument `x` is declared twice", "x", false),
        ("(FPCore (x) 1/0)", "this fraction divides by zero", "1/0", false),
        ("(FPCore (x) 1e999999999)", "a literal's exponent is limited to 10^±100000", "1e999999999", false),
        ("(FPCore (x) (+ x 1]", "expected `)`", "]", false),
        ("(FPCore (x) (+ x 1)", "this bracket is never closed", "(", false),
        (
            "(FPCore (x) :round nearestAway x)",
            "the rounding must be nearestEven, toZero, toPositive or toNegative",
            "nearestAway",
            true,
        ),
    ] {
        let file = format!("(FPCore () 1)\n{text}\n(FPCore () 2)");
        let [Ok(_), Err(error), Ok(_)] = &read(&file)[..] else { panic!("{text}: {:?}", read(&file)) };
        assert_eq!(
            (error.to_string().as_str(), &file[error.span()], error.is_unsupported()),
            (message, culprit, unsupported)
        );
    }
    assert_eq!("(sqrtt 2)".parse::<Core>().unwrap_err().hint(), Some("did you mean `sqrt`?"));
}

/// The outcome of `tuned`, and for each pass the precisions of the operations that it ran.
fn tuned_passes(text: &str, point: &[f64]) -> (Outcome, Vec<Vec<u32>>) {
    let mut passes = Vec::<Vec<u32>>::new();
    let outcome = evaluator(text, Strategy::Tuned).eval_observed(point, &mut |event| match event {
        Event::Pass(_) => passes.push(Vec::new()),
        Event::Computed(_, interval) => passes.last_mut().unwrap().push(interval.precision()),
        _ => {}
    })[0];
    (outcome, passes)
}

/// The precisions are those of the paper's sections 2 and 7.3.
#[test]
fn the_case_studies_behave_as_the_paper_says() {
    let (outcome, passes) = tuned_passes("(/ (- 1 (cos x)) (sin x))", &[1e-12]);
    assert_eq!((outcome, &passes[1..]), (Value(5e-13), &[vec![164, 78, 73]][..]));
    let (outcome, passes) = tuned_passes("(/ (- 1 (cos x)) (sin x))", &[1e-100]);
    assert_eq!((outcome, &passes[1..]), (Value(5e-101), &[vec![679, 78, 73], vec![749, 78, 73]][..]));

    let (outcome, passes) = tuned_passes("(- (cos x) (cos (+ x e)))", &[1e300, 1e-300]);
    assert_eq!((outcome, passes.len()), (Value(1e300_f64.sin() * 1e-300), 3));

    let (x, y) = (1.3002052657264033e189, 3.084776002356433e188);
    let (outcome, passes) = tuned_passes("(* (+ x y) (+ z 1))", &[x, y, 1e-200]);
    assert_eq!((outcome, &passes[1..]), (Value(f64::next_up(x + y)), &[vec![590, 585], vec![1102, 1097]][..]));

    let (outcome, passes) = tuned_passes("(- (pow (+ x 1) (/ 1 n)) (pow x (/ 1 n)))", &[1e200, 1e-200]);
    assert_eq!((outcome, passes.len()), (Unknown, 1));
}

#[test]
fn an_assignment_above_the_limit_ends_a_point_at_once() {
    let text = "(- (+ (exp x) 1) (exp x))";
    assert_eq!(tuned_passes(text, &[1000.0]).0, Value(1.0));
    let (outcome, passes) = tuned_passes("(sin (exp x))", &[50_000.0]);
    assert_eq!((outcome, passes.len()), (Unknown, 1));
}

#[test]
fn no_pass_goes_past_the_limit_on_precision_or_hides_its_own() {
    let (mut passes, text) = (Vec::new(), "(+ (pow -3 (/ (sin (* 2 x)) (sin x) (cos x) 1/500)) (+ x 1e-700))");
    let power =
        text.parse::<Core>().unwrap().body().nodes.iter().position(|node| matches!(node, Node::Apply(Op::Pow, _)));
    let outcome = evaluator(text, Strategy::Fast).eval_observed(&[1001.0], &mut |event| match event {
        Event::Computed(index, interval) if Some(index) == power => passes.push(interval.precision()),
        _ => {}
    })[0];
    assert_eq!((outcome, passes.iter().max()), (Unknown, Some(&32_256)), "{passes:?}");
}

/// A sum of `count` terms that are each slow even in the first pass, and too small to show in it.
fn slow_sum(count: u32, variable: &str) -> String {
    let terms: Vec<_> = (1..=count).map(|n| format!("(erfc (+ 15 (/ {variable} {n})))")).collect();
    format!("(+ 1 {})", terms.join(" "))
}

#[test]
fn the_precondition_the_constants_and_the_first_pass_share_one_budget() {
    for &strategy in Strategy::ALL {
        let gives = |text: String| evaluator(&text, strategy).eval(&[0.5]);
        let (mut count, part) = (64, |count| slow_sum(count, "x"));
        while gives(part(2 * count)) == Value(1.0) {
            count *= 2;
            assert!(count < 10_000, "{strategy}: the first pass has no limit");
        }
        // One such sum fits and two do not, wherever the second stands.
        assert_eq!(gives(part(count)), Value(1.0), "{strategy}");
        assert_eq!(gives(format!("(FPCore (x) :pre (< 0 {}) {})", part(count), part(count))), Unknown, "{strategy}");
        assert_eq!(gives(format!("(* {} {})", slow_sum(count, "0.5"), part(count))), Unknown, "{strategy}");
    }
}

#[test]
fn a_point_that_runs_out_of_work_leaves_no_trace() {
    for &strategy in Strategy::ALL {
        let mut evaluator = evaluator("(ceil (* PI (lgamma (tanh x))))", strategy);
        let mut visit = |x: f64| (evaluator.eval(&[x]), evaluator.passes());
        let before = [visit(100.0), visit(1e5)];
        assert_eq!(before.map(|(outcome, _)| outcome), [Value(1.0), Unknown], "{strategy}");
        assert_eq!([visit(100.0), visit(1e5)], before, "{strategy}");
    }
}

#[test]
fn faithful_rounding_settles_a_near_tie_at_once() {
    let (x, y, core) = (1.3002052657264033e189, 3.084776002356433e188, "(* (+ x y) (+ z 1))".parse().unwrap());
    let mut faithful = Evaluator::with(&Program::new(&core), Strategy::Tuned, Rounding::Faithful);
    assert!([Value(x + y), Value(f64::next_up(x + y))].contains(&faithful.eval(&[x, y, 1e-200])));
    assert_eq!(faithful.passes(), 1);
}

#[test]
fn outputs_are_settled_each_by_itself_and_earlier_points_leave_no_trace() {
    let [first, others @ ..] = ["(- (+ PI x) PI)", "(log x)", "(FPCore (x) :precision binary32 (/ x 3))"]
        .map(|text| text.parse::<Core>().unwrap());
    for &strategy in Strategy::ALL {
        let mut evaluator = Evaluator::with(&Program::with_outputs(&first, &others), strategy, Rounding::Correct);
        let mut visit = |x: f64| (evaluator.eval_outputs(&[x]).to_vec(), evaluator.passes());
        let before = visit(-1e-30);
        assert_eq!(before.0, [Value(-1e-30), Invalid, Value(((-1e-30_f64 / 3.0) as f32).into())]);
        assert_eq!(visit(1e-300).0[0], Value(1e-300));
        assert_eq!(visit(-1e-30), before);
    }
}

#[test]
fn depth_and_sharing_cost_no_stack_and_do_not_expand() {
    let depth = 100_000;
    assert_gives(&format!("{}x{}", "(+ 1 ".repeat(depth), ")".repeat(depth)), &[0.5], Value(100_000.5));
    assert_gives(
        &format!("{}x{}", "(let ([x (+ x x)]) ".repeat(1000), ")".repeat(1000)),
        &[1.0],
        Value(2_f64.powi(1000)),
    );

    let calls: String = (1..60).map(|n| format!("(FPCore f{n} (x) (f{0} (+ 1 (f{0} x))))", n - 1)).collect();
    let cores = read(&format!("(FPCore f0 (x) (sin x)) {calls}"));
    assert!(cores.iter().any(|core| core.as_ref().is_err_and(|error| error.to_string().contains("limit"))));
}

#[test]
fn fast_has_exponents_of_any_size() {
    let fast = |text: &str, x: f64| evaluator(text, Strategy::Fast).eval(&[x]);
    assert_eq!(fast("(/ (exp x) (- (exp x) 1))", 1e266), Value(1.0));
    // Around each size at which an exponent changes its representation.
    let sizes = [23, 24, 25, 26, 30, 31, 32, 40, 48, 49, 50, 58, 59, 60, 61, 62, 63, 64, 65, 127, 900];
    for x in sizes.into_iter().flat_map(|size| [1.0, -1.0, 0.75, -1.5].map(|factor| factor * 2_f64.powi(size))) {
        assert_eq!(fast("(log2 (exp2 (- x 0.5)))", x), Value(x - 0.5));
        assert_eq!(fast("(log (sqrt (* (exp x) (cbrt (exp (* 3 x))))))", x), Value(x));
        assert_eq!(fast("(/ (exp x) (exp (- x 1)))", x), Value(std::f64::consts::E));
        assert_eq!(fast("(/ (+ (exp x) (* 2 (exp x))) (exp x))", x), Value(3.0));
        assert_eq!(fast("(/ (pow (exp x) 3) (- (exp (* 3 x))))", x), Value(-1.0));
        assert_eq!(exactly(fast("(- (exp x))", x)), exactly(Value(if x > 0.0 { f64::NEG_INFINITY } else { 0.0 })));
    }
}

/// Floats of every size, with the ordinary ones and the awkward ones among them.
fn points(arity: usize, count: usize) -> Vec<Vec<f64>> {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(5);
    let mut float = || match random.random_range(0..8) {
        0 => [0.0, 1.0, -1.0, f64::NAN, f64::INFINITY, f64::MAX, 5e-324, 0.5][random.random_range(0..8)],
        1..4 => f64::from_bits(random.random()),
        4 => f64::from(random.random_range(-9..9)),
        _ => random.random_range(-4.0..4.0),
    };
    (0..count).map(|_| (0..arity).map(|_| float()).collect()).collect()
}

#[test]
fn many_points_have_the_answers_of_uniform_on_both_paths_and_mostly_from_lanes() {
    let bodies = [
        "(+ (* x 3) y)",
        "(/ (- (* x x) (* y y)) (hypot x y))",
        "(* (exp x) (sin y))",
        "(/ 1 (+ 1 (exp (- (* x y)))))",
        "(* 1e-300 (pow (fabs x) -5/2))",
        "(let ([s (sqrt x)]) (if (< x 0) (if (<= y 1) (atan2 y x) (log y)) (if (== y 0) s (* s (erf y)))))",
        "(- (lgamma (+ 3 (fabs x))) (floor (tanh y)))",
    ];
    for (body, precision) in
        bodies.iter().flat_map(|body| ["binary64", "binary32", "binary16"].map(|each| (body, each)))
    {
        let text = format!("(FPCore (x y) :precision {precision} :pre (!= x 2) {body})");
        let (program, points) = (Program::new(&text.parse().unwrap()), points(2, 700));
        let right = evaluator(&text, Strategy::Uniform).eval_many(&points);
        let [best, portable] =
            [Path::Best, Path::Portable].map(|path| Evaluator::on_path(&program, path).in_lanes(&points));
        let all = Evaluator::new(&program).eval_many(&points);
        for (index, point) in points.iter().enumerate() {
            assert_eq!(exactly(best[index]), exactly(portable[index]), "{text} at {point:?}");
            assert!(best[index] == Unknown || best[index] == all[index], "{text} at {point:?}");
            assert!(right[index] == Unknown || exactly(right[index]) == exactly(all[index]), "{text} at {point:?}");
        }
        let values = |outcomes: &[Outcome]| outcomes.iter().filter(|outcome| matches!(outcome, Value(_))).count();
        assert!(values(&best) * 10 >= values(&right) * 8, "{text}: {} of {}", values(&best), values(&right));
    }
}

#[test]
fn lanes_round_ties_subnormals_and_overflow_exactly() {
    for (text, point, expected) in [
        ("(+ x y)", [9007199254740992.0, 1.0], 9007199254740992.0),
        ("(* (+ x y) 0.5)", [9007199254740994.0, 1.0], 4503599627370498.0),
        ("(* x y)", [5e-324, 0.5], 0.0),
        ("(* x y)", [5e-324, -1.5], -1e-323),
        ("(+ x y)", [f64::MAX, 2_f64.powi(970)], f64::INFINITY),
        ("(+ x y)", [f64::MAX, 2_f64.powi(969)], f64::MAX),
        ("(* y (exp x))", [1e200, -1e-300], f64::NEG_INFINITY),
        ("(FPCore (x y) :precision binary16 (+ x y))", [65504.0, 16.0], f64::INFINITY),
        ("(FPCore (x y) :precision binary32 (* x y))", [2_f64.powi(-149), 2.5], 2_f64.powi(-148)),
    ] {
        let text = if text.starts_with("(FPCore") { text.into() } else { format!("(FPCore (x y) {text})") };
        assert_eq!(exactly(evaluator(&text, Strategy::Fast).in_lanes([point])[0]), exactly(Value(expected)), "{text}");
    }
}

#[test]
fn lanes_assume_no_sign_and_no_parity_that_they_have_not_shown() {
    // The second operand's ball only just misses zero. Its value is about 0.017.
    let mut near = evaluator("(atan2 0 (+ t (* 1.1875 (sin 1e300))))", Strategy::Fast);
    let points = (0..100).map(|step| [f64::from_bits(1.1875_f64.to_bits() + step)]);
    assert_eq!(near.eval_many(points), [Value(0.0); 100]);
    // The power is √2 · 2^(2^41), whose exponent the lanes hold only as a bound.
    let huge = (0..6).fold("x".to_owned(), |base, _| format!("(pow {base} 128)"));
    assert_eq!(evaluator(&format!("(pow -2 (sqrt (* 2 {huge})))"), Strategy::Fast).in_lanes([[2.0]]), [Unknown]);
}
