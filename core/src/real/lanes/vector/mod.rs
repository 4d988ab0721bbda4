//! Several doubles at a time. All that runs in lanes is written on [`Vector`], once for every processor.

#[cfg(target_arch = "x86_64")]
pub mod avx2;
mod portable;

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

/// A vector is two registers, so that the processor has a second chain of work while the first one waits.
const REGISTERS: usize = 2;
/// The most lanes that a vector has on any processor.
pub const MAX_LANES: usize = 8;

const SIGN: f64 = -0.0;
/// A whole number that is added to this ends up in the low bits of the sum.
const SHIFTER: f64 = (1_u64 << 52) as f64;

/// What a processor must supply. Each operation gives the same bits on all of them, apart from those of a NaN. A
/// comparison gives all ones or all zeros in each lane.
pub trait Register: Copy + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe + 'static {
    const LANES: usize;

    /// Runs `work` in a function of its own, which may use this processor's instructions. Only code that is inlined into
    /// it can, so `work` and all that it calls must be `#[inline(always)]`, or enter again.
    fn enter<T>(work: impl FnOnce() -> T) -> T;

    fn splat(value: f64) -> Self;
    fn load(values: &[f64]) -> Self;
    fn store(self, values: &mut [f64]);
    /// From four numbers for each lane to a register for each of the four.
    fn transpose(rows: &[&[[f64; 4]; 4]], quarter: usize) -> [Self; 4];
    /// The sign of each lane, as a bit.
    fn signs(self) -> u32;

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    /// Ties go to even.
    fn round(self) -> Self;
    fn floor(self) -> Self;
    /// With a NaN on either side, these two give `other`.
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;

    fn less(self, other: Self) -> Self;
    fn equal(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn select(self, yes: Self, no: Self) -> Self;
    /// These two shift each lane's bits by the 52 of a fraction.
    fn shift_up(self) -> Self;
    fn shift_down(self) -> Self;
}

/// Something that can be made for any kind of register.
pub trait Maker {
    type Made;

    fn make<R: Register>(&self) -> Self::Made;
}

#[derive(Clone, Copy)]
pub struct Vector<R>([R; REGISTERS]);

/// A truth for each lane.
#[derive(Clone, Copy)]
pub struct Mask<R>([R; REGISTERS]);

/// One operation on each of the registers. A closure here might not be inlined.
macro_rules! each {
    ($method:ident($($operand:expr),+)) => {
        [R::$method($($operand.0[0]),+), R::$method($($operand.0[1]),+)]
    };
}

impl<R: Register> From<f64> for Vector<R> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([R::splat(value); REGISTERS])
    }
}

macro_rules! methods {
    ($($name:ident($($operand:ident),*) -> $result:ident;)+) => {$(
        #[inline(always)]
        pub fn $name(self $(, $operand: impl Into<Self>)*) -> $result<R> {
            $(let $operand = $operand.into();)*
            $result(each!($name(self $(, $operand)*)))
        }
    )+};
}

impl<R: Register> Vector<R> {
    pub const LANES: usize = REGISTERS * R::LANES;

    methods! {
        mul_add(factor, term) -> Vector;
        sqrt() -> Vector;
        round() -> Vector;
        floor() -> Vector;
        min(other) -> Vector;
        max(other) -> Vector;
        less(other) -> Mask;
        equal(other) -> Mask;
    }

    #[inline(always)]
    pub fn load(values: &[f64]) -> Self {
        Self([R::load(values), R::load(&values[R::LANES..])])
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        self.0[0].store(values);
        self.0[1].store(&mut values[R::LANES..]);
    }

    /// One quarter of each lane's row of a table.
    #[inline(always)]
    pub fn transpose(rows: &[&[[f64; 4]; 4]; MAX_LANES], quarter: usize) -> [Self; 4] {
        let ([a, b, c, d], [e, f, g, h]) = (R::transpose(rows, quarter), R::transpose(&rows[R::LANES..], quarter));
        [Self([a, e]), Self([b, f]), Self([c, g]), Self([d, h])]
    }

