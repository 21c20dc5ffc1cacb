//! Other programs' instrument files.
//!
//! Each gives the instrument that Furnace makes of it, since that is the sound its users know,
//! even where Furnace reads a field differently from the program that wrote it.

pub(crate) mod deflemask;
pub(crate) mod opl;
pub(crate) mod opm;
pub(crate) mod opn;
mod wohlstand;

use crate::error::Result;
use crate::report::Report;
use crate::text::decode_name;
use crate::{Bank, Error, Instrument, InstrumentKind};

/// Far more than any bank has, and few enough for a browser to list.
const INSTRUMENT_LIMIT: usize = 32768;

/// Collects a file's instruments.
pub(crate) struct Import<'a> {
    /// The file's name without its extension.
    pub stem: &'a str,
    pub report: &'a mut Report,
    pub bank: Bank,
}

impl Import<'_> {
    fn add(&mut self, instrument: Instrument) -> Result<()> {
        if self.bank.instruments.len() == INSTRUMENT_LIMIT {
            return Err(Error::OverLimit(format!("the bank has more than {INSTRUMENT_LIMIT} instruments")));
        }
        self.report.charge(size_of::<Instrument>() + instrument.name.len())?;
        self.bank.instruments.push(instrument);
        Ok(())
    }
}

fn blank(kind: InstrumentKind, name: &str, operator_count: u8) -> Instrument {
    let mut instrument = Instrument { kind, name: name.to_owned(), ..Instrument::default() };
    instrument.fm.operator_count = operator_count;
    instrument
}

/// The name in a field, unless it is blank.
fn name_or(field: &[u8], fallback: &str) -> String {
    let name = decode_name(field);
    if name.trim().is_empty() { fallback } else { name.trim() }.to_owned()
}
