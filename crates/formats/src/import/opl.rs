//! Patches for the OPL chips: Sound Blaster instruments (`.sbi`) and the OPL3 Bank Editor's
//! (`.opli`, `.wopl`).

use super::wohlstand::{self, NAME_LENGTH, SIGNATURE_LENGTH};
use super::{Import, blank, name_or};
use crate::bytes::Reader;
use crate::error::Result;
use crate::{Instrument, InstrumentKind, Operator};

const DRUMS_PRESET: u8 = 16;

/// Two operators, and their register at 0xC0.
#[derive(Clone, Copy)]
struct Pair {
    modulator: Operator,
    carrier: Operator,
    connection: u8,
}

fn two_operators(name: &str, pair: Pair, is_drum: bool) -> Instrument {
    let mut instrument = blank(InstrumentKind::Opl, name, 2);
    let fm = &mut instrument.fm;
    (fm.feedback, fm.algorithm) = (pair.connection >> 1 & 7, pair.connection & 1);
    (fm.operators[0], fm.operators[1]) = (pair.modulator, pair.carrier);
    fm.opll_preset = if is_drum { DRUMS_PRESET } else { 0 };
    instrument
}

fn four_operators(name: &str, first: Pair, second: Pair) -> Instrument {
    let mut instrument = two_operators(name, first, false);
    let fm = &mut instrument.fm;
    fm.operator_count = 4;
    fm.algorithm |= (second.connection & 1) << 1;
    fm.operators = [first.modulator, second.modulator, first.carrier, second.carrier];
    instrument
}

pub(crate) fn is_sbi(bytes: &[u8]) -> bool {
    [b"SBI\x1a", b"2OP\x1a", b"4OP\x1a", b"6OP\x1a"].iter().any(|signature| bytes.starts_with(*signature))
}

/// The modulator's and the carrier's registers alternate.
fn sbi_pair(reader: &mut Reader) -> Result<Pair> {
    let bytes = reader.array::<11>()?;
    let [modulator, carrier] = [0, 1]
        .map(|side| Operator::from_opl_registers(std::array::from_fn(|register| bytes[register * 2 + side])));
    Ok(Pair { modulator, carrier, connection: bytes[10] })
}

pub(crate) fn read_sbi(bytes: &[u8], import: &mut Import) -> Result<()> {
    let mut reader = Reader::new(bytes);
    let [operator_count, ..] = reader.array::<4>()?;
    let name = name_or(reader.take(NAME_LENGTH)?, import.stem);
    let first = sbi_pair(&mut reader)?;
    if !matches!(operator_count, b'4' | b'6') {
        // The voices from 6 are the drums. Not every writer adds the byte.
        return import.add(two_operators(&name, first, reader.u8().is_ok_and(|voice| voice >= 6)));
    }
    let second = sbi_pair(&mut reader)?;
    let mut instrument = four_operators(&name, first, second);
    instrument.fm.feedback = second.connection >> 1 & 7;
    if operator_count == b'4' {
        return import.add(instrument);
    }
    import.add(Instrument { name: format!("{name} (4op)"), ..instrument })?;
    import.add(two_operators(&format!("{name} (2op)"), sbi_pair(&mut reader)?, false))
}

pub(crate) fn is_opli(bytes: &[u8]) -> bool {
    bytes.starts_with(b"WOPL3-INST\0")
}

pub(crate) fn is_wopl(bytes: &[u8]) -> bool {
    bytes.starts_with(b"WOPL3-BANK\0")
}

pub(crate) fn read_opli(bytes: &[u8], import: &mut Import) -> Result<()> {
    let mut reader = Reader::new(bytes);
    // The version, and whether it is a drum.
    reader.skip(SIGNATURE_LENGTH + 3)?;
    program(reader.rest(), import.stem, false, import)
}

pub(crate) fn read_wopl(bytes: &[u8], import: &mut Import) -> Result<()> {
    let mut reader = Reader::new(bytes);
    reader.skip(SIGNATURE_LENGTH)?;
    let version = reader.u16()?;
    let length = if version >= 3 { 66 } else { 62 };
    wohlstand::read_banks(&mut reader, version, 2, length, import, |bytes, name, import| {
        program(bytes, name, true, import)
    })
}

fn program(bytes: &[u8], fallback_name: &str, skip_unused: bool, import: &mut Import) -> Result<()> {
    const FOUR_OPERATORS: u8 = 1;
    const TWO_VOICES: u8 = 2;
    const UNUSED: u8 = 4;
    const DRUM: u8 = 0x38;
    let mut reader = Reader::new(bytes);
    let name = name_or(reader.take(NAME_LENGTH)?, fallback_name);
    // Transpositions, a velocity offset, the second voice's detune and a drum's note.
    reader.skip(7)?;
    let [flags, first_connection, second_connection] = reader.array()?;
    let mut pair = |connection| -> Result<Pair> {
        Ok(Pair {
            carrier: Operator::from_opl_registers(reader.array()?),
            modulator: Operator::from_opl_registers(reader.array()?),
            connection,
        })
    };
    let (first, second) = (pair(first_connection)?, pair(second_connection)?);
    if skip_unused && flags & UNUSED != 0 {
        Ok(())
    } else if flags & TWO_VOICES != 0 {
        import.add(two_operators(&format!("{name} (1)"), first, false))?;
        import.add(two_operators(&format!("{name} (2)"), second, false))
    } else if flags & FOUR_OPERATORS != 0 {
        import.add(four_operators(&name, first, second))
    } else {
        import.add(two_operators(&name, first, flags & DRUM != 0))
    }
}
