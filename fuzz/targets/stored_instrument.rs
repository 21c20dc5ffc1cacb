//! Instruments as a project stores them. The input follows their signature.

#![no_main]

use ingot_formats::{restore_instrument, store_instrument};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(instrument) = restore_instrument(&[b"INGI", bytes].concat()) {
        assert_eq!(restore_instrument(&store_instrument(&instrument)).err(), None);
    }
});
