use ingot_formats::{Encoding, Sample};
use proptest::prelude::*;

use crate::damage::seeded;

fn stored(encoding: Encoding, length: usize, data: &[u8]) -> Sample {
    Sample::default().with(|it| {
        it.encoding = encoding;
        it.length = length;
        it.data = data.to_vec();
    })
}

fn sine(length: usize) -> Sample {
    Sample::from_pcm16(
        &(0..length).map(|frame| ((frame as f64 / 40.0).sin() * 12000.0) as i16).collect::<Vec<_>>(),
        8000,
    )
}

#[test]
fn known_bytes_decode_to_known_frames() {
    for (encoding, data, frames) in [
        (Encoding::OneBit, &[0b01][..], &[32767, -32767][..]),
        (Encoding::Dpcm, &[0b011], &[512, 1024, 512]),
        (Encoding::Pcm4, &[0xf0], &[32767, -32768]),
        (Encoding::Pcm12, &[0x12, 0x36, 0x45], &[0x1230, 0x4560]),
        (Encoding::MuLaw, &[0xff, 0x00], &[128, -31744]),
        (Encoding::C219, &[17, 100, 0xff], &[576, 17408, -31232]),
        (Encoding::AdpcmK, &[0x87, 0x0f], &[16384, -16384, -16640]),
        (Encoding::Vox, &[0x78], &[480, 416]),
        (Encoding::AdpcmA, &[0x78], &[480, 416]),
        (Encoding::AdpcmB, &[0x78], &[238, 201]),
        (Encoding::YmzAdpcm, &[0x78], &[238, 198]),
        (Encoding::QSoundAdpcm, &[0x7f], &[75, 39]),
        (Encoding::ImaAdpcm, &[100, 0, 0, 0, 0x87], &[100, 111, 109]),
    ] {
        assert_eq!(stored(encoding, frames.len(), data).to_pcm16(), frames, "{encoding:?}");
    }
    let brr =
        stored(Encoding::Brr, 3, &[0x85, 0x40, 0xf0, 0, 0, 0, 0, 0, 0]).with(|it| it.brr_emphasis = false);
    assert_eq!(brr.to_pcm16(), [1024, 960, 644]);
}

#[test]
fn each_encoding_keeps_a_sine_within_its_resolution() {
    let source = sine(1001);
    for &encoding in &Encoding::ALL[1..] {
        let data = source.encode(encoding);
        let pairs = source.to_pcm16().into_iter().zip(stored(encoding, 1001, &data).to_pcm16());
        let error = pairs.map(|(before, after)| u32::from(before.abs_diff(after))).sum::<u32>() / 1001;
        // BRR is an eighth quieter, and the YMZ decoder leaks where its encoder does not.
        let limit = match encoding {
            Encoding::YmzAdpcm => 4000,
            Encoding::Pcm4 | Encoding::Brr => 1100,
            Encoding::Dpcm => 600,
            _ => 260,
        };
        assert!(error <= limit, "{encoding:?} is off by {error}");
    }
}

#[test]
fn a_brr_loop_ends_with_a_block_that_leads_back() {
    let flags = |sample: &Sample| {
        sample.encode(Encoding::Brr).chunks(9).map(|block| block[0] & 3).collect::<Vec<_>>()
    };
    assert_eq!(flags(&sine(48)), [0, 0, 1]);
    assert_eq!(
        flags(&sine(48).with(|it| {
            it.looped = true;
            it.loop_start = 16;
            it.loop_end = 32;
        })),
        [0, 0, 3]
    );
}

#[test]
fn padding_has_the_lengths_that_the_chips_play() {
    let size = |encoding, frames| sine(frames).encode(encoding).len();
    assert_eq!([0, 8, 9, 136, 137].map(|frames| size(Encoding::Dpcm, frames)), [1, 1, 17, 17, 33]);
    assert_eq!([1, 512, 513].map(|frames| size(Encoding::AdpcmA, frames)), [256, 256, 512]);
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn any_data_converts_between_any_encodings(data: Vec<u8>, length in 0..80_usize, points: (i8, i8), flags: [bool; 3]) {
        for &encoding in Encoding::ALL {
            let [looped, dither, brr_emphasis] = flags;
            let (loop_start, loop_end) = (points.0.into(), points.1.into());
            let sample = stored(encoding, length, &data).with(|it| {
it.looped = looped;
it.dither = dither;
it.brr_emphasis = brr_emphasis;
it.loop_start = loop_start;
it.loop_end = loop_end;
});
            prop_assert_eq!(sample.to_pcm8().len(), length);
            for &target in Encoding::ALL.iter().filter(|&&target| target != encoding) {
                let size = sample.encode(target).len();
                prop_assert!(size == sine(length).encode(target).len() || (target == Encoding::Brr && size.is_multiple_of(9)));
            }
        }
    }
}
