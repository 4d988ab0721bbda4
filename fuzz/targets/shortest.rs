//! Shortest printing against ryu, lexical-core, std and the definition.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lastbit::run_target("shortest", input));
