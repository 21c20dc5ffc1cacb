//! FamiTracker modules and instruments.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ingot_fuzz::read_if_signed(bytes, &[b"FamiTracker Module", b"Dn-FamiTracker Module", b"FTI"]);
});
