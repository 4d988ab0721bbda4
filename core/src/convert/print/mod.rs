//! Floats to decimal text: the shortest that reads back, or a given number of digits or places.

mod buffer;
mod direct;
mod exponent;
mod fixed;
mod frame;
mod shortest;
mod single;

pub use buffer::Buffer;
pub use direct::{print_digits, print_places, print_shortest};
pub use fixed::{write_digits, write_places};
#[cfg(target_arch = "x86_64")]
pub use {direct::MAX_SHORTEST, exponent::exponent_word, frame::plain_points};

use crate::Format;

/// The name of an infinity or a NaN, as Rust writes it.
#[cold]
fn non_finite(format: Format, bits: u64) -> &'static str {
    match format.split(bits) {
        (_, magnitude) if magnitude > format.infinity() => "NaN",
        (true, _) => "-inf",
        (false, _) => "inf",
    }
}

/// Makes every call to `scale` that printing this float can lead to.
#[cfg(test)]
pub fn visit_call_sites(format: Format, float: crate::format::Binary) {
    shortest::exact(format, float);
    for count in 1..=fixed::WORD_DIGITS {
        fixed::significant(float, count);
    }
    for places in 0..=500 {
        fixed::scaled_to_places(float, places);
    }
}
