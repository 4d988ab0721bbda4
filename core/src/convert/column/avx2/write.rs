//! Decimals as text. One shuffle puts the sign, the point and sixteen digits in place, and one more store adds the *tail*:
//! a seventeenth digit, an exponent and the separator.

use core::arch::asm;
use core::arch::x86_64::*;
use core::iter::zip;

use super::GROUPS;
use super::digits::{self, Decimals};
use super::vector::*;
use crate::convert::column::write_each;
use crate::convert::print::{MAX_SHORTEST, exponent_word, plain_points};
use crate::{Float, Format};

/// The most that a group needs, with the whole of its last store.
const GROUP_ROOM: usize = 3 * (MAX_SHORTEST + 1) + 32 + 1;

const LEAST_POINT: i32 = -5;

/// Where the digits go, and what surrounds them.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Shuffle {
    /// For each byte, which digit it is. If the top bit is set, it is none.
    digits: [u8; 32],
    fill: [u8; 32],
}

/// For each place of the point up to 16, without a sign and with one.
static SHUFFLES: [Shuffle; 44] = {
    let mut all = [Shuffle { digits: [0x80; 32], fill: [b'0'; 32] }; 44];
    let mut index = 0;
    while index < all.len() {
        let (point, sign, shuffle) = (LEAST_POINT + index as i32 / 2, index % 2, &mut all[index]);
        let (whole, zeros) = if point > 0 { (point as usize, 0) } else { (1, (1 - point) as usize) };
        let mut digit = 0;
        while digit < 16 {
            shuffle.digits[sign + zeros + digit + (zeros + digit >= whole) as usize] = digit as u8;
            digit += 1;
        }
        shuffle.fill[0] = if sign == 1 { b'-' } else { b'0' };
        shuffle.fill[sign + whole] = b'.';
        index += 1;
    }
    all
};

/// Four numbers that are ready to be stored.
#[derive(Clone, Copy)]
struct Pieces {
    /// Those of the even lanes, and of the odd ones.
    digits: [[[u8; 16]; 2]; 2],
    tails: [u64; 4],
    /// For each, in its first three bytes: which shuffle it takes, where its tail starts, and its length.
    places: [u8; 32],
}