    /// Each lane as an index, for whole numbers from 0 to 2^32.
    #[inline(always)]
    pub fn indices(self) -> [usize; MAX_LANES] {
        let (mut shifted, mut indices) = ([0.0; MAX_LANES], [0; MAX_LANES]);
        (self + SHIFTER).store(&mut shifted);
        for lane in 0..Self::LANES {
            indices[lane] = shifted[lane].to_bits() as u32 as usize;
        }
        indices
    }

    /// The greatest lane that is not a NaN.
    #[inline(always)]
    pub fn greatest(self) -> f64 {
        let mut lanes = [f64::NEG_INFINITY; MAX_LANES];
        self.store(&mut lanes);
        lanes.into_iter().fold(f64::NEG_INFINITY, |most, lane| if lane > most { lane } else { most })
    }

    #[inline(always)]
    pub fn more(self, other: impl Into<Self>) -> Mask<R> {
        other.into().less(self)
    }

    /// A NaN becomes `least`.
    #[inline(always)]
    pub fn clamp(self, least: f64, most: f64) -> Self {
        self.max(least).min(most)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(each!(and(self, Self::from(f64::from_bits(u64::MAX >> 1)))))
    }

    /// It is negated in the lanes where `sign` has its sign bit set.
    #[inline(always)]
    pub fn times_sign(self, sign: Self) -> Self {
        Self(each!(xor(self, Self(each!(and(sign, Self::from(SIGN)))))))
    }

    /// ⌊log₂⌋ of a positive normal number.
    #[inline(always)]
    pub fn exponent(self) -> Self {
        Self(each!(or(Self(each!(shift_down(self))), Self::from(SHIFTER)))) - (SHIFTER + 1023.0)
    }

    /// 2 to a whole number from −1022 to 1023.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let biased = self + (SHIFTER + 1023.0);
        Self(each!(shift_up(biased)))
    }

    /// The rounded sum and its error, which is exact (Knuth's two-sum).
    #[inline(always)]
    pub fn two_sum(self, other: Self) -> (Self, Self) {
        let sum = self + other;
        let share = sum - self;
        (sum, (self - (sum - share)) + (other - share))
    }

    /// The same, where `other` is no larger than `self` (Dekker's).
    #[inline(always)]
    pub fn quick_two_sum(self, other: Self) -> (Self, Self) {
        let sum = self + other;
        (sum, other - (sum - self))
    }

    /// The rounded product and its error, which is exact unless it underflows.
    #[inline(always)]
    pub fn two_product(self, other: Self) -> (Self, Self) {
        let product = self * other;
        (product, self.mul_add(other, -product))
    }
}

impl<R: Register> Mask<R> {
    #[inline(always)]
    pub fn select(self, yes: impl Into<Vector<R>>, no: impl Into<Vector<R>>) -> Vector<R> {
        let (yes, no) = (yes.into(), no.into());
        Vector(each!(select(self, yes, no)))
    }

    /// A bit for each lane.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.0[0].signs() | self.0[1].signs() << R::LANES
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0[0].or(self.0[1]).signs() != 0
    }
}

macro_rules! operators {
    ($type:ident: $($operator:ident $method:ident $operation:ident),+) => {$(
        impl<R: Register, T: Into<Self>> $operator<T> for $type<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let other = other.into();
                Self(each!($operation(self, other)))
            }
        }
    )+};
}
operators!(Vector: Add add add, Sub sub sub, Mul mul mul, Div div div);
operators!(Mask: BitAnd bitand and, BitOr bitor or, BitXor bitxor xor);

impl<R: Register> Neg for Vector<R> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(each!(xor(self, Self::from(SIGN))))
    }
}

impl<R: Register> Not for Mask<R> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(each!(xor(self, Vector::<R>::from(f64::from_bits(u64::MAX)))))
    }
}
