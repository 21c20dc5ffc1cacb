//! The two plugins, as VST3 and CLAP.

mod clap;
mod events;
#[cfg(target_os = "linux")]
mod first_frame;
mod refused_state;
mod transport;
mod vst3;
mod window;

use std::sync::Arc;

use ingot_engine::{StereoOutput, parameters};
use nice_plug::prelude::*;

use crate::project::EXTRA_OUTPUTS;
use crate::project::preset::{MULTI_CLASS, STEREO_CLASS};
use crate::session::{Format, HostParameter, Player, Session, clean_state};

const STEREO: NonZeroU32 = new_nonzero_u32(2);
const OUTPUT_NAMES: [&str; EXTRA_OUTPUTS] = [
    "Out 1", "Out 2", "Out 3", "Out 4", "Out 5", "Out 6", "Out 7", "Out 8", "Out 9", "Out 10", "Out 11",
    "Out 12", "Out 13", "Out 14", "Out 15", "Out 16",
];
const CONTROLS_ON_A_PAGE: usize = 8;

/// With `MULTI` it has the extra outputs, which would crowd the mixer of those who need none.
pub struct Ingot<const MULTI: bool> {
    session: Arc<Session>,
    player: Player,
    clock: transport::Clock,
}

impl<const MULTI: bool> Default for Ingot<MULTI> {
    fn default() -> Self {
        let (session, player) = Session::new(MULTI);
        refused_state::announce(&session);
        Self { session, player, clock: transport::Clock::default() }
    }
}

impl<const MULTI: bool> Plugin for Ingot<MULTI> {
    const NAME: &'static str = if MULTI { "Ingot Multi" } else { "Ingot" };
    const VENDOR: &'static str = "Ingot";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[AudioIOLayout {
        main_output_channels: Some(STEREO),
        aux_output_ports: if MULTI { &[STEREO; EXTRA_OUTPUTS] } else { &[] },
        names: PortNames { aux_outputs: &OUTPUT_NAMES, ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// A VST3 host may send all 2080 of its MIDI controllers in one block.
    const INPUT_EVENT_CAPACITY: usize = 4096;

    type Editor = window::Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.session.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(window::Window::new(self.session.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        clean_state(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        buffer: &BufferConfig,
        host: &mut impl ActivateContext<Self>,
    ) -> bool {
        let format =
            Format { sample_rate: buffer.sample_rate.into(), outputs: 1 + layout.aux_output_ports.len() };
        self.player.activate(format, buffer.process_mode == ProcessMode::Offline);
        self.clock = transport::Clock::new(host.plugin_api(), buffer.max_buffer_size as usize);
        true
    }

    fn reset(&mut self) {
        self.player.reset();
    }

    fn process(
        &mut self,
        main: &mut Buffer,
        extra: &mut AuxiliaryBuffers,
        host: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let mut outputs: [StereoOutput; EXTRA_OUTPUTS + 1] = Default::default();
        let mut count = 0;
        let buffers = extra.outputs.iter_mut().map(sides);
        for (output, sides) in outputs.iter_mut().zip([sides(main)].into_iter().chain(buffers).flatten()) {
            (*output, count) = (sides, count + 1);
        }
        let time = self.clock.time(host.transport(), outputs[0][0]);
        let events = std::iter::from_fn(|| host.next_event())
            .filter_map(|event| Some((event.timing() as usize, events::translate(event)?)));
        self.player.process(time, events, &mut outputs[..count]);
        // A song starts with the transport, which would not wake a plugin that the host let sleep.
        ProcessStatus::KeepAlive
    }
}

fn sides<'a>(buffer: &'a mut Buffer) -> Option<StereoOutput<'a>> {
    if let [left, right] = buffer.as_slice() { Some([left, right]) } else { None }
}

impl<const MULTI: bool> ClapPlugin for Ingot<MULTI> {
    const CLAP_ID: &'static str = if MULTI { "org.ingot.ingot-multi" } else { "org.ingot.ingot" };
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Plays tracker instruments and songs on emulated sound chips");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];

    /// A section for each group of parameters.
    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let all: Vec<_> = parameters::all().iter().zip(self.session.parameters().for_host()).collect();
        for group in all.chunk_by(|(one, _), (other, _)| one.group == other.group) {
            let name = &group[0].0.group;
            context.add_section(name, |section| {
                for (controls, number) in group.chunks(CONTROLS_ON_A_PAGE).zip(1..) {
                    let name = if number == 1 { name.clone() } else { format!("{name} ({number})") };
                    section.add_page(name, |page| {
                        controls.iter().for_each(|(_, control)| match control {
                            HostParameter::Float(float) => page.add_param(float),
                            HostParameter::Int(int) => page.add_param(int),
                            HostParameter::Bool(switch) => page.add_param(switch),
                        })
                    });
                }
            });
        }
    }
}

impl<const MULTI: bool> Vst3Plugin for Ingot<MULTI> {
    const VST3_CLASS_ID: [u8; 16] = if MULTI { MULTI_CLASS } else { STEREO_CLASS };
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth];
}

/// Runs the editor and the engine without a host, until the window is closed.
#[cfg(feature = "standalone")]
pub fn run_standalone() -> std::process::ExitCode {
    if nice_export_standalone::<Ingot<false>>() {
        std::process::ExitCode::SUCCESS
    } else {
        std::process::ExitCode::FAILURE
    }
}