avx2! {
    pub fn blocks<F: Float>(out: &mut [u8], values: &[F], separator: u8) -> (usize, usize) {
        let (mut count, mut length) = (0, 0);
        for block in values.as_chunks().0.chunks(GROUPS) {
            stages! {
                let unpacked = block => |group| digits::unpack(group);
                let scaled = unpacked => |group| digits::scale(F::FORMAT, group);
                let rounded = zip(unpacked, scaled) => |(unpacked, scaled)| digits::decide(F::FORMAT, unpacked, scaled);
                let decimals = zip(zip(unpacked, scaled), rounded) => |((x, y), z)| digits::align(F::FORMAT, x, y, z);
                let digits = decimals => |&Decimals { first, second, .. }| {
                    [eight_digits(first), if F::FORMAT == Format::F64 { eight_digits(second) } else { second }]
                };
                let pieces = zip(zip(unpacked, decimals), digits) => |((x, y), &z)| lay_out(F::FORMAT, x.floats, y, z, separator);
            }
            for ((group, rounded), pieces) in zip(zip(block, rounded), pieces) {
                let Some(out) = out[length..].first_chunk_mut() else { return (count, length) };
                let written = if rounded.is_doubtful { write_each(out, group, separator) } else { Some(store(out, pieces)) };
                (count, length) = (count + 4, length + written.expect("a group has room"));
            }
        }
        (count, length)
    }

    fn lay_out(format: Format, floats: Words, &Decimals { last, point, .. }: &Decimals, [first, second]: [Words; 2], separator: u8) -> Pieces {
        let (sign, last) = (right64::<63>(floats), if format == Format::F64 { last } else { zero() });
        let has_last = greater64(last, zero());
        let count = max32(count_digits(first, second), and(has_last, splat64(17)));

        let plain = plain_points(format);
        // Each lane's sign, in all its bits.
        let outside = or(sub32(point, splat32(*plain.start())), sub32(splat32(*plain.end()), point));
        let is_far = greater64(zero(), left64::<32>(outside));
        let (mut tails, mut tail_length, mut shown, mut place) = (splat64(separator.into()), splat32(1), zero(), point);
        if top_bits(is_far) != 0 {
            let [a, _, b, _, c, _, d, _] = Lanes::of(point);
            let words = and(is_far, [a, b, c, d].map(|point: i32| exponent_word(point - 1)).words());
            let length = right64::<56>(words);
            tails = or(words, _mm256_sllv_epi64(tails, left64::<3>(length)));
            (tail_length, place) = (add32(tail_length, length), choose8(is_far, splat32(1), point));
            // One digit before an exponent has no `.0`.
            shown = left64::<1>(and(is_far, equal64(count, splat64(1))));
        }
        let zeros = max32(sub32(splat32(1), place), zero());
        let shown = add32(add32(shown, zeros), max32(count, add32(place, splat32(1))));
        let end = add32(add32(sign, splat32(1)), shown);

        let with_last = or(left64::<8>(tails), or(last, splat64(b'0'.into())));
        let tails = choose8(has_last, with_last, tails);
        let shuffle = add32(left64::<1>(sub32(place, splat32(LEAST_POINT))), sign);
        let places = or(or(shuffle, left64::<8>(add32(end, has_last))), left64::<16>(add32(end, tail_length)));
        let digits = [_mm256_unpacklo_epi64(first, second), _mm256_unpackhi_epi64(first, second)];
        Pieces { digits: digits.map(Lanes::of), tails: Lanes::of(tails), places: Lanes::of(places) }
    }

    /// The digits of each number under 10^8, in the bytes of its lane. `Sixteen::from_eights` explains the multipliers.
    fn eight_digits(numbers: Words) -> Words {
        let quotients = right64::<40>(_mm256_mul_epu32(numbers, splat64(109_951_163)));
        let fours = or(quotients, left64::<32>(sub32(numbers, _mm256_mul_epu32(quotients, splat64(10_000)))));
        let quotients = _mm256_srli_epi16::<3>(high_products16(fours, splat32(5243)));
        let rests = _mm256_sub_epi16(fours, _mm256_mullo_epi16(quotients, splat32(100)));
        let twos = or(quotients, _mm256_slli_epi32::<16>(rests));
        let quotients = high_products16(twos, splat16(6554));
        _mm256_sub_epi16(_mm256_slli_epi16::<8>(twos), _mm256_mullo_epi16(quotients, splat16(2559)))
    }

    /// The place from 1 of the last of sixteen digits that is not 0.
    fn count_digits(first: Words, second: Words) -> Words {
        let places = |digits, from: i64| _mm256_sign_epi8(splat64(0x0807_0605_0403_0201 + from * 0x0101_0101_0101_0101), digits);
        let most = max8(places(first, 0), places(second, 8));
        let most = max8(most, left64::<32>(most));
        let most = max8(most, left64::<16>(most));
        right64::<56>(max8(most, left64::<8>(most)))
    }

    fn store(out: &mut [u8; GROUP_ROOM], Pieces { digits, tails, places }: &Pieces) -> usize {
        let mut start = 0;
        for lane in 0..4 {
            let [shuffle, tail_start, length] = [0, 1, 2].map(|byte| usize::from(places[8 * lane + byte]));
            debug_assert!(shuffle < SHUFFLES.len() && tail_start < length && length <= MAX_SHORTEST + 1);
            // SAFETY: whatever the digits are, the point's place is from −5 to 16 and there are at most 17 of them. So the
            // shuffle is in the table, and the text is no longer than `GROUP_ROOM` allows for.
            unsafe {
                let Shuffle { digits: order, fill } = SHUFFLES.get_unchecked(shuffle);
                let text = or(_mm256_shuffle_epi8([digits[lane % 2][lane / 2]; 2].words(), order.words()), fill.words());
                out.as_mut_ptr().add(start).cast::<Words>().write_unaligned(text);
                out.as_mut_ptr().add(start + tail_start).cast::<u64>().write_unaligned(tails[lane]);
            }
            start += length;
        }
        start
    }

    /// The optimiser would widen the intrinsic for this into several instructions.
    fn high_products16(mut x: Words, y: Words) -> Words {
        // SAFETY: the instruction is of AVX2, and touches only its operands.
        unsafe { asm!("vpmulhuw {0}, {0}, {1}", inout(ymm_reg) x, in(ymm_reg) y, options(pure, nomem, nostack, preserves_flags)) };
        x
    }
}
