//! MPFR's functions in the one shape that the evaluators use: into a number that already has its memory, rounded
//! in a given direction, returning whether the result is exact.

use std::cmp::Ordering;
use std::mem::MaybeUninit;

use gmp_mpfr_sys::{gmp, mpfr};
pub use rug::float::Round;
use rug::ops::AssignRound;
use rug::{Float, Rational};

pub const DOWN: Round = Round::Down;
pub const UP: Round = Round::Up;

#[inline]
fn raw(round: Round) -> mpfr::rnd_t {
    match round {
        Round::Down => mpfr::rnd_t::RNDD,
        Round::Up => mpfr::rnd_t::RNDU,
        _ => mpfr::rnd_t::RNDN,
    }
}

pub type Unary = fn(&mut Float, &Float, Round) -> bool;
pub type Binary = fn(&mut Float, &Float, &Float, Round) -> bool;

macro_rules! functions {
    (($($operand:ident),*): $($name:ident)+) => {
        functions!(@each ($($operand),*): $($name)+);
    };
    (@each $operands:tt: $($name:ident)+) => {
        $(functions!(@one $name $operands);)+
    };
    (@one $name:ident ($($operand:ident),*)) => {
        #[inline]
        pub fn $name(out: &mut Float, $($operand: &Float,)* round: Round) -> bool {
            // SAFETY: a `Float` is always an initialised MPFR number.
            unsafe { mpfr::$name(out.as_raw_mut(), $($operand.as_raw(),)* raw(round)) == 0 }
        }
    };
}

functions!((): const_pi);
functions!((x): set neg abs sqr sqrt cbrt exp exp2 expm1 log log2 log10 log1p);
functions!((x): sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh gamma digamma);
functions!((x): rint_floor rint_ceil rint_trunc rint_round rint_roundeven);
functions!((x, y): add sub mul div hypot min max dim fmod remainder);

/// It may abort or never return. Call `erf::erf` instead.
pub fn unguarded_erf(out: &mut Float, x: &Float, round: Round) -> bool {
    out.assign_round(x.erf_ref(), round).is_eq()
}

/// It may abort or never return. Call `erf::erfc` instead.
pub fn unguarded_erfc(out: &mut Float, x: &Float, round: Round) -> bool {
    out.assign_round(x.erfc_ref(), round).is_eq()
}

/// log |Γ(x)|.
pub fn lgamma(out: &mut Float, x: &Float, round: Round) -> bool {
    // SAFETY: both numbers are initialised, and the sign has a place to go.
    unsafe { mpfr::lgamma(out.as_raw_mut(), &mut 0, x.as_raw(), raw(round)) == 0 }
}

/// x^y. MPFR's general function is slow to notice the commonest exponents.
pub fn pow(out: &mut Float, x: &Float, y: &Float, round: Round) -> bool {
    let small = y.get_exp().is_some_and(|exponent| (0..=16).contains(&exponent));
    match y.to_i32_saturating().filter(|_| small && y.is_integer()) {
        Some(2) => sqr(out, x, round),
        // SAFETY: both numbers are initialised.
        Some(n) => unsafe { mpfr::pow_si(out.as_raw_mut(), x.as_raw(), n.into(), raw(round)) == 0 },
        None if small && *y == 0.5 => sqrt(out, x, round),
        // SAFETY: all three numbers are initialised.
        None => unsafe { mpfr::pow(out.as_raw_mut(), x.as_raw(), y.as_raw(), raw(round)) == 0 },
    }
}

/// The angle of (x, y), where a zero has no sign.
pub fn atan2(out: &mut Float, y: &Float, x: &Float, round: Round) -> bool {
    if let (Some(above), Some(along)) = (exponent(y), exponent(x))
        && x.is_sign_positive()
        && along - above > i64::from(out.prec())
    {
        // MPFR may need as many bits as the exponents differ by. Here |q − atan q| < |q|³ is under an ulp of q = y / x.
        div(out, y, x, round);
        if (round == DOWN) == y.is_sign_positive() && !out.is_zero() {
            if round == DOWN { out.next_down() } else { out.next_up() }
        }
        return false;
    }
    let (y_size, x_size) = (y.as_abs(), x.as_abs());
    let (y, x) = (if y.is_zero() { &*y_size } else { y }, if x.is_zero() { &*x_size } else { x });
    // SAFETY: all three numbers are initialised.
    unsafe { mpfr::atan2(out.as_raw_mut(), y.as_raw(), x.as_raw(), raw(round)) == 0 }
}

