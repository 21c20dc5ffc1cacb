//! What the OPN2 and OPL3 Bank Editors' banks (`.wopn`, `.wopl`) have in common.

use super::{Import, name_or};
use crate::Error;
use crate::bytes::Reader;
use crate::error::Result;

pub(super) const SIGNATURE_LENGTH: usize = 11;
pub(super) const NAME_LENGTH: usize = 32;
const PROGRAM_COUNT: usize = 128;

/// Reads from after the version. `read` is given each program's bytes, and a name in case it has none.
pub(super) fn read_banks(
    reader: &mut Reader,
    version: u16,
    settings_length: usize,
    program_length: usize,
    import: &mut Import,
    read: impl Fn(&[u8], &str, &mut Import) -> Result<()>,
) -> Result<()> {
    let [melodic, drums] =
        [reader.array()?, reader.array()?].map(|count| usize::from(u16::from_be_bytes(count)));
    reader.skip(settings_length)?;
    let mut headings =
        Reader::new(reader.take(if version >= 2 { (melodic + drums) * (NAME_LENGTH + 2) } else { 0 })?);
    for bank in 0..melodic + drums {
        let mut title = format!("Bank {bank}");
        if version >= 2 {
            let (name, [low, high]) = (headings.take(NAME_LENGTH)?, headings.array()?);
            title = name_or(name, &format!("Bank {high}/{low}"));
        }
        let group = if bank < melodic { "program" } else { "drum" };
        for program in 0..PROGRAM_COUNT {
            let bytes = reader.take(program_length)?;
            if bytes.iter().any(|&byte| byte != 0) {
                read(bytes, &format!("{title} {group} {program}"), import)?;
            }
        }
    }
    if import.bank.instruments.is_empty() {
        return Err(Error::unsupported("the bank has no instruments"));
    }
    Ok(())
}
