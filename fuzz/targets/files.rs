//! The readers of case files, number lists and points.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("files", input));
