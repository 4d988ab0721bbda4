//! The proofs of zeros, ties and poles, on cases that are built from known identities.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("exact", input));
