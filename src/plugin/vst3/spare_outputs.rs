//! nice-plug processes nothing unless every output has a buffer, and hosts give none to the outputs
//! that are switched off. So those get one here, and their sound joins the main output.

use std::slice;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{AudioBusBuffers, AudioBusBuffers__type0, ProcessData};
use nice_plug::wrapper::vst3::vst3::Steinberg::tresult;

use crate::project::EXTRA_OUTPUTS;

const OUTPUTS: usize = EXTRA_OUTPUTS + 1;

/// Room for both sides of every output; none in the stereo plugin.
#[derive(Default)]
pub struct SpareOutputs(Vec<f32>);

/// # Safety
/// `data` is as a host gives it.
unsafe fn connected(data: &ProcessData, output: usize) -> Option<[*mut f32; 2]> {
    if data.outputs.is_null() || output as i32 >= data.numOutputs {
        return None;
    }
    // SAFETY: the bus is one of the host's, and has a pointer for each of its channels.
    let sides = unsafe {
        let bus = Some(&*data.outputs.add(output)).filter(|bus| bus.numChannels == 2)?;
        *bus.__field0.channelBuffers32.cast::<[*mut f32; 2]>().as_ref()?
    };
    sides.iter().all(|side| !side.is_null()).then_some(sides)
}

impl SpareOutputs {
    pub fn new(longest_block: usize) -> Self {
        Self(vec![0.0; 2 * OUTPUTS * longest_block])
    }

    /// # Safety
    /// `data` is as a host gives it.
    pub unsafe fn process(
        &mut self,
        mut data: ProcessData,
        process: impl FnOnce(&mut ProcessData) -> tresult,
    ) -> tresult {
        let frames = data.numSamples.max(0) as usize;
        let Some(spare) = self.0.get_mut(..2 * OUTPUTS * frames).filter(|_| frames > 0) else {
            return process(&mut data);
        };
        // SAFETY: the caller has promised it.
        let given: [_; OUTPUTS] = std::array::from_fn(|output| unsafe { connected(&data, output) });
        let start = spare.as_mut_ptr();
        let mut sides: [_; OUTPUTS] = std::array::from_fn(|output| {
            given[output].unwrap_or([0, 1].map(|side| start.wrapping_add((2 * output + side) * frames)))
        });
        let mut buses = sides.each_mut().map(|sides| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: sides.as_mut_ptr() },
        });
        (data.outputs, data.numOutputs) = (buses.as_mut_ptr(), OUTPUTS as i32);
        let result = process(&mut data);

        let unconnected = spare.chunks(2 * frames).zip(given).filter(|(_, given)| given.is_none());
        for (levels, _) in unconnected {
            for (main, levels) in given[0].into_iter().flatten().zip(levels.chunks(frames)) {
                // SAFETY: the host's buffer has the block's frames, and nothing else refers to it now.
                let main = unsafe { slice::from_raw_parts_mut(main, frames) };
                main.iter_mut().zip(levels).for_each(|(sum, level)| *sum += level);
            }
        }
        result
    }
}
