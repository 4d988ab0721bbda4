//! Floats for the tests of conversions.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub fn random() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(1)
}

/// Every power of two and of ten with its neighbours, then random patterns, integers and short decimals.
pub fn doubles(count: usize) -> impl Iterator<Item = f64> {
    let powers =
        (0..2048_u64).map(|e| e << 52).chain((-324..=308).map(|p| format!("1e{p}").parse::<f64>().unwrap().to_bits()));
    let edges = powers.flat_map(|bits| [bits.wrapping_sub(1), bits, bits + 1, bits | 1 << 63]).map(f64::from_bits);
    let mut random = random();
    edges.chain((0..count).map(move |i| {
        let integer = (random.random::<u64>() >> random.random_range(0..64)) as f64;
        [f64::from_bits(random.random()), integer, integer / 10_f64.powi(random.random_range(0..22))][i % 3]
    }))
}
