//! Parsing against lexical-core, std, MPFR and the oracle.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("parse", input));
