//! A text, a window at a time: its separators are found first, and then its fields become floats.

use core::arch::x86_64::*;

use super::GROUPS;
use super::fields::{self, AFTER, BEFORE, Numbers, Window};
use super::vector::*;
use crate::convert::column::{ColumnError, Reader};
use crate::{Float, Format};

/// The most chunks of 64 bytes in a window.
const CHUNKS: usize = 48;
/// So many separators of a chunk are noted with no branch, whether or not it has them.
const AT_ONCE: usize = 5;
/// A shorter text is not worth a window.
pub const LEAST_TEXT: usize = 256;

/// A scaling errs by less than 2^−101 of itself. So one that rounds alike when moved by this share is right.
const MARGIN: f64 = 1.0 / (1_u128 << 90) as f64;

avx2! {
    pub fn windows<F: Float>(reader: &mut Reader<F>) -> Result<(), ColumnError> {
        let mut separators = [0; 1 + 64 * CHUNKS + AT_ONCE];
        reader.read_until(BEFORE)?;
        while let Some(rest) = reader.text.get(reader.position..reader.text.len() - AFTER).filter(|rest| rest.len() >= 128) {
            let origin = reader.position - BEFORE;
            let (window, chunks) = (Window(&reader.text[origin..]), rest.as_chunks().0);
            let (count, has_exponents) = find(&chunks[..chunks.len().min(CHUNKS)], reader.separator, &mut separators);
            let groups = count.min(reader.values.len() - reader.index) / 4;
            if groups == 0 {
                reader.read_until(reader.position + 64 * CHUNKS)?;
            }
            for first in (0..groups).step_by(GROUPS) {
                let around = || separators[4 * first..=4 * groups].array_windows::<5>().step_by(4);
                stages! {
                    // SAFETY: `find` gave the separators in order, from a part of the text that leaves room around it.
                    let fields = around() => |around| unsafe { fields::split(window, around, has_exponents) };
                    // SAFETY: they have just been split from this window.
                    let numbers = fields => |fields| unsafe { fields::mantissas(window, fields) };
                    let wholes = numbers => |numbers| whole_numbers(numbers);
                }
                for (group, ((fields, numbers), wholes)) in fields.iter().zip(numbers).zip(wholes).enumerate() {
                    let is_doubtful = fields.is_doubtful | numbers.is_doubtful;
                    match nearest(wholes, &numbers.powers, fields.signs).filter(|_| !is_doubtful) {
                        Some(floats) => {
                            reader.values[reader.index..][..4].copy_from_slice(&floats);
                            reader.index += 4;
                        }
                        None => {
                            let start = |group: usize| origin + usize::from(separators[4 * (first + group)]) + 1;
                            reader.position = start(group);
                            reader.read_until(start(group + 1))?;
                        }
                    }
                }
                reader.position = origin + usize::from(separators[4 * (first + fields.len())]) + 1;
            }
        }
        Ok(())
    }

    /// Notes where in the window the separator before the chunks is, and then each within them. Returns the count of the
    /// latter, and whether there is a mark of an exponent.
    fn find(chunks: &[[u8; 64]], separator: u8, separators: &mut [u16; 1 + 64 * CHUNKS + AT_ONCE]) -> (usize, bool) {
        let (mut masks, mut marks, mut count) = ([0; CHUNKS], zero(), 0);
        for (mask, chunk) in masks.iter_mut().zip(chunks) {
            for (half, bytes) in chunk.as_chunks::<32>().0.iter().enumerate() {
                *mask |= u64::from(top_bits(equal8(bytes.words(), splat8(separator as i8)))) << (32 * half);
                marks = or(marks, equal8(or(bytes.words(), splat8(0x20)), splat8(b'e' as i8)));
            }
        }
        separators[0] = BEFORE as u16 - 1;
        for (chunk, mut mask) in masks.into_iter().take(chunks.len()).enumerate() {
            let mut next = 1 + count;
            count += mask.count_ones() as usize;
            while mask != 0 {
                for place in &mut separators[next..][..AT_ONCE] {
                    *place = (BEFORE + 64 * chunk) as u16 + mask.trailing_zeros() as u16;
                    mask &= mask.wrapping_sub(1);
                }
                next += AT_ONCE;
            }
        }
        (count, top_bits(marks) != 0)
    }

    fn wide(&[a, b, c, d]: &[i32; 4]) -> __m128i {
        _mm_setr_epi32(a, b, c, d)
    }

    /// The digits as the nearest double and the rest, which is exact if the first is under 9 · 10^23.
    fn whole_numbers(Numbers { eights: [[first, third], [second, fourth]], .. }: &Numbers) -> [Doubles; 2] {
        let double = |eights| _mm256_cvtepi32_pd(wide(eights));
        let upper = mul_add(mul_add(double(first), splat(1e8), double(second)), splat(1e8), double(third));
        let rounded = mul(upper, splat(1e8));
        let lower = add(mul_sub(upper, splat(1e8), rounded), double(fourth));
        let digits = add(rounded, lower);
        [digits, sub(lower, sub(digits, rounded))]
    }

    /// The nearest floats, unless one has too many digits, lies next to a tie, or is beyond the normal doubles.
    fn nearest<F: Float>(&[digits, rest]: &[Doubles; 2], powers: &[i32; 4], signs: Words) -> Option<[F; 4]> {
        // In units of 2^−104 of the product, the table errs by 1, `rest · low` is under 1, and each rounding costs under 2.
        let (high, low) = powers_of_ten(*powers);
        let product = mul(digits, high);
        let error = mul_add(rest, high, mul_add(digits, low, mul_sub(digits, high, product)));
        let [below, above] = [-MARGIN, MARGIN].map(|share| bits(add(product, mul_add(product, splat(share), error))));

        let is_zero = equal64(bits(digits), zero());
        let size = add64(below, left64::<52>(log2_pow10(_mm256_cvtepu32_epi64(wide(powers)))));
        let is_normal = and(greater64(size, splat64((1 << 52) - 1)), greater64(splat64(0x7FF << 52), size));
        let is_sure = and(bits(less(digits, splat(9e23))), or(is_normal, is_zero));
        let signed = |size| or(and_not(is_zero, size), signs);
        if F::FORMAT == Format::F64 {
            let is_sure = top_bits(and(is_sure, equal64(below, above))) == u32::MAX;
            return is_sure.then(|| <[u64; 4]>::of(signed(size)).map(F::from_pattern));
        }
        // The number lies between the two neighbours of that double.
        let [below, above] = [-1, 1].map(|step| _mm256_cvtpd_ps(from_bits(signed(add64(size, splat64(step))))));
        let is_sure = top_bits(is_sure) == u32::MAX && _mm_movemask_ps(_mm_cmpeq_ps(below, above)) == 0b1111;
        let [singles, _] = <[[i32; 4]; 2]>::of(_mm256_zextsi128_si256(_mm_castps_si128(below)));
        is_sure.then(|| singles.map(|pattern| F::from_pattern(pattern as u64)))
    }
}