pub fn set_rational(out: &mut Float, value: &Rational, round: Round) -> bool {
    // SAFETY: both numbers are initialised.
    unsafe { mpfr::set_q(out.as_raw_mut(), value.as_raw(), raw(round)) == 0 }
}

/// Changes the precision and loses the value. The memory only ever grows.
#[inline]
pub fn set_precision(x: &mut Float, precision: u32) {
    if x.prec() != precision {
        // SAFETY: the number is initialised, and the precision is at least 1.
        unsafe { mpfr::set_prec(x.as_raw_mut(), precision.max(1).into()) }
    }
}

/// ⌊log₂ |x|⌋ + 1, unless x is zero or not finite.
#[inline]
pub fn exponent(x: &Float) -> Option<i64> {
    x.get_exp().map(i64::from)
}

/// The sign of x as an ordering against zero.
#[inline]
pub fn sign(x: &Float) -> Ordering {
    x.cmp0().unwrap_or(Ordering::Equal)
}

/// The words of a finite non-zero number's mantissa, least significant first. The top bit of the last is set.
#[inline]
pub fn words(x: &Float) -> &[u64] {
    debug_assert!(x.is_normal());
    // SAFETY: a number owns this many limbs, and they are all written unless it is zero, infinite or NaN.
    unsafe { std::slice::from_raw_parts((*x.as_raw()).d.as_ptr(), x.prec().div_ceil(64) as usize) }
}

/// Whether an integer is odd: its last set bit is the units bit.
pub fn is_odd(integer: &Float) -> bool {
    exponent(integer).is_some_and(|exponent| {
        let words = words(integer);
        let empty = words.iter().take_while(|&&word| word == 0).count();
        exponent == 64 * (words.len() - empty) as i64 - i64::from(words[empty].trailing_zeros())
    })
}

/// Multiplies by 2^places, which is exact unless it leaves the range of exponents.
pub fn scale(x: &mut Float, places: i64, round: Round) {
    let raw_x = x.as_raw_mut();
    // SAFETY: the number is initialised, and MPFR allows it to be both operand and result.
    unsafe { mpfr::mul_2si(raw_x, raw_x, places.clamp(-1 << 40, 1 << 40), raw(round)) };
}

/// The first `length` words after the point of |x| < 1, least significant first.
pub fn fraction_words(x: &Float, length: usize) -> Vec<u64> {
    let Some(exponent) = exponent(x) else { return vec![0; length] };
    let (words, skipped, offset) = (words(x), exponent.unsigned_abs() as usize / 64, exponent.unsigned_abs() % 64);
    // The word of the mantissa that would stand at a position from the point, but for `offset`.
    let at = |position: usize| words.get((words.len() + skipped).wrapping_sub(position)).copied().unwrap_or(0);
    (1..=length)
        .rev()
        .map(|position| ((u128::from(at(position - 1)) << 64 | u128::from(at(position))) >> offset) as u64)
        .collect()
}

/// Becomes the nearest to an integer in words, least significant first, times 2^exponent. Says in which direction.
pub fn set_words(out: &mut Float, words: &[u64], exponent: i64) -> Ordering {
    let mut integer = MaybeUninit::uninit();
    // SAFETY: the integer is a view of the words, which outlive it, and MPFR only reads it.
    let direction = unsafe {
        let integer = gmp::mpz_roinit_n(integer.as_mut_ptr(), words.as_ptr(), words.len() as _);
        mpfr::set_z_2exp(out.as_raw_mut(), integer, exponent, mpfr::rnd_t::RNDN)
    };
    direction.cmp(&0)
}
