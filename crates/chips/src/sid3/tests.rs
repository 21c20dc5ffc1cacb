use super::*;
use crate::output::Recording;
use crate::sid::CLOCKS_PER_TICK;

/// A full-level sine with a cycle of 256 ticks.
fn sine() -> Registers {
    Registers {
        frequency: (1 << 22) / CLOCKS_PER_TICK as u32,
        waveforms: 16,
        envelope: Shape { sustain_level: 255, ..Shape::default() },
        volume: 255,
        panning: [255, -255],
        ..Registers::default()
    }
}

fn record(registers: Registers) -> Recording {
    let mut chip = Sid3::new(1e6);
    chip.set(0, registers);
    chip.set_gate(0, true);
    Recording::of_samples(CHANNELS, 1024, |output| chip.render(output, || None))
}

fn range(registers: Registers) -> [i32; 2] {
    let levels = record(registers).left(0);
    [levels.iter().min(), levels.iter().max()]
        .map(|level| (f64::from(*level.unwrap()) / 100.0).round() as i32)
}

#[test]
fn the_sample_register_starts_at_its_lowest_level() {
    let mut chip = Sid3::new(1e6);
    chip.set(WAVE_CHANNEL, sine());
    chip.set_gate(WAVE_CHANNEL, true);
    let levels = Recording::of_samples(CHANNELS, 9, |output| chip.render(output, || None)).left(WAVE_CHANNEL);
    assert_eq!(levels[8] / 10, -365);
}

#[test]
fn a_side_can_be_inverted() {
    let [left, right] = record(sine()).channel(0)[64];
    assert_eq!((left / 10, right / 10), (365, -365));
}

#[test]
fn a_channel_that_ring_modulates_itself_is_squared() {
    assert_eq!(range(Registers { ring_source: Some(7), ..sine() }), [0, 18]);
}

#[test]
fn the_sustain_level_is_on_an_exponential_curve() {
    assert_eq!(
        range(Registers { envelope: Shape { sustain_level: 191, ..Shape::default() }, ..sine() }),
        [-13, 13]
    );
}

#[test]
fn distortion_is_asymmetric() {
    let mode = LOW_PASS | FROM_CHANNEL | TO_OUTPUT;
    let mut registers = sine();
    registers.filters[0] = FilterSettings {
        enabled: true,
        mode,
        cutoff: u16::MAX,
        distortion: 32,
        volume: 255,
        ..Default::default()
    };
    assert_eq!(range(registers), [-37, 43]);
}

#[test]
fn waveforms_can_be_summed() {
    let saw_and_pulse = Registers { waveforms: 6, pulse_width: 0x8000, mix_mode: 4, ..sine() };
    assert_eq!(range(saw_and_pulse), [-73, 73]);
}

#[test]
fn a_synchronised_channel_repeats_with_its_source() {
    let mut chip = Sid3::new(1e6);
    chip.set(0, sine());
    chip.set(1, Registers { frequency: sine().frequency * 7 / 5, sync_source: Some(0), ..sine() });
    chip.set_gate(1, true);
    let levels = Recording::of_samples(CHANNELS, 1024, |output| chip.render(output, || None)).left(1);
    assert_eq!(levels[256..512], levels[512..768]);
    assert_eq!(levels.iter().max().unwrap() / 10, 365);
}

#[test]
fn output_does_not_depend_on_how_time_is_cut() {
    let mut chip = Sid3::new(1e6);
    chip.set(0, Registers { feedback: 40, phase_source: Some(1), ..sine() });
    chip.set(1, Registers { waveforms: 8, noise_frequency: 900_000, noise_taps: 0x42, ..sine() });
    (0..2).for_each(|channel| chip.set_gate(channel, true));
    let recording = crate::timer::probe::samples(&mut chip, 900, |chip, output| chip.render(output, || None));
    assert_eq!(crate::timer::probe::peak(&recording.left(0)) / 100, 36);
}
