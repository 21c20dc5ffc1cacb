//! VOPM's banks (`.opm`), which are text. Each patch is a line `@:number name`, then lines of
//! numbers labelled `LFO`, `CH`, `M1`, `C1`, `M2` and `C2`, in any order.

use super::{Import, blank};
use crate::error::Result;
use crate::{Error, Instrument, InstrumentKind, Operator, decode_text};

/// In the order of the model's operators.
const OPERATOR_LABELS: [&str; 4] = ["M1", "M2", "C1", "C2"];
const CHANNEL_BIT: u8 = 1 << 4;
const ALL_LINES: u8 = 0x1f;

fn labelled(line: &str) -> Option<(String, &str)> {
    let (label, rest) = line.split_once(':').filter(|(label, _)| label.trim().len() <= 3)?;
    Some((label.trim().to_ascii_uppercase(), rest.trim()))
}

pub(crate) fn fits(bytes: &[u8]) -> bool {
    let start = decode_text(&bytes[..bytes.len().min(1 << 16)]);
    ["@", "CH", "M1"]
        .iter()
        .all(|wanted| start.lines().filter_map(labelled).any(|(label, _)| label == *wanted))
}

struct Patch {
    instrument: Instrument,
    /// A bit for each operator's line, and one for the channel's.
    lines: u8,
}

pub(crate) fn read(bytes: &[u8], import: &mut Import) -> Result<()> {
    // Decoding can triple the text, and holds two copies of that.
    import.report.charge(bytes.len() * 6)?;
    let mut patch: Option<Patch> = None;
    for (index, line) in decode_text(bytes).lines().enumerate() {
        let Some((label, rest)) = labelled(line) else { continue };
        if label == "@" {
            finish(patch.take(), import)?;
            let (number, name) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            let words: Vec<_> = name.split_whitespace().take(64).collect();
            let name = if words.is_empty() { format!("{} @{number}", import.stem) } else { words.join(" ") };
            patch = Some(Patch { instrument: blank(InstrumentKind::Opm, &name, 4), lines: 0 });
        } else if let Some(patch) = &mut patch {
            patch
                .read_line(&label, rest)
                .map_err(|error| error.within(format_args!("on line {}", index + 1)))?;
        }
    }
    finish(patch, import)?;
    if import.bank.instruments.is_empty() {
        return Err(Error::malformed("it has no complete patch"));
    }
    Ok(())
}

fn finish(patch: Option<Patch>, import: &mut Import) -> Result<()> {
    match patch {
        Some(Patch { instrument, lines: ALL_LINES }) => return import.add(instrument),
        Some(Patch { instrument, .. }) => {
            import.report.charge(size_of::<Instrument>())?;
            import.report.warn(format!("The patch \"{}\" is incomplete and was left out.", instrument.name));
        }
        None => {}
    }
    Ok(())
}

impl Patch {
    /// The LFO belongs to the chip, and its line is ignored.
    fn read_line(&mut self, label: &str, rest: &str) -> Result<()> {
        let fm = &mut self.instrument.fm;
        if label == "CH" {
            // The first is the panning.
            [_, fm.feedback, fm.algorithm, fm.amplitude_sensitivity, fm.frequency_sensitivity] =
                numbers(rest, [255, 7, 7, 4, 7])?;
            self.lines |= CHANNEL_BIT;
        } else if let Some(index) = OPERATOR_LABELS.iter().position(|&other| other == label) {
            let (detune, tremolo);
            let mut operator = Operator::default();
            [
                operator.attack_rate,
                operator.decay_rate,
                operator.sustain_rate,
                operator.release_rate,
                operator.sustain_level,
                operator.total_level,
                operator.rate_scaling,
                operator.multiplier,
                detune,
                operator.coarse_detune,
                tremolo,
            ] = numbers(rest, [31, 31, 31, 31, 15, 127, 3, 15, 7, 3, 255])?;
            // The file has the register's sign and magnitude.
            operator.detune = if detune < 4 { 3 + detune } else { 7 - detune };
            operator.amplitude_modulation = tremolo.min(1);
            fm.operators[index] = operator;
            self.lines |= 1 << index;
        }
        Ok(())
    }
}

fn numbers<const N: usize>(text: &str, largest: [u8; N]) -> Result<[u8; N]> {
    let mut words = text.split_whitespace();
    let mut numbers = [0; N];
    for (index, most) in largest.into_iter().enumerate() {
        let number = words.next().and_then(|word| word.parse().ok()).filter(|&number| number <= most);
        numbers[index] = number.ok_or_else(|| {
            Error::malformed(format!("value {} is not a number from 0 to {most}", index + 1))
        })?;
    }
    Ok(numbers)
}
