//! Sixteen digits in one SSE2 register.

use core::arch::x86_64::*;
use core::mem::transmute;

use super::eight::Eight;

/// Runs intrinsics that touch no memory.
macro_rules! sse2 {
    ($($body:tt)*) => {
        // SAFETY: this module is compiled only where SSE2 is enabled, and these intrinsics need nothing more.
        unsafe { $($body)* }
    };
}

/// Sixteen bytes in which the digits have the values 0 to 9 and other characters have more.
#[derive(Clone, Copy)]
pub struct Sixteen(__m128i);

impl Sixteen {
    #[inline]
    pub fn from_halves(first: Eight, second: Eight) -> Self {
        Self(sse2! { _mm_set_epi64x(second.0 as i64, first.0 as i64) })
    }

    #[inline]
    pub fn from_ascii(text: [u8; 16]) -> Self {
        let text = vector(text);
        Self(sse2! { _mm_xor_si128(text, _mm_set1_epi8(b'0' as i8)) })
    }

    #[inline]
    pub fn to_ascii(self) -> [u8; 16] {
        bytes(sse2! { _mm_xor_si128(self.0, _mm_set1_epi8(b'0' as i8)) })
    }

    /// The digits of `value` < 10^16.
    #[inline]
    pub fn from_value(value: u64) -> Self {
        Self::from_eights(value / 100_000_000, value % 100_000_000)
    }

    /// The digits of two numbers under 10^8.
    #[inline]
    pub fn from_eights(first: u64, second: u64) -> Self {
        // Each step halves the lanes, with the quotient first. The multipliers are ⌈2^40 / 10^4⌉, ⌈2^19 / 100⌉ and
        // ⌈2^16 / 10⌉, exact below 10^8, 10^4 and 10^2.
        Self(sse2! {
            let eights = _mm_set_epi64x(second as i64, first as i64);
            let quotients = _mm_srli_epi64::<40>(_mm_mul_epu32(eights, _mm_set1_epi64x(109_951_163)));
            let rests = _mm_sub_epi32(eights, _mm_mul_epu32(quotients, _mm_set1_epi64x(10_000)));
            let fours = _mm_or_si128(quotients, _mm_slli_epi64::<32>(rests));

            let quotients = _mm_srli_epi16::<3>(high_products(fours, _mm_set1_epi32(5243)));
            let rests = _mm_sub_epi16(fours, _mm_mullo_epi16(quotients, _mm_set1_epi32(100)));
            let twos = _mm_or_si128(quotients, _mm_slli_epi32::<16>(rests));

            // quotient + 256 · (two − 10 · quotient)
            let quotients = _mm_mulhi_epu16(twos, _mm_set1_epi16(6554));
            _mm_sub_epi16(_mm_slli_epi16::<8>(twos), _mm_mullo_epi16(quotients, _mm_set1_epi16(2559)))
        })
    }

    /// The number that sixteen digits spell.
    #[inline]
    pub fn value(self) -> u64 {
        let eights = sse2! {
            let twos = _mm_srli_epi16::<8>(_mm_mullo_epi16(self.0, _mm_set1_epi16(10 << 8 | 1)));
            let fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
            _mm_cvtsi128_si64(_mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000))) as u64
        };
        (eights & 0xFFFF_FFFF) * 100_000_000 + (eights >> 32)
    }

    /// A bit for each byte that is not a digit, the first byte's lowest.
    #[inline]
    pub fn non_digits(self) -> u32 {
        sse2! { _mm_movemask_epi8(_mm_adds_epu8(self.0, _mm_set1_epi8(0x76))) as u32 }
    }

    /// A bit for each digit that is not 0, the first digit's lowest.
    #[inline]
    pub fn non_zeros(self) -> u32 {
        sse2! { _mm_movemask_epi8(_mm_cmpgt_epi8(self.0, _mm_setzero_si128())) as u32 }
    }

    /// Turns all but the last `count` bytes, 0 to 16, into zeros.
    #[inline]
    pub fn keep_last(self, count: usize) -> Self {
        static EDGE: [[u8; 16]; 2] = [[0; 16], [0xFF; 16]];
        let mask = vector(*EDGE.as_flattened()[count..].first_chunk().expect("the count is at most 16"));
        Self(sse2! { _mm_and_si128(self.0, mask) })
    }

    /// Each byte is its own digit where `before` is set, and the digit before it where `after` is, or-ed with `fill`.
    #[inline]
    pub fn spread(self, before: &[u8; 16], after: &[u8; 16], fill: &[u8; 16]) -> [u8; 16] {
        let (before, after, fill) = (vector(*before), vector(*after), vector(*fill));
        bytes(sse2! {
            let moved = _mm_and_si128(_mm_slli_si128::<1>(self.0), after);
            _mm_or_si128(_mm_or_si128(_mm_and_si128(self.0, before), fill), moved)
        })
    }

    #[inline]
    pub fn last(self) -> u8 {
        (sse2! { _mm_extract_epi16::<7>(self.0) } >> 8) as u8
    }
}

#[inline]
fn bytes(vector: __m128i) -> [u8; 16] {
    // SAFETY: any sixteen bytes are a valid array.
    unsafe { transmute::<__m128i, [u8; 16]>(vector) }
}

#[inline]
fn vector(bytes: [u8; 16]) -> __m128i {
    // SAFETY: any sixteen bytes are a valid vector.
    unsafe { transmute::<[u8; 16], __m128i>(bytes) }
}

/// The upper half of each product of 16 bits. The optimiser would widen the intrinsic for this into several instructions.
#[inline]
fn high_products(mut x: __m128i, y: __m128i) -> __m128i {
    // SAFETY: the instruction is of SSE2, and touches only its operands. Where AVX is in use, a mixture would be slow.
    unsafe {
        #[cfg(target_feature = "avx")]
        core::arch::asm!("vpmulhuw {0}, {0}, {1}", inout(xmm_reg) x, in(xmm_reg) y, options(pure, nomem, nostack, preserves_flags));
        #[cfg(not(target_feature = "avx"))]
        core::arch::asm!("pmulhuw {0}, {1}", inout(xmm_reg) x, in(xmm_reg) y, options(pure, nomem, nostack, preserves_flags));
    }
    x
}
