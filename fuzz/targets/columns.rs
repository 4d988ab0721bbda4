//! Reading and writing columns, and printing into bytes.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("columns", input));
