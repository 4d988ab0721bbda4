//! Unrounded scaling against exact arithmetic.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("scale", input));
