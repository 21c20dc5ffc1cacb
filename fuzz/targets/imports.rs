//! Other programs' instruments: by content, and as each format that has no signature.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["", "a.dmp", "a.tfi", "a.vgi", "a.y12", "a.opm"] {
        ingot_fuzz::read_and_write(bytes, name);
    }
});
