//! Whole expressions: every strategy against the others and the oracle.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("expression", input));
