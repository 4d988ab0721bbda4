//! Prints all 2^32 `f32` patterns, compares the bytes with ryu's, and parses each text back.
//!
//! `cargo run --release -p lastbit-core --example every_f32`

use std::thread;

fn check(bits: u32) {
    let (mut ours, mut theirs, value) = (lastbit_core::Buffer::new(), ryu::Buffer::new(), f32::from_bits(bits));
    let text = ours.format(value);
    assert_eq!(text, theirs.format(value), "{bits:08X}");
    let back = lastbit_core::parse::<f32>(text).map(f32::to_bits);
    assert_eq!(back, Ok(if value.is_nan() { f32::NAN.to_bits() } else { bits }), "{text}");
}

fn main() {
    let threads = thread::available_parallelism().map_or(1, usize::from);
    let checked: u64 = thread::scope(|scope| {
        let share = |first: usize| (first as u32..=u32::MAX).step_by(threads).map(check).fold(0, |count, ()| count + 1);
        let workers: Vec<_> = (0..threads).map(|first| scope.spawn(move || share(first))).collect();
        workers.into_iter().map(|worker| -> u64 { worker.join().expect("a value was wrong") }).sum()
    });
    println!("All {checked} patterns print as ryu does, and read back.");
}
