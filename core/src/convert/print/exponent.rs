//! The text of every decimal exponent that a float can have.

const LEAST: i32 = -324;
const GREATEST: i32 = 308;

/// `e` and the exponent in the first bytes of a word, and their number.
#[inline]
pub fn exponent_text(exponent: i32) -> ([u8; 8], usize) {
    let word = exponent_word(exponent);
    (word.to_le_bytes(), (word >> 56) as usize)
}

/// The same, with the number in the word's last byte. An exponent that no float has gets the text of another.
#[inline]
pub const fn exponent_word(exponent: i32) -> u64 {
    let index = exponent.wrapping_sub(LEAST) as u32 as usize;
    TABLE[if index < TABLE.len() { index } else { 0 }]
}

static TABLE: [u64; (GREATEST - LEAST + 1) as usize] = {
    let mut table = [0; (GREATEST - LEAST + 1) as usize];
    let mut exponent = LEAST;
    while exponent <= GREATEST {
        let (mut text, mut length, mut rest) = (0, 1, exponent.unsigned_abs() as u64);
        while length == 1 || rest != 0 {
            (text, length, rest) = (text << 8 | (b'0' as u64 + rest % 10), length + 1, rest / 10);
        }
        if exponent < 0 {
            (text, length) = (text << 8 | b'-' as u64, length + 1);
        }
        table[(exponent - LEAST) as usize] = length << 56 | text << 8 | b'e' as u64;
        exponent += 1;
    }
    table
};
