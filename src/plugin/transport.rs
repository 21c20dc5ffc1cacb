//! The host's transport as the engine's time.

use ingot_engine::HostTime;
use nice_plug::prelude::{PluginApi, Transport};

/// nice-plug cuts a CLAP block at each transport event, and adds the cut's offset to a position
/// that already has it. It does not say where it has cut, so this works that out and undoes it.
#[derive(Default)]
pub struct Clock {
    /// 0 where there is nothing to undo.
    longest_block: usize,
    /// The address after the last part's frames. A part that starts there is of the same block.
    next_address: usize,
    /// The frames of this block so far.
    offset: usize,
    /// The frames that were counted twice.
    excess: usize,
    next_beat: f64,
}

impl Clock {
    pub fn new(api: PluginApi, longest_block: usize) -> Self {
        Self { longest_block: if api == PluginApi::Clap { longest_block } else { 0 }, ..Self::default() }
    }

    /// The time at the start of `part`, which is of the main output.
    pub fn time(&mut self, transport: &Transport, part: &[f32]) -> HostTime {
        let sample_rate = f64::from(transport.sample_rate);
        let (beat, seconds) = (transport.pos_beats(), transport.pos_seconds());
        let mut time = HostTime {
            playing: transport.playing && (beat.is_some() || seconds.is_some()),
            beat: beat.unwrap_or(0.0),
            seconds: seconds.unwrap_or(0.0),
            tempo: transport.tempo.filter(|_| beat.is_some()).unwrap_or(0.0),
        };
        let beats_per_frame = time.tempo / 60.0 / sample_rate;
        let addresses = part.as_ptr_range();
        let is_cut =
            addresses.start.addr() == self.next_address && self.offset + part.len() <= self.longest_block;
        if !is_cut {
            (self.offset, self.excess) = (0, 0);
        } else if beats_per_frame > 0.0 {
            let loop_start = transport.loop_range_beats().map(|(start, _)| start);
            self.excess = self.likeliest_excess(time.beat, beats_per_frame, loop_start);
            time.beat -= self.excess as f64 * beats_per_frame;
            time.seconds -= self.excess as f64 / sample_rate;
        }
        (self.next_address, self.offset) = (addresses.end.addr(), self.offset + part.len());
        self.next_beat = time.beat + part.len() as f64 * beats_per_frame;
        time
    }

    /// The part may follow a parameter's change (the excess stays) or a transport event (it is the
    /// offset), or the host may have cut its own buffer (there is none). The right one leads to
    /// where the last part ended or to the start of the loop. A jump elsewhere was an event.
    fn likeliest_excess(&self, beat: f64, beats_per_frame: f64, loop_start: Option<f64>) -> usize {
        let miss = |excess: usize| {
            let frames_from = |anchor: f64| ((beat - anchor) / beats_per_frame - excess as f64).abs();
            frames_from(self.next_beat).min(loop_start.map_or(f64::INFINITY, frames_from))
        };
        let best = [self.excess, self.offset, 0]
            .into_iter()
            .min_by(|&one, &other| miss(one).total_cmp(&miss(other)));
        best.filter(|&excess| miss(excess) <= self.offset as f64 / 2.0).unwrap_or(self.offset)
    }
}
