//! Furnace songs. Seed it with decompressed ones, since changes to zlib data only break it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ingot_fuzz::read_if_signed(bytes, &[b"-Furnace module-", b"x"]));
