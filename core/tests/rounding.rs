//! Directed rounding and decimal digits, against MPFR.
#![cfg(feature = "real")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "each calls MPFR on numbers that outlive the call")]

use gmp_mpfr_sys::mpfr::{self, mpfr_t, rnd_t};
use lastbit_core::real::{Core, Digits, Evaluator, Outcome, Program, Rounding, Strategy};
use lastbit_core::{Direction, Format};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rug::Float;
use rug::float::Constant;

type Unary = unsafe extern "C" fn(*mut mpfr_t, *const mpfr_t, rnd_t) -> i32;
type Binary = unsafe extern "C" fn(*mut mpfr_t, *const mpfr_t, *const mpfr_t, rnd_t) -> i32;

const MODES: [(Direction, rnd_t); 4] = [
    (Direction::NearestEven, rnd_t::RNDN),
    (Direction::ToZero, rnd_t::RNDZ),
    (Direction::ToPositive, rnd_t::RNDU),
    (Direction::ToNegative, rnd_t::RNDD),
];

macro_rules! named {
    ($type:ty: $($function:ident $(= $name:literal)?)+) => {
        [$(([stringify!($function) $(, $name)?].last().copied().unwrap(), mpfr::$function as $type)),+]
    };
}

/// What MPFR gives in a format, as its manual says to emulate one.
fn in_format(format: Format, mode: rnd_t, call: impl Fn(*mut mpfr_t) -> i32) -> Outcome {
    let mut result = Float::new(format.precision());
    unsafe {
        mpfr::clear_flags();
        let ternary = call(result.as_raw_mut());
        if result.is_nan() || mpfr::divby0_p() != 0 {
            return Outcome::Invalid;
        }
        let range = (mpfr::get_emin(), mpfr::get_emax());
        mpfr::set_emin((format.min_exponent() + 1).into());
        mpfr::set_emax(format.max_exponent().into());
        mpfr::subnormalize(result.as_raw_mut(), mpfr::check_range(result.as_raw_mut(), ternary, mode), mode);
        mpfr::set_emin(range.0);
        mpfr::set_emax(range.1);
    }
    Outcome::Value(result.to_f64() + 0.0)
}

/// Arguments with exact results, with results that overflow or are subnormal, and random ones.
fn arguments(format: Format) -> Vec<f64> {
    let (mut random, least, limit) =
        (Xoshiro256PlusPlus::seed_from_u64(1), f64::from(format.min_exponent()), f64::from(format.max_exponent()));
    let exact = [0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 8.0, 9.0, 10.0, 22.0, 27.0, 100.0, 1000.0];
    let edges = [least, least - 1.0, least + 3.5, limit].into_iter().flat_map(|bits| {
        let log = bits.abs() * std::f64::consts::LN_2;
        [bits, log, log.sqrt(), log / std::f64::consts::LN_10, (bits / 2.0).exp2(), log / 4.2]
    });
    let mut patterns: Vec<_> = exact.into_iter().chain(edges).map(|x| format.round(x.abs())).collect();
    patterns.extend([
        1,
        3,
        1 << (format.precision() - 1),
        format.infinity() - 1,
        format.round(1.0) - 1,
        format.round(1.0) + 1,
    ]);
    patterns.extend((0..12).map(|_| random.random_range(1..format.infinity())));
    patterns.extend((0..12).map(|_| format.round(random.random_range(0.0..6.0))));
    patterns.into_iter().map(|bits| format.to_f64(bits)).flat_map(|x| [x, 0.0 - x]).collect()
}

