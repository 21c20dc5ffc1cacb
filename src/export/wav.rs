//! Stereo WAV files of 32-bit floats.

use std::path::Path;

use crate::files::{Failure, NewFile};

const BYTES_PER_FRAME: u32 = 8;
const IEEE_FLOAT: u16 = 3;
/// What follows the RIFF size and comes before the frames.
const HEADER_BYTES: u32 = 50;

pub struct WavFile {
    file: NewFile,
    bytes: Vec<u8>,
}

impl WavFile {
    /// Exactly `frames` must be written.
    pub fn create(path: &Path, sample_rate: u32, frames: u64) -> Result<Self, Failure> {
        let data = u32::try_from(frames).ok().and_then(|frames| frames.checked_mul(BYTES_PER_FRAME));
        let data = data.filter(|data| data.checked_add(HEADER_BYTES).is_some());
        let data = data.ok_or_else(|| Failure::in_file(path, "too long: a WAV file holds at most 4 GiB"))?;
        let header: [&[u8]; 16] = [
            b"RIFF",
            &(HEADER_BYTES + data).to_le_bytes(),
            b"WAVEfmt ",
            &18u32.to_le_bytes(),
            &IEEE_FLOAT.to_le_bytes(),
            &2u16.to_le_bytes(),
            &sample_rate.to_le_bytes(),
            &(sample_rate * BYTES_PER_FRAME).to_le_bytes(),
            &(BYTES_PER_FRAME as u16).to_le_bytes(),
            &32u16.to_le_bytes(),
            &0u16.to_le_bytes(),
            b"fact",
            &4u32.to_le_bytes(),
            &(data / BYTES_PER_FRAME).to_le_bytes(),
            b"data",
            &data.to_le_bytes(),
        ];
        let mut file = NewFile::create(path)?;
        file.write(&header.concat())?;
        Ok(Self { file, bytes: Vec::new() })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<(), Failure> {
        self.bytes.resize(left.len() * BYTES_PER_FRAME as usize, 0);
        for ((frame, left), right) in self.bytes.as_chunks_mut().0.iter_mut().zip(left).zip(right) {
            *frame = (u64::from(right.to_bits()) << 32 | u64::from(left.to_bits())).to_le_bytes();
        }
        self.file.write(&self.bytes)
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.file.finish()
    }
}
