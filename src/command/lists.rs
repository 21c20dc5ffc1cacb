//! `ingot chips` and `ingot params`: what the engine has.

use ingot_engine::catalogue::{self, ChipInfo};
use ingot_engine::parameters::{self, Kind, Parameter};
use serde_json::{Value, json};

use super::print_lines;
use crate::files::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print a JSON array
    #[arg(long)]
    json: bool,
}

pub fn chips(arguments: Arguments) -> Result<(), Failure> {
    let mut chips: Vec<&ChipInfo> = catalogue::chips().collect();
    chips.sort_by_key(|chip| chip.id);
    let voicings = |chip: &ChipInfo| chip.voicings.iter().map(|voicing| voicing.name).collect::<Vec<_>>();
    if arguments.json {
        let object = |chip: &&ChipInfo| json!({"id": chip.id, "name": chip.name, "channels": chip.channels.len(), "voicings": voicings(chip)});
        return print_lines([Value::from_iter(chips.iter().map(object)).to_string()]);
    }
    let line = |chip: &&ChipInfo| {
        format!(
            "{:#04x}  {:<42}{:>8}  {}",
            chip.id,
            chip.name,
            chip.channels.len(),
            voicings(chip).join(", ")
        )
    };
    print_lines([format!("ID    {:<42}Channels  Voicings", "Chip")].into_iter().chain(chips.iter().map(line)))
}

pub fn describe_values(parameter: &Parameter) -> String {
    let (minimum, maximum) = parameter.range();
    match &parameter.kind {
        Kind::Switch => "off | on".to_owned(),
        Kind::Choice(names) if names.len() > 4 && names[1].parse::<i32>().is_ok() => {
            format!("{} | {} to {}", names[0], names[1], names[names.len() - 1])
        }
        Kind::Choice(names) => names.join(" | "),
        _ => format!("{minimum} to {maximum} {}", parameter.unit).trim_end().to_owned(),
    }
}

pub fn params(arguments: Arguments) -> Result<(), Failure> {
    if !arguments.json {
        let line = |parameter: &Parameter| {
            format!("{:<28}{:<34}{}", parameter.id, parameter.name, describe_values(parameter))
        };
        return print_lines(parameters::all().iter().map(line));
    }
    let object = |parameter: &Parameter| {
        let Parameter { id, name, group, unit, default, kind, .. } = parameter;
        let (minimum, maximum) = parameter.range();
        let choices = if let Kind::Choice(names) = kind { &names[..] } else { &[] };
        json!({"id": id, "name": name, "group": group, "unit": unit, "minimum": minimum, "maximum": maximum, "default": default, "choices": choices})
    };
    print_lines([Value::from_iter(parameters::all().iter().map(object)).to_string()])
}
