//! Where the point and the zeros go around the digits of a decimal.

use core::ops::RangeInclusive;

use crate::Format;

/// Where the digits begin in a `Buffer`. The sign and any leading zeros lie before it.
pub const DIGITS: usize = 8;

/// The places of the point at which the shortest text has no exponent, as in the ryu crate.
#[inline(always)]
pub const fn plain_points(format: Format) -> RangeInclusive<i32> {
    if matches!(format, Format::F64) { -4..=16 } else { -5..=13 }
}

/// What surrounds the digits for one position of the decimal point.
#[repr(C, align(64))]
pub struct Frame {
    /// Masks of the bytes that hold the digit at their own position, and the digit before it.
    pub before: [u8; 16],
    pub after: [u8; 16],
    /// ASCII zeros, and the point.
    pub fill: [u8; 16],
    /// What comes before the digits, with a minus sign in front.
    pub prefix: [u8; DIGITS],
    /// Where the text starts, without that sign.
    pub start: u8,
    /// How many digits are shown even if they are zeros: those before the point, and one more.
    pub least_count: u8,
}

const LEAST_POINT: i32 = -5;

static FRAMES: [Frame; 21] = {
    let mut frames = [const { Frame::new(0) }; 21];
    let mut index = 0;
    while index < frames.len() {
        frames[index] = Frame::new(LEAST_POINT + index as i32);
        index += 1;
    }
    frames
};

impl Frame {
    /// There is none if the point comes after all sixteen digits.
    #[inline(always)]
    pub fn of(point: i32) -> Option<&'static Self> {
        FRAMES.get((point - LEAST_POINT) as usize)
    }

    /// For `0.digits · 10^point`.
    pub const fn new(point: i32) -> Self {
        let gap = if point > 0 { point as usize } else { 0 };
        let start = if point > 0 { DIGITS } else { (DIGITS as i32 + point - 1) as usize };
        let mut frame = Self {
            before: (!(u128::MAX << (8 * gap))).to_le_bytes(),
            after: (u128::MAX << (8 * gap) << 8).to_le_bytes(),
            fill: [b'0'; 16],
            prefix: [b'0'; DIGITS],
            start: start as u8,
            least_count: gap as u8 + 1,
        };
        frame.prefix[start - 1] = b'-';
        if point < 0 {
            frame.prefix[start + 1] = b'.'
        } else {
            frame.fill[gap] = b'.'
        }
        frame
    }
}