fn assert_agrees(name: &str, arity: usize, call: impl Fn(*mut mpfr_t, &[*const mpfr_t], rnd_t) -> i32) {
    for (format, precision) in [(Format::F64, "binary64"), (Format::F32, "binary32"), (Format::F16, "binary16")] {
        let (all, names) = (arguments(format), ["x", "x y", "x y z"][arity - 1]);
        let points = (0..all.len() * if arity == 1 { 1 } else { 9 }).map(|at| {
            let stride = [0, 1, 2, 3, 7, 14, 31, 50, 83][at / all.len()];
            Vec::from_iter((0..arity).map(|place| all[(at + place * stride) % all.len()]))
        });
        let points: Vec<_> = points.filter(|point| name != "atan2" || *point != [0.0; 2]).collect();
        for (direction, mode) in MODES {
            let text = format!("(FPCore ({names}) :precision {precision} :round {direction} ({name} {names}))");
            let program = Program::new(&text.parse().unwrap());
            for &strategy in Strategy::ALL {
                // Intervals take long to give up on a value that lies next to a float, such as tanh(1e300).
                let step = if strategy == Strategy::Fast { 1 } else { 13 };
                let some = points.iter().step_by(step);
                let outcomes = Evaluator::with(&program, strategy, Rounding::Correct).eval_many(some.clone());
                for (point, outcome) in some.zip(outcomes) {
                    let numbers: Vec<_> = point.iter().map(|&x| Float::with_val(53, x)).collect();
                    let operands: Vec<_> = numbers.iter().map(Float::as_raw).collect();
                    let expected = in_format(format, mode, |result| call(result, &operands, mode));
                    let may_differ = strategy != Strategy::Fast && outcome == Outcome::Unknown;
                    assert!(
                        may_differ || outcome == expected,
                        "{strategy}: {text} at {point:?}: {outcome:?}, not {expected:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_function_of_one_argument_rounds_as_mpfr_does_in_every_mode() {
    let functions = named!(Unary: exp exp2 exp10 expm1 log log2 log10 log1p sqrt cbrt rec_sqrt="rsqrt" sqr sin cos tan asin
        acos atan sinpi cospi tanpi sinh cosh tanh asinh acosh atanh erf erfc gamma="tgamma" rint rint="nearbyint"
        rint_floor="floor" rint_ceil="ceil" rint_trunc="trunc" rint_round="round");
    for (name, function) in functions {
        assert_agrees(name, 1, |result, x, mode| unsafe { function(result, x[0], mode) });
    }
    assert_agrees("fabs", 1, |result, x, mode| unsafe { mpfr::abs(result, x[0], mode) });
    assert_agrees("lgamma", 1, |result, x, mode| unsafe { mpfr::lgamma(result, &mut 0, x[0], mode) });
}

#[test]
fn every_function_of_several_arguments_does_too() {
    let functions =
        named!(Binary: add="+" sub="-" mul="*" div="/" pow hypot atan2 fmod remainder min="fmin" max="fmax" dim="fdim");
    for (name, function) in functions {
        assert_agrees(name, 2, |result, x, mode| unsafe { function(result, x[0], x[1], mode) });
    }
    assert_agrees("copysign", 2, |result, x, mode| unsafe { mpfr::copysign(result, x[0], x[1], mode) });
    assert_agrees("fma", 3, |result, x, mode| unsafe { mpfr::fma(result, x[0], x[1], x[2], mode) });
}

fn digits(text: &str, count: usize, direction: Direction) -> String {
    let core = Core::with_variables(text, &[""; 0]).unwrap().with_direction(direction);
    match Evaluator::new(&Program::new(&core)).eval_digits(&[], count).remove(0) {
        Digits::Value(decimal) => decimal.to_string(),
        other => format!("{other:?}"),
    }
}

#[test]
fn ten_thousand_digits_are_those_of_mpfr() {
    let value = (Float::with_val(40_000, Constant::Pi) * Float::with_val(40_000, 163).sqrt()).exp();
    let (_, expected, _) = value.to_sign_string_exp(10, Some(10_000));
    let expected = format!("{}.{}", &expected[..18], &expected[18..]);
    assert_eq!(digits("exp(pi*sqrt(163))", 10_000, Direction::NearestEven), expected);
}

#[test]
fn digits_are_right_on_ties_and_at_the_ends() {
    for (text, count, expected) in [
        ("0.15", 1, ["0.2", "0.1", "0.2", "0.1"]),
        ("-0.25", 1, ["-0.2", "-0.2", "-0.2", "-0.3"]),
        ("0.95", 1, ["1", "0.9", "1", "0.9"]),
        ("0.25 + 1e-3000", 1, ["0.3", "0.2", "0.3", "0.2"]),
        ("sqrt(2) * sqrt(0.02)", 3, ["0.200"; 4]),
        ("-sqrt(2) * sqrt(2)", 2, ["-2.0"; 4]),
        ("tanh(1e9)", 2, ["1.0", "0.99", "1.0", "0.99"]),
        ("sin(pi)", 3, ["0.00"; 4]),
        ("2^10000", 4, ["1.995e3010", "1.995e3010", "1.996e3010", "1.995e3010"]),
        ("-1 / 3e400", 2, ["-3.3e-401", "-3.3e-401", "-3.3e-401", "-3.4e-401"]),
        ("(1 + 1e-1000) - 1", 1, ["1e-1000"; 4]),
        ("tan(pi / 2)", 5, ["Invalid"; 4]),
    ] {
        assert_eq!(MODES.map(|(direction, _)| digits(text, count, direction)), expected, "{text}");
    }
}
