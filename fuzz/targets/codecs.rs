//! Any data in any encoding, converted to any other.

#![no_main]

use ingot_formats::{Encoding, Sample};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [from, to, length, start, end, flags, ref data @ ..] = *bytes else { return };
    let [encoding, target] = [from, to].map(|index| Encoding::ALL[usize::from(index) % Encoding::ALL.len()]);
    let sample = Sample {
        encoding,
        length: length.into(),
        looped: flags & 1 != 0,
        loop_start: start.cast_signed().into(),
        loop_end: end.into(),
        dither: flags & 2 != 0,
        brr_emphasis: flags & 4 != 0,
        data: data.to_vec(),
        ..Sample::default()
    };
    assert_eq!(sample.to_pcm16().len(), sample.length);
    sample.encode(target);
});
