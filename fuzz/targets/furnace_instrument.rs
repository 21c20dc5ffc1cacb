//! Furnace instruments, old and new, and wavetables.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ingot_fuzz::read_if_signed(bytes, &[b"FINS", b"-Furnace instr.-", b"-Furnace waveta-"]);
});
