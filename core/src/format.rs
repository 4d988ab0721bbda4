//! The binary float formats, each described once as data, and the Rust types that hold them.

use core::fmt;

/// An IEEE 754 binary format. Its methods take and give bit patterns in the low bits of a `u64`.
///
/// ```
/// use lastbit_core::Format;
///
/// assert_eq!(Format::F16.round(0.1), 0x2E66);
/// assert_eq!(Format::F16.to_f64(0x2E66), 0.0999755859375);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    /// binary64, with 53 bits of precision.
    F64,
    /// binary32, with 24.
    F32,
    /// binary16, with 11.
    F16,
    /// bfloat16, with 8.
    BF16,
}

struct Layout {
    name: &'static str,
    width: u32,
    precision: u32,
}

/// The magnitude of a finite float: `mantissa · 2^exponent`, with the hidden bit made explicit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binary {
    pub mantissa: u64,
    pub exponent: i32,
}

impl Format {
    /// Every format, widest first.
    pub const ALL: &[Format] = &[Format::F64, Format::F32, Format::F16, Format::BF16];

    #[inline]
    const fn layout(self) -> Layout {
        match self {
            Format::F64 => Layout { name: "f64", width: 64, precision: 53 },
            Format::F32 => Layout { name: "f32", width: 32, precision: 24 },
            Format::F16 => Layout { name: "f16", width: 16, precision: 11 },
            Format::BF16 => Layout { name: "bf16", width: 16, precision: 8 },
        }
    }

    /// `f64`, `f32`, `f16` or `bf16`.
    pub const fn name(self) -> &'static str {
        self.layout().name
    }

    /// The number of bits in a pattern.
    #[inline]
    pub const fn width(self) -> u32 {
        self.layout().width
    }

    /// The number of significant bits, the hidden one included.
    #[inline]
    pub const fn precision(self) -> u32 {
        self.layout().precision
    }

    /// The least positive float is 2 to this power.
    #[inline]
    pub const fn min_exponent(self) -> i32 {
        3 - self.max_exponent() - self.precision() as i32
    }

    /// Every finite float is less than 2 to this power.
    #[inline]
    pub const fn max_exponent(self) -> i32 {
        1 << (self.width() - self.precision() - 1)
    }

    /// The pattern of −0.
    #[inline]
    pub const fn sign_bit(self) -> u64 {
        1 << (self.width() - 1)
    }

    /// The pattern of +∞. The finite magnitudes are the patterns below it, in order.
    #[inline]
    pub const fn infinity(self) -> u64 {
        self.sign_bit() - self.hidden_bit()
    }

    /// The value of a pattern. An `f64` holds every value of every format exactly.
    pub fn to_f64(self, bits: u64) -> f64 {
        let (negative, magnitude) = self.split(bits);
        let wide = match magnitude {
            _ if self == Format::F64 => magnitude,
            0 => 0,
            _ if magnitude == self.infinity() => Format::F64.infinity(),
            _ if magnitude > self.infinity() => Format::F64.nan(),
            _ => Format::F64.nearest(self.unpack(magnitude)),
        };
        f64::from_bits(Format::F64.signed(negative, wide))
    }

    /// The pattern nearest to `value`, ties to even.
    pub fn round(self, value: f64) -> u64 {
        let (negative, magnitude) = Format::F64.split(value.to_bits());
        let narrow = match magnitude {
            _ if self == Format::F64 => magnitude,
            0 => 0,
            _ if value.is_nan() => self.nan(),
            _ => self.nearest(Format::F64.unpack(magnitude)),
        };
        self.signed(negative, narrow)
    }

    /// The place of a pattern among the floats: neighbours differ by 1, and both zeros are 0.
    #[inline]
    pub const fn ordinal(self, bits: u64) -> i64 {
        let (negative, magnitude) = self.split(bits);
        if negative { -(magnitude as i64) } else { magnitude as i64 }
    }

    /// The pattern at an [ordinal](Self::ordinal).
    #[inline]
    pub const fn from_ordinal(self, ordinal: i64) -> u64 {
        self.signed(ordinal < 0, ordinal.unsigned_abs())
    }

    #[inline]
    pub(crate) const fn hidden_bit(self) -> u64 {
        1 << (self.precision() - 1)
    }

    #[inline]
    pub(crate) const fn nan(self) -> u64 {
        self.infinity() | self.hidden_bit() >> 1
    }

    /// The sign and the magnitude of a pattern.
    #[inline]
    pub(crate) const fn split(self, bits: u64) -> (bool, u64) {
        (bits & self.sign_bit() != 0, bits & (self.sign_bit() - 1))
    }

    #[inline]
    pub(crate) const fn signed(self, negative: bool, magnitude: u64) -> u64 {
        (negative as u64) << (self.width() - 1) | magnitude
    }

    #[inline]
    pub(crate) const fn unpack(self, magnitude: u64) -> Binary {
        let steps = (magnitude >> (self.precision() - 1)).saturating_sub(1);
        Binary { mantissa: magnitude - (steps << (self.precision() - 1)), exponent: self.min_exponent() + steps as i32 }
    }

    /// The inverse of `unpack`. A mantissa that rounding has carried to 2^precision packs correctly, and anything
    /// too large is infinite, for exponents up to 2,048.
    #[inline]
    pub(crate) fn pack(self, Binary { mantissa, exponent }: Binary) -> u64 {
        let steps = (exponent - self.min_exponent()) as u64;
        ((steps << (self.precision() - 1)) + mantissa).min(self.infinity())
    }

    /// The magnitude nearest to a non-zero `value`, ties to even. If the mantissa has at least 55 bits, its last
    /// may be a sticky bit.
    #[inline]
    pub(crate) fn nearest(self, value: Binary) -> u64 {
        let zeros = value.mantissa.leading_zeros();
        let (top, exponent) = (value.mantissa << zeros, value.exponent - zeros as i32);
        let unit = (exponent + 64 - self.precision() as i32).max(self.min_exponent());
        let dropped = (unit - exponent) as u32;
        if dropped > 64 {
            return 0;
        }
        let (kept, rest) = (top >> 1 >> (dropped - 1), top << (64 - dropped));
        let mantissa = kept + u64::from(rest > (1 << 63) - (kept & 1));
        self.pack(Binary { mantissa, exponent: unit.min(self.max_exponent()) })
    }
}

