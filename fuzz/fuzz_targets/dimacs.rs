#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| proveprop_fuzz::dimacs(bytes));
