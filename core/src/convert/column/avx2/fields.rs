//! Four fields of a text, taken apart into signs, digits and powers of ten.

use core::arch::x86_64::*;

use super::vector::*;
use crate::convert::powers::MAX_POWER;

/// The most bytes in a mantissa, which is one register.
const MAX_SIZE: usize = 32;
/// So many bytes before a field's end are loaded with it, and so many after its start.
pub const BEFORE: usize = MAX_SIZE + 1;
pub const AFTER: usize = 8;

#[repr(align(32))]
struct Masks([[u8; 32]; MAX_SIZE + 1]);

/// The last so many bytes, and at least one. So a field with no digits shows a byte that is not one.
static LAST: Masks = {
    let (mut masks, mut index) = ([[0; 32]; MAX_SIZE + 1], 0);
    while index < 32 * masks.len() {
        let (count, byte) = (index / 32, index % 32);
        masks[count][byte] = if byte + count >= 32 || byte == 31 { 0xFF } else { 0 };
        index += 1;
    }
    Masks(masks)
};

/// A part of a text with room for the loads around each field: it has `BEFORE` bytes before the first, and `AFTER` after
/// the separator of the last.
#[derive(Clone, Copy)]
pub struct Window<'a>(pub &'a [u8]);

impl Window<'_> {
    /// # Safety
    /// The bytes must lie in the window.
    #[inline(always)]
    unsafe fn at<const N: usize>(self, start: usize) -> [u8; N] {
        debug_assert!(start + N <= self.0.len());
        // SAFETY: the caller promises it.
        unsafe { self.0.as_ptr().add(start).cast::<[u8; N]>().read_unaligned() }
    }
}

/// Where the mantissas of four fields lie, and what surrounds them.
#[derive(Clone, Copy)]
pub struct Fields {
    ends: [i32; 8],
    /// Without the sign, and with the point.
    sizes: [i32; 8],
    exponents: [i32; 8],
    /// The sign bit of a double.
    pub signs: Words,
    pub is_doubtful: bool,
}

/// Four of `digits · 10^power`.
#[derive(Clone, Copy)]
pub struct Numbers {
    /// The digits in four groups of eight: the first and the third, and then the second and the fourth.
    pub eights: [[[i32; 4]; 2]; 2],
    pub powers: [i32; 4],
    pub is_doubtful: bool,
}

avx2! {
    /// # Safety
    /// `separators` must rise, and be those around four fields of the window.
    pub unsafe fn split(window: Window, separators: &[u16; 5], has_exponents: bool) -> Fields {
        let [a, b, c, d, e] = separators.map(usize::from);
        let (before, mut ends) = ([a, b, c, d].map(|at| at as u64).words(), [b, c, d, e].map(|at| at as u64).words());
        // SAFETY: these bytes follow a field's start, or come before its end.
        let word = |start: usize| u64::from_le_bytes(unsafe { window.at(start) });
        let firsts = and([a, b, c, d].map(|at| word(at + 1)).words(), splat64(0xFF));
        let is_negative = equal64(firsts, splat64(b'-'.into()));
        let is_signed = or(is_negative, equal64(firsts, splat64(b'+'.into())));
        let mut sizes = add64(sub64(ends, before), sub64(is_signed, splat64(1)));
        let (mut exponents, mut doubts) = (zero(), zero());
        if has_exponents {
            let lengths;
            (exponents, lengths, doubts) = exponent([b, c, d, e].map(|at| word(at - 8)).words(), sizes);
            (ends, sizes) = (sub64(ends, lengths), sub64(sizes, lengths));
        }
        let is_long = greater32(sizes, splat64(MAX_SIZE as i64));
        Fields {
            ends: Lanes::of(ends),
            sizes: Lanes::of(and_not(is_long, sizes)),
            exponents: Lanes::of(exponents),
            signs: left64::<63>(is_negative),
            is_doubtful: top_bits(or(doubts, is_long)) != 0,
        }
    }

    /// The exponent in the last eight bytes of each field, and its length with its mark. The top bit of some byte of the third
    /// result is set if one is malformed, or large.
    fn exponent(lasts: Words, sizes: Words) -> (Words, Words, Words) {
        let own = and_not(_mm256_srlv_epi64(splat64(-1), left64::<3>(sizes)), lasts);
        let marks = equal8(or(own, splat8(0x20)), splat8(b'e' as i8));
        let suffix = or(marks, sub64(zero(), marks));
        let is_next = |sign: u8| and(equal8(own, splat8(sign as i8)), left64::<8>(marks));
        let (minus, plus) = (is_next(b'-'), is_next(b'+'));
        let places = and_not(or(minus, plus), left64::<8>(suffix));
        let digits = and(xor(own, splat8(b'0' as i8)), places);
        let size = right64::<32>(pair_sums16(pair_sums8(digits, splat16(1 << 8 | 10)), splat32(1 << 16 | 100)));

        let is_large = greater32(size, splat64(i64::from(MAX_POWER) - MAX_SIZE as i64));
        let lacks_last = and(and_not(places, suffix), splat64(i64::MIN));
        let doubts = or(or(non_digits(digits), left64::<32>(places)), or(lacks_last, is_large));
        let sign = or(equal64(minus, zero()), splat32(1));
        let value = _mm256_sign_epi32(and_not(is_large, size), sub32(zero(), sign));
        (value, _mm256_sad_epu8(and(suffix, splat8(1)), zero()), doubts)
    }

    /// # Safety
    /// The fields must be those of this window.
    pub unsafe fn mantissas(window: Window, Fields { ends, sizes, exponents, .. }: &Fields) -> Numbers {
        let (mut fours, mut powers, mut greatest) = ([zero(); 4], [0; 4], zero());
        for lane in 0..4 {
            let (end, size) = (ends[2 * lane] as u32 as usize, sizes[2 * lane] as u32);
            // SAFETY: a mantissa ends within its field, and neither its size nor its places can be over 32.
            let (bytes, last) = unsafe {
                (|back: usize| window.at::<32>(end - back).words(), |count: u32| LAST.0.get_unchecked(count as usize).words())
            };
            let places = top_bits(equal8(bytes(32), splat8(b'.' as i8))).leading_zeros();
            let has_point = places < size;
            // What comes before the point moves up into its place.
            let joined = choose8(last(places), bytes(32), bytes(BEFORE));
            let digits = and(xor(joined, splat8(b'0' as i8)), last(size - u32::from(has_point)));
            greatest = max8(greatest, digits);
            fours[lane] = pair_sums16(pair_sums8(digits, splat16(1 << 8 | 10)), splat32(1 << 16 | 100));
            powers[lane] = exponents[2 * lane] - core::hint::select_unpredictable(has_point, places as i32, 0);
        }
        let eights = |x, y| _mm256_castsi256_ps(pair_sums16(_mm256_packus_epi32(x, y), splat32(1 << 16 | 10_000)));
        let (x, y) = (eights(fours[0], fours[1]), eights(fours[2], fours[3]));
        let eights = [_mm256_shuffle_ps::<0b10_00_10_00>(x, y), _mm256_shuffle_ps::<0b11_01_11_01>(x, y)];
        let eights = eights.map(|own| Lanes::of(_mm256_castps_si256(own)));
        Numbers { eights, powers, is_doubtful: top_bits(non_digits(greatest)) != 0 }
    }
}
