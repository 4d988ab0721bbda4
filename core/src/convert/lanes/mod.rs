//! Decimal digits side by side, one in each byte, so that eight or sixteen are converted at once.
//!
//! `Sixteen` has one interface and two bodies: SSE2, which every x86-64 processor has, and portable words.

mod eight;
#[cfg(any(test, not(target_arch = "x86_64"), not(target_feature = "sse2")))]
mod portable;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod sse2;

pub use eight::Eight;
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub use portable::Sixteen;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub use sse2::Sixteen;

#[cfg(test)]
mod tests {
    macro_rules! lanes_agree_with_text {
        ($name:ident, $lanes:ty) => {
            #[test]
            fn $name() {
                use rand::{RngExt, SeedableRng};
                let mask = |text: &[u8], test: fn(&u8) -> bool| -> u32 {
                    text.iter().enumerate().map(|(i, byte)| u32::from(test(byte)) << i).sum()
                };
                let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
                for _ in 0..200_000 {
                    let unit = 10_u64.pow(random.random_range(0..16));
                    let value = random.random_range(0..10_u64.pow(16)) >> random.random_range(0..54);
                    let value = (value / unit * unit).saturating_sub(random.random_range(0..2));
                    let mut text: [u8; 16] = format!("{value:016}").into_bytes().try_into().unwrap();
                    let (lanes, n) = (<$lanes>::from_value(value), random.random_range(0..=16));

                    assert_eq!(lanes.to_ascii(), text);
                    assert_eq!(lanes.non_zeros(), mask(&text, |&byte| byte != b'0'));
                    assert_eq!(<$lanes>::from_ascii(text).keep_last(n).value(), value % 10_u64.pow(n as u32));
                    let [before, after] = [std::array::from_fn(|i| i < n), std::array::from_fn(|i| i > n)]
                        .map(|mask: [bool; 16]| mask.map(|set| 0xFF * u8::from(set)));
                    let gapped = [&text[..n], b"0", &text[n..]].concat();
                    assert_eq!(lanes.spread(&before, &after, &[b'0'; 16])[..], gapped[..16]);
                    assert_eq!(lanes.last(), text[15] - b'0');

                    text[n % 16] = random.random();
                    text[random.random_range(0..16)] = random.random();
                    assert_eq!(<$lanes>::from_ascii(text).non_digits(), mask(&text, |byte| !byte.is_ascii_digit()));
                }
            }
        };
    }

    lanes_agree_with_text!(the_lanes_in_use_agree_with_text, super::Sixteen);
    lanes_agree_with_text!(the_portable_lanes_agree_with_text, super::portable::Sixteen);
}
