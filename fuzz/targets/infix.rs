//! The reader of infix formulas, and what it makes of a printed one.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("infix", input));
