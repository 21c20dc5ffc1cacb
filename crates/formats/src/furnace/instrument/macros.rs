//! The features that hold macros: `MA` for the channel's, and `O1` to `O4` for the operators'.

use crate::bytes::Reader;
use crate::error::Result;
use crate::{Macro, MacroKind, MacroTarget, Macros};

/// The features' codes, in the order of the macro codes that they hold, 32 each.
pub(super) const CODES: [[u8; 2]; 5] = [*b"MA", *b"O1", *b"O2", *b"O3", *b"O4"];
const HEADER_LENGTH: u8 = 8;
const END_OF_LIST: u8 = 255;

/// A loop or release point, which is absent if it is 255.
pub(super) fn point(stored: u8) -> Option<u8> {
    (stored != u8::MAX).then_some(stored)
}

pub(super) fn set_flags(entry: &mut Macro, flags: u8) {
    entry.open = flags & 1 != 0;
    entry.kind = match flags >> 1 & 3 {
        0 => MacroKind::Sequence,
        2 => MacroKind::Lfo,
        _ => MacroKind::Adsr,
    };
    entry.instant_release = flags & 8 != 0;
}

/// Reads the macros of `group`, an index into [`CODES`].
pub(super) fn read(reader: &mut Reader, group: u8, exact: bool, macros: &mut Macros) -> Result<()> {
    let header_length = usize::from(reader.u16()?);
    while header_length > 0 && !reader.is_empty() {
        let header_end = reader.position() + header_length;
        let code = reader.u8()?;
        if code == END_OF_LIST {
            break;
        }
        let [length, loop_point, release_point, mode, flags, delay, speed] = reader.array()?;
        reader.skip_to(header_end)?;
        let value = |_| match flags >> 6 {
            0 => reader.u8().map(i32::from),
            1 => reader.u8().map(|byte| byte.cast_signed().into()),
            2 => reader.i16().map(i32::from),
            _ => reader.i32(),
        };
        let values = (0..length).map(value).collect::<Result<_>>()?;
        if code < 32
            && let Some(target) = MacroTarget::from_code(group * 32 + code)
        {
            let (loop_point, release_point) = (point(loop_point), point(release_point));
            let mut entry =
                Macro { target, values, loop_point, release_point, delay, speed, mode, ..Macro::default() };
            set_flags(&mut entry, flags);
            // Furnace stores this for operators too, but drops it when it loads them.
            entry.instant_release &= group == 0 || exact;
            macros.set(entry);
        }
    }
    Ok(())
}

/// The feature for `group`, if it has any macros.
pub(super) fn write(group: u8, macros: &Macros) -> Option<Vec<u8>> {
    let mut bytes = vec![HEADER_LENGTH, 0];
    for entry in macros.iter().filter(|entry| entry.target.code() / 32 == group) {
        let values = &entry.values[..entry.values.len().min(255)];
        let fits = |low: i32, high: i32| values.iter().all(|value| (low..=high).contains(value));
        let (format, size) = [(0, 255, 1), (-128, 127, 1), (-32768, 32767, 2)]
            .into_iter()
            .zip(0..)
            .find_map(|((low, high, size), format)| fits(low, high).then_some((format, size)))
            .unwrap_or((3_u8, 4));
        bytes.extend([
            entry.target.code() % 32,
            values.len() as u8,
            entry.loop_point.unwrap_or(u8::MAX),
            entry.release_point.unwrap_or(u8::MAX),
            entry.mode,
            format << 6
                | u8::from(entry.instant_release) << 3
                | (entry.kind as u8) << 1
                | u8::from(entry.open),
            entry.delay,
            entry.speed,
        ]);
        bytes.extend(values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(size)));
    }
    bytes.push(END_OF_LIST);
    (bytes.len() > 3).then_some(bytes)
}
