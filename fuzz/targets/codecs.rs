//! Any data in any encoding, converted to any other.

#![no_main]

use ingot_formats::{Encoding, Sample};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [from, to, length, start, end, flags, ref data @ ..] = *bytes else { return };
    let [encoding, target] = [from, to].map(|index| Encoding::ALL[usize::from(index) % Encoding::ALL.len()]);
    let sample = Sample::default().with(|it| {
        it.encoding = encoding;
        it.length = length.into();
        it.looped = flags & 1 != 0;
        it.loop_start = start.cast_signed().into();
        it.loop_end = end.into();
        it.dither = flags & 2 != 0;
        it.brr_emphasis = flags & 4 != 0;
        it.data = data.to_vec();
    });
    assert_eq!(sample.to_pcm16().len(), sample.length);
    sample.encode(target);
});
