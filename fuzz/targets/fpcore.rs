//! The FPCore reader.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("fpcore", input));
