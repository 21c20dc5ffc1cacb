//! The `INST` block: an instrument before version 127. It has every field of every chip, in the
//! order in which they were added to Furnace.

use std::ops::Range;

use super::features::{self, Draft};
use super::macros::{point, set_flags};
use super::upgrade;
use crate::bytes::Reader;
use crate::error::Result;
use crate::furnace::layout::{Stream, Unused, bytes, fields};
use crate::{ChannelMacro, Instrument, InstrumentKind, Macro, MacroTarget, Macros};

/// One property of a run of macros, stored for each of them in turn.
#[derive(Clone, Copy)]
enum Column {
    Length,
    Loop,
    Release,
    Flags,
    Mode,
    Speed,
    Delay,
    Values,
    ByteValues,
}

use Column::*;

/// Every macro, by its code, while its properties are gathered from all over the block.
struct Table(Vec<Macro>);

impl Table {
    fn new() -> Self {
        let target = |code| MacroTarget::from_code(code).unwrap_or(ChannelMacro::Volume.into());
        Self((0..160).map(|code| Macro::sequence(target(code), Vec::new())).collect())
    }

    fn channel(&mut self, field: ChannelMacro) -> &mut Macro {
        &mut self.0[field as usize]
    }

    fn read(&mut self, reader: &mut Reader, codes: Range<usize>, columns: &[Column]) -> Result<()> {
        for column in columns {
            for entry in &mut self.0[codes.clone()] {
                match column {
                    Length => entry.values = vec![0; reader.size()? & 0xff],
                    Loop => entry.loop_point = point(reader.u32()? as u8),
                    Release => entry.release_point = point(reader.u32()? as u8),
                    Flags => set_flags(entry, reader.u8()?),
                    Mode => entry.mode = reader.u8()?,
                    Speed => entry.speed = reader.u8()?,
                    Delay => entry.delay = reader.u8()?,
                    Values | ByteValues => {
                        for value in &mut entry.values {
                            *value =
                                if matches!(column, Values) { reader.i32()? } else { reader.u8()?.into() };
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// As [`Table::read`], for one operator after another.
    fn read_operators(&mut self, reader: &mut Reader, codes: Range<usize>, columns: &[Column]) -> Result<()> {
        [32, 64, 96, 128]
            .into_iter()
            .try_for_each(|base| self.read(reader, base + codes.start..base + codes.end, columns))
    }
}

/// Reads from just after the block's size.
pub(super) fn read(reader: &mut Reader, version: u16) -> Result<Instrument> {
    let mut draft = Draft::default();
    let mut table = Table::new();
    reader.skip(2)?;
    draft.instrument.kind = InstrumentKind::from_code(reader.u8()?.into());
    reader.skip(1)?;
    draft.instrument.name = reader.text()?;
    fm(reader, version, &mut draft.instrument)?;
    first_chips(reader, version, &mut draft)?;
    first_macros(reader, version, &mut draft, &mut table)?;
    fm_macros(reader, version, &mut table)?;
    additions(reader, version, &mut draft, &mut table)?;
    last_additions(reader, version, &mut draft, &mut table)?;

    // These chips ignored the macro, which could hold anything.
    match draft.instrument.kind {
        InstrumentKind::PcEngine if version < 63 => table.channel(ChannelMacro::Duty).values.clear(),
        InstrumentKind::Opll if version < 70 => table.channel(ChannelMacro::Waveform).values.clear(),
        _ => {}
    }
    if version < 112 {
        mark_fixed_arpeggio(table.channel(ChannelMacro::Arpeggio));
    }
    // The C64's conversion fills Extra4, whose loop and speed count even while it is empty.
    table.0.retain(|entry| !entry.values.is_empty() || entry.target == ChannelMacro::Extra4.into());
    draft.instrument.macros = Macros(table.0);
    Ok(upgrade::finish(draft, version))
}

fn fm(reader: &mut Reader, version: u16, instrument: &mut Instrument) -> Result<()> {
    let (stream, fm) = (&mut Stream::reading(reader, version), &mut instrument.fm);
    bytes!(stream;
        fm.algorithm, fm.feedback, fm.frequency_sensitivity, fm.amplitude_sensitivity, fm.operator_count,
        fm.opll_preset, Unused, Unused,
    );
    if version < 60 {
        fm.opll_preset = 0;
    }
    for operator in &mut fm.operators {
        bytes!(Stream::reading(reader, version);
            operator.amplitude_modulation, operator.attack_rate, operator.decay_rate, operator.multiplier,
            operator.release_rate, operator.sustain_level, operator.total_level, operator.coarse_detune,
            operator.rate_scaling, operator.detune, operator.sustain_rate, operator.ssg_envelope,
            operator.tremolo_depth, operator.vibrato_depth, operator.fixed_frequency, operator.key_scale_level,
            operator.sustain, operator.vibrato, operator.waveform, operator.key_scale_rate,
        );
        let [enabled, volume_sensitivity, ..] = reader.array::<12>()?;
        operator.enabled = enabled != 0 || version < 114;
        if version >= 115 {
            operator.volume_sensitivity = volume_sensitivity;
        }
    }
    Ok(())
}

fn first_chips(reader: &mut Reader, version: u16, draft: &mut Draft) -> Result<()> {
    let stream = &mut Stream::reading(reader, version);
    let Instrument { game_boy, c64, sample, .. } = &mut draft.instrument;
    bytes!(stream;
        game_boy.envelope_volume, game_boy.envelope_rises, game_boy.envelope_length, game_boy.sound_length,
        c64.triangle, c64.saw, c64.pulse, c64.noise, c64.attack, c64.decay, c64.sustain, c64.release,
    );
    fields!(stream; c64.duty => 16);
    bytes!(stream;
        c64.ring_modulation, c64.oscillator_sync, c64.to_filter, c64.initialize_filter, draft.volume_is_cutoff,
        c64.resonance, c64.low_pass, c64.band_pass, c64.high_pass, c64.channel_3_off,
    );
    fields!(stream; c64.cutoff => 16, c64.duty_is_absolute => 8, c64.filter_is_absolute => 8, sample.initial_sample => 16);
    let [use_wavetable, wavetable_length, ..] = reader.array::<14>()?;
    if version >= 82 {
        (sample.use_wavetable, sample.wavetable_length) = (use_wavetable != 0, wavetable_length);
    }
    Ok(())
}

fn first_macros(reader: &mut Reader, version: u16, draft: &mut Draft, table: &mut Table) -> Result<()> {
    let codes = 0..if version >= 17 { 8 } else { 4 };
    table.read(reader, codes.clone(), &[Length, Loop])?;
    let [arpeggio_mode, volume_height, duty_height, _] = reader.array()?;
    table.channel(ChannelMacro::Arpeggio).mode = arpeggio_mode;
    table.read(reader, codes, &[Values])?;

    // Relative macros were stored with an offset.
    let instrument = &mut draft.instrument;
    let is_old_c64 = instrument.kind == InstrumentKind::C64 && version < 87;
    let offsets = [
        (version < 31 && arpeggio_mode == 0, ChannelMacro::Arpeggio, -12),
        (
            is_old_c64 && draft.volume_is_cutoff && !instrument.c64.filter_is_absolute,
            ChannelMacro::Volume,
            -18,
        ),
        (is_old_c64 && !instrument.c64.duty_is_absolute, ChannelMacro::Duty, -12),
        (upgrade::has_old_ay_waveform(instrument.kind, version), ChannelMacro::Waveform, 1),
    ];
    for (_, field, offset) in offsets.into_iter().filter(|(applies, ..)| *applies) {
        upgrade::add(table.channel(field), offset);
    }

    // The first versions had one type for these chips, and only the editor's scale tells them apart.
    if version < 17 && instrument.kind == InstrumentKind::Sn76489 {
        if duty_height == 31 {
            instrument.kind = InstrumentKind::Ay8910;
        } else if volume_height == 31 {
            instrument.kind = InstrumentKind::PcEngine;
        }
    }
    Ok(())
}

fn fm_macros(reader: &mut Reader, version: u16, table: &mut Table) -> Result<()> {
    if version >= 29 {
        table.read(reader, 8..12, &[Length, Loop])?;
        table.read(reader, 0..12, &[Flags])?;
        table.read(reader, 8..12, &[Values])?;
        table.read_operators(reader, 0..12, &[Length, Loop, Flags])?;
        table.read_operators(reader, 0..12, &[ByteValues])?;
    }
    if version >= 44 {
        table.read(reader, 0..12, &[Release])?;
        table.read_operators(reader, 0..12, &[Release])?;
    }
    if version >= 61 {
        table.read_operators(reader, 12..20, &[Length, Loop, Release, Flags])?;
        table.read_operators(reader, 12..20, &[ByteValues])?;
    }
    Ok(())
}

fn additions(reader: &mut Reader, version: u16, draft: &mut Draft, table: &mut Table) -> Result<()> {
    let stream = &mut Stream::reading(reader, version);
    let Instrument { fm, sample, .. } = &mut draft.instrument;
    if version >= 63 {
        fields!(stream;
            fm.fixed_drums => 8, Unused => 8,
            fm.kick_frequency => 16, fm.snare_hat_frequency => 16, fm.tom_top_frequency => 16,
        );
    }
    if version >= 67 {
        bytes!(stream; sample.use_note_map);
        let entries = features::stored_entries(stream, sample)?;
        // The entries' frequencies come first, and were never used.
        for _ in 0..entries.len() {
            fields!(stream; Unused => 32);
        }
        for entry in entries {
            fields!(stream; entry.sample => 16);
        }
    }
    if version >= 73 {
        let namco = &mut draft.instrument.namco163;
        fields!(stream; namco.wave => 32);
        bytes!(stream; namco.wave_position, namco.wave_length, namco.wave_mode, Unused);
    }
    if version >= 76 {
        table.read(reader, 12..20, &[Length, Loop, Release, Flags, Values])?;
        let fds = &mut draft.instrument.fds;
        (fds.modulation_speed, fds.modulation_depth) = (reader.i32()?, reader.i32()?);
        fds.table_from_first_wave = reader.array::<4>()?[0] != 0;
        fds.modulation_table = reader.array()?.map(u8::cast_signed);
    }
    if version >= 77 {
        let fm = &mut draft.instrument.fm;
        [fm.second_frequency_sensitivity, fm.second_amplitude_sensitivity] = reader.array()?;
    }
    if version >= 79 {
        features::wave_synth(&mut Stream::reading(reader, version), draft)?;
    }
    if version >= 84 {
        // The arpeggio's mode came earlier.
        table.read(reader, 0..1, &[Mode])?;
        table.read(reader, 2..20, &[Mode])?;
    }
    if version >= 89 {
        draft.instrument.c64.no_test = reader.flag()?;
    }
    if version >= 93 {
        features::multipcm(&mut Stream::reading(&mut Reader::new(reader.take(32)?), version), draft)?;
    }
    Ok(())
}

fn last_additions(reader: &mut Reader, version: u16, draft: &mut Draft, table: &mut Table) -> Result<()> {
    let stream = &mut Stream::reading(reader, version);
    if version >= 104 {
        bytes!(stream; draft.instrument.sample.use_sample, draft.instrument.sound_unit.switch_roles);
    }
    if version >= 105 {
        features::game_boy_sequence(stream, draft)?;
    }
    if version >= 106 {
        let game_boy = &mut draft.instrument.game_boy;
        bytes!(stream; game_boy.software_envelope, game_boy.always_initialize);
    }
    if version >= 107 {
        features::es5506(stream, draft)?;
    }
    if version >= 109 {
        let snes = &mut draft.instrument.snes;
        let (mut gain_mode, mut gain) = (0_u8, 0_u8);
        bytes!(stream; snes.use_envelope, gain_mode, gain, snes.attack, snes.decay);
        fields!(stream; Unused => 4, snes.sustain_mode => 1, snes.sustain => 3, snes.release => 8);
        if version >= 118 {
            (snes.gain_mode, snes.gain) = (gain_mode, gain);
        }
    }
    if version >= 111 {
        table.read(reader, 0..20, &[Speed, Delay])?;
        table.read_operators(reader, 0..20, &[Speed, Delay])?;
    }
    Ok(())
}

/// An arpeggio was fixed as a whole. Now each step is, and one that ends has to return to the note.
fn mark_fixed_arpeggio(arpeggio: &mut Macro) {
    if std::mem::take(&mut arpeggio.mode) == 0 {
        return;
    }
    arpeggio.values.iter_mut().for_each(|value| *value ^= Macro::FIXED);
    let length = arpeggio.values.len();
    let [start, release] =
        [arpeggio.loop_point, arpeggio.release_point].map(|point| usize::from(point.unwrap_or(255)));
    if (start >= length || (release > start && release < length)) && length < 255 {
        arpeggio.values.push(0);
    }
}
