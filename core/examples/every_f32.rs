//! Prints all 2^32 `f32` patterns in every way, compares the bytes with ryu's, and reads each text back in every way.
//!
//! `cargo run --release -p lastbit-core --example every_f32`

use std::thread;

use lastbit_core::audit::{read_portably, write_portably};
use lastbit_core::{Buffer, parse, read_column, write_column};

const COLUMN: usize = 1 << 12;

/// The patterns of a column differ in their top bits, so that each stands among others of every size.
fn check(low_bits: u32) -> u64 {
    let values: [f32; COLUMN] =
        std::array::from_fn(|top| f32::from_bits((top as u32).wrapping_mul(1237) << 20 | low_bits));
    let patterns = |values: [f32; COLUMN]| values.map(|value| if value.is_nan() { f32::NAN } else { value }.to_bits());
    let mut expected = Vec::new();
    for (value, pattern) in values.into_iter().zip(patterns(values)) {
        let (mut ours, mut theirs) = (Buffer::new(), ryu::Buffer::new());
        let text = theirs.format(value);
        assert_eq!((ours.format(value), parse(text).map(f32::to_bits)), (text, Ok(pattern)));
        expected.extend(text.bytes().chain([b',']));
    }
    expected.pop();

    // The portable paths are `print_shortest` and `parse_partial` in a loop.
    for write in [write_column, write_portably] {
        let mut out = [0; 25 * COLUMN];
        assert!(write(&mut out, &values, b',').is_some_and(|length| out[..length] == expected), "{low_bits:05X}");
    }
    for read in [read_column, read_portably] {
        let mut back = [0.0; COLUMN];
        assert!(
            read(&expected[..], b',', &mut back) == Ok(COLUMN) && patterns(back) == patterns(values),
            "{low_bits:05X}"
        );
    }
    COLUMN as u64
}

fn main() {
    let threads = thread::available_parallelism().map_or(1, usize::from);
    let checked: u64 = thread::scope(|scope| {
        let share = |first: usize| (first as u32..1 << 20).step_by(threads).map(check).sum();
        let workers: Vec<_> = (0..threads).map(|first| scope.spawn(move || share(first))).collect();
        workers.into_iter().map(|worker| -> u64 { worker.join().expect("a value was wrong") }).sum()
    });
    println!("All {checked} patterns print as ryu does, and read back.");
}