#[cfg(feature = "real")]
impl Format {
    /// The same as `nearest` in any direction, for a number of this sign.
    #[inline]
    pub(crate) fn rounded(self, value: Binary, direction: crate::Direction, is_negative: bool) -> u64 {
        let nearest = self.nearest(value);
        if direction == crate::Direction::NearestEven {
            return nearest;
        }
        // With their top bits in one place, two magnitudes compare by exponent and then by mantissa.
        let key = |Binary { mantissa, exponent }| {
            (exponent - mantissa.leading_zeros() as i32, mantissa << mantissa.leading_zeros())
        };
        let side = match nearest {
            0 => core::cmp::Ordering::Less,
            _ if nearest == self.infinity() => core::cmp::Ordering::Greater,
            _ => key(self.unpack(nearest)).cmp(&key(value)),
        };
        if direction.is_outward(is_negative) {
            nearest + u64::from(side.is_lt())
        } else {
            nearest - u64::from(side.is_gt())
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A type that can be parsed and printed: `f64`, `f32`, and with the feature `half`, `f16` and `bf16`.
pub trait Float: Copy + sealed::Sealed {
    /// The type's format.
    const FORMAT: Format;

    /// The bit pattern.
    fn to_pattern(self) -> u64;

    /// The float with this bit pattern. Bits above the format's width are ignored.
    fn from_pattern(bits: u64) -> Self;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! float {
    ($type:ty, $format:ident) => {
        impl sealed::Sealed for $type {}

        impl Float for $type {
            const FORMAT: Format = Format::$format;

            #[inline]
            fn to_pattern(self) -> u64 {
                self.to_bits().into()
            }

            #[inline]
            fn from_pattern(bits: u64) -> Self {
                Self::from_bits(bits as _)
            }
        }
    };
}

float!(f64, F64);
float!(f32, F32);
#[cfg(feature = "half")]
float!(half::f16, F16);
#[cfg(feature = "half")]
float!(half::bf16, BF16);
