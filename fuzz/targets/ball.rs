//! Each operator in balls, at every size, for containment.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("ball", input));
