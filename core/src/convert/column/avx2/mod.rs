//! Columns in AVX2 registers, four numbers at a time, for `f64` and `f32`.
//!
//! AVX2 has no wide multiplication of integers, but its fused multiply-add gives the exact error of a product. So here a
//! scaling is done in pairs of doubles. A number that lies too near a decision for their precision is *doubtful*, and
//! goes with its three neighbours to the functions for one number.
//!
//! Each stage runs over a whole block of numbers before the next begins. Its turns are then short and independent, so the
//! processor overlaps them.

/// Compiles functions for the instructions that [`is_available`] looks for.
macro_rules! avx2 {
    ($($function:item)+) => {
        $(#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")] #[inline] $function)+
    };
}

/// Binds each name to what a stage makes of a block.
macro_rules! stages {
    ($(let $name:ident = $block:expr => $stage:expr;)+) => {$(
        let mut room = [core::mem::MaybeUninit::uninit(); super::GROUPS];
        let $name = super::staged(&mut room, $block, $stage);
    )+};
}

mod digits;
mod fields;
mod read;
mod vector;
mod write;

use core::mem::MaybeUninit;

use super::{ColumnError, Reader};
use crate::{Float, Format};

/// The groups of four numbers in a block.
const GROUPS: usize = 16;

fn is_available<F: Float>() -> bool {
    macro_rules! has {
        ($($feature:tt)+) => {{
            #[cfg(feature = "std")]
            let has_all = $(std::is_x86_feature_detected!($feature))&&+;
            #[cfg(not(feature = "std"))]
            let has_all = cfg!(all($(target_feature = $feature),+));
            has_all
        }};
    }
    matches!(F::FORMAT, Format::F64 | Format::F32) && has!("avx2" "fma" "bmi1" "bmi2" "lzcnt" "popcnt")
}

/// Writes some first values, each with a separator after it. Returns how many, and the length of their text.
pub fn write<F: Float>(out: &mut [u8], values: &[F], separator: u8) -> (usize, usize) {
    // SAFETY: the processor has the instructions.
    if values.len() >= 4 && is_available::<F>() { unsafe { write::blocks(out, values, separator) } } else { (0, 0) }
}

/// Reads all but the last few values.
pub fn read<F: Float>(reader: &mut Reader<F>) -> Result<(), ColumnError> {
    // SAFETY: the processor has the instructions.
    if reader.text.len() >= read::LEAST_TEXT && is_available::<F>() { unsafe { read::windows(reader) } } else { Ok(()) }
}

/// Runs a stage over a block.
#[inline(always)]
fn staged<T, U>(
    room: &mut [MaybeUninit<U>; GROUPS],
    block: impl IntoIterator<Item = T>,
    mut stage: impl FnMut(T) -> U,
) -> &[U] {
    let mut count = 0;
    for (place, group) in room.iter_mut().zip(block) {
        place.write(stage(group));
        count += 1;
    }
    // SAFETY: so many have just been written.
    unsafe { room[..count].assume_init_ref() }
}
