//! Plain names for the instructions, and the few steps that reading and writing share.
//!
//! A number at the end of a name is the width of its lanes in bits. Small integers are kept in the low half of each lane of
//! 64, and the high half is then arbitrary.

use core::arch::x86_64::*;
pub use core::arch::x86_64::{
    __m256d as Doubles, __m256i as Words, _mm256_add_epi32 as add32, _mm256_add_epi64 as add64, _mm256_add_pd as add,
    _mm256_and_pd as masked, _mm256_and_si256 as and, _mm256_andnot_pd as unless, _mm256_andnot_si256 as and_not,
    _mm256_castpd_si256 as bits, _mm256_castsi256_pd as from_bits, _mm256_cmpeq_epi8 as equal8,
    _mm256_cmpeq_epi64 as equal64, _mm256_cmpgt_epi32 as greater32, _mm256_cmpgt_epi64 as greater64,
    _mm256_fmadd_pd as mul_add, _mm256_fmsub_pd as mul_sub, _mm256_fnmadd_pd as sub_mul,
    _mm256_madd_epi16 as pair_sums16, _mm256_maddubs_epi16 as pair_sums8, _mm256_max_epi32 as max32,
    _mm256_max_epu8 as max8, _mm256_mul_pd as mul, _mm256_or_si256 as or, _mm256_set1_epi8 as splat8,
    _mm256_set1_epi16 as splat16, _mm256_set1_epi32 as splat32, _mm256_set1_epi64x as splat64, _mm256_set1_pd as splat,
    _mm256_setzero_si256 as zero, _mm256_slli_epi64 as left64, _mm256_srli_epi64 as right64, _mm256_sub_epi32 as sub32,
    _mm256_sub_epi64 as sub64, _mm256_sub_pd as sub, _mm256_xor_si256 as xor,
};
use core::mem::transmute;

use crate::convert::powers::{LOG2_10, MAX_POWER, power_of_ten};

/// A power of ten divided by a power of two, to lie in [1, 2). The first double has its first 53 bits, and the second,
/// which is under 2^−52, has the rest. Their sum is within 2^−104 of it.
static POWERS: [Pair; 2 * MAX_POWER as usize + 1] = {
    let mut pairs = [Pair([0.0; 2]); 2 * MAX_POWER as usize + 1];
    let mut index = 0;
    while index < pairs.len() {
        let mantissa = power_of_ten(index as i32 - MAX_POWER).0;
        let (high, low) = ((mantissa >> 75) as u64, (mantissa >> 11) as u64);
        pairs[index] = Pair([high as f64 / (1_u64 << 52) as f64, low as f64 / (1_u128 << 116) as f64]);
        index += 1;
    }
    pairs
};

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Pair([f64; 2]);

/// A double of less than 2^51 in size plus this is rounded to a whole number, whose low bits are the sum's.
pub const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Views between a register and an array of the same size.
pub trait Lanes: Copy {
    fn words(self) -> Words;
    fn of(words: Words) -> Self;
}

macro_rules! lanes {
    ($($array:ty),+) => {$(
        impl Lanes for $array {
            #[inline(always)]
            fn words(self) -> Words {
                // SAFETY: both are 32 bytes with no invalid values.
                unsafe { transmute(self) }
            }

            #[inline(always)]
            fn of(words: Words) -> Self {
                // SAFETY: as above.
                unsafe { transmute(words) }
            }
        }
    )+};
}
lanes!([u8; 32], [u64; 4], [i32; 8], [[u8; 16]; 2], [[f64; 2]; 2], [[i32; 4]; 2]);

avx2! {
    /// The two doubles of each of four powers of ten.
    pub fn powers_of_ten(powers: [i32; 4]) -> (Doubles, Doubles) {
        let pair = |lane: usize| POWERS[(powers[lane] + MAX_POWER) as usize].0;
        let (even, odd) = (from_bits([pair(0), pair(2)].words()), from_bits([pair(1), pair(3)].words()));
        (_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd))
    }

    /// ⌊log₂ 10^power⌋.
    pub fn log2_pow10(power: Words) -> Words {
        _mm256_srai_epi32::<15>(_mm256_mul_epi32(power, splat64(LOG2_10.into())))
    }

    pub fn less(x: Doubles, y: Doubles) -> Doubles {
        _mm256_cmp_pd::<_CMP_LT_OQ>(x, y)
    }

    pub fn abs(x: Doubles) -> Doubles {
        unless(splat(-0.0), x)
    }

    /// The nearest whole number.
    pub fn round(x: Doubles) -> Doubles {
        _mm256_round_pd::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>(x)
    }

    /// By the top bit of each lane of the mask.
    pub fn choose(mask: Doubles, yes: Doubles, no: Doubles) -> Doubles {
        _mm256_blendv_pd(no, yes, mask)
    }

    /// By the top bit of each byte of the mask.
    pub fn choose8(mask: Words, yes: Words, no: Words) -> Words {
        _mm256_blendv_epi8(no, yes, mask)
    }

    /// The top bit of each byte, the first byte's lowest.
    pub fn top_bits(mask: Words) -> u32 {
        _mm256_movemask_epi8(mask) as u32
    }

    /// The top bit of each byte that is more than 9.
    pub fn non_digits(values: Words) -> Words {
        _mm256_adds_epu8(values, splat8(0x76))
    }
}
