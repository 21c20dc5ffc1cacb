//! Chips that step every voice through memory at one fixed rate.

use super::dac::{Dac, Mix};
use super::{Memory, Playhead};
use crate::output::Samples;

#[derive(Clone, Copy, Debug, Default)]
pub struct SamplerVoice {
    pub playhead: Playhead,
    /// Left and right factors; a negative one inverts.
    pub volume: [f32; 2],
    /// Ticks of silence before the playhead moves.
    pub delay: usize,
}

impl SamplerVoice {
    pub(super) fn render(&mut self, channel: usize, memory: &[i16], mix: &mut Mix, levels: &mut [i32]) {
        let waited = self.delay.min(levels.len());
        self.delay -= waited;
        if self.volume == [0.0; 2] {
            self.playhead.skip(levels.len() - waited);
        } else if self.playhead.is_playing() {
            levels[..waited].fill(0);
            self.playhead.fill(memory, &mut levels[waited..]);
            mix.add(channel, levels, self.volume);
        }
    }
}

#[derive(Clone)]
pub struct Sampler<const VOICES: usize> {
    pub voices: [SamplerVoice; VOICES],
    pub dac: Dac,
    memory: Memory,
}

impl<const VOICES: usize> Sampler<VOICES> {
    /// Voices hold each level until the next, and keep their fraction across a loop.
    pub fn new(memory: Memory, dac: Dac) -> Self {
        Self { voices: [SamplerVoice::default(); VOICES], dac, memory }
    }

    pub fn interpolating(mut self) -> Self {
        self.voices.iter_mut().for_each(|voice| voice.playhead.interpolates = true);
        self
    }

    pub fn reloading_at_loops(mut self) -> Self {
        self.voices.iter_mut().for_each(|voice| voice.playhead.reloads_at_loop = true);
        self
    }

    pub fn render(&mut self, output: &mut Samples) {
        Mix::blocks(output, self.dac, |mix, levels| {
            for (channel, voice) in self.voices.iter_mut().enumerate() {
                voice.render(channel, &self.memory, mix, levels);
            }
        });
    }
}
