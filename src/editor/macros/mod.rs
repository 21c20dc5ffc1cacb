//! The Macros view: a card for each macro in use.

mod generator;
mod notation;
mod sequence;
pub mod table;

use egui::{Align, DragValue, Layout, Ui, vec2};
use ingot_formats::{ChannelMacro, Macro, MacroKind};
use table::{Lane, Scale};

use super::controls::group_card;
use super::desk::{Desk, Patch};
use super::theme::*;
use super::widgets::{self, Icon, card, icon_button, tiles};

const KINDS: [(MacroKind, &str); 3] =
    [(MacroKind::Sequence, "Steps"), (MacroKind::Adsr, "ADSR"), (MacroKind::Lfo, "LFO")];
/// A card's graph and all under it, so that cards of any kind line up.
const BODY_HEIGHT: f32 = 148.0;

pub fn show(ui: &mut Ui, desk: &mut Desk, patch: &Patch) {
    cards(ui, desk, patch);
    for (kind, title, group) in [
        (MacroKind::Adsr, "All ADSR macros", "ADSR macros"),
        (MacroKind::Lfo, "All LFO macros", "LFO macros"),
    ] {
        if patch.stored.macros.iter().any(|source| source.kind == kind) {
            group_card(ui, desk, title, group);
        }
    }
}

pub fn cards(ui: &mut Ui, desk: &mut Desk, patch: &Patch) {
    let lanes = table::lanes(&patch.stored, desk.snapshot.document.content.bank().wavetables.len());
    let (used, unused): (Vec<_>, Vec<_>) =
        lanes.iter().partition(|lane| patch.stored.macros.get(lane.target).is_some());
    tiles(ui, used.len(), 456.0, |ui, index| {
        ui.push_id(used[index].target.code(), |ui| {
            card(ui, "", |ui| macro_card(ui, desk, patch, used[index]))
        });
    });
    ui.horizontal(|ui| {
        let button = widgets::dropdown(ui, vec2(132.0, 24.0), "Add a macro", "Add a macro", TEXT);
        if let Some(index) = widgets::menu(&button, None, unused.iter().map(|lane| &lane.name)) {
            desk.edit(patch, |instrument| {
                instrument.macros.set(fresh(unused[index], MacroKind::Sequence, patch))
            });
        }
        if used.is_empty() {
            ui.weak("A macro moves one thing, such as the volume or the pitch, while a note plays.");
        }
    });
}

/// A macro to start from. As steps, it leaves the sound as it is.
fn fresh(lane: &Lane, kind: MacroKind, patch: &Patch) -> Macro {
    use ingot_engine::parameters::{CHIP_FIELDS, FM_FIELDS, OPERATOR_FIELDS};
    let (stored, (lowest, highest)) = (&patch.stored, lane.scale.range());
    let (fields, slot) = match lane.target {
        ingot_formats::MacroTarget::Operator(slot, _) => ([OPERATOR_FIELDS, &[]], usize::from(slot & 3)),
        ingot_formats::MacroTarget::Channel(_) => ([FM_FIELDS, CHIP_FIELDS], 0),
    };
    let field = fields.into_iter().flatten().find(|field| {
        (field.range)(stored).is_some() && (field.driven_by)(stored, slot) == Some(lane.target)
    });
    let is_level = [ChannelMacro::Volume, ChannelMacro::PanLeft, ChannelMacro::PanRight]
        .map(Into::into)
        .contains(&lane.target);
    let rest =
        field.map_or(if is_level && lowest == 0 { highest } else { 0 }, |field| (field.get)(stored, slot));
    let span = match lane.scale {
        Scale::Semitones => (0, 12),
        Scale::Pitch => (-24, 24),
        _ => (lowest.max(-65535), highest.min(65535)),
    };
    let values = if kind == MacroKind::Sequence { vec![rest; 16] } else { generator::settings(span) };
    Macro::default().with(|it| {
        it.target = lane.target;
        it.kind = kind;
        it.values = values;
        it.open = true;
    })
}

fn number(ui: &mut Ui, value: &mut u8, lowest: u8, prefix: &str, help: &str) {
    let drag =
        DragValue::new(value).range(lowest..=255).clamp_existing_to_range(false).speed(0.1).prefix(prefix);
    let response = ui.add(drag);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::SpinButton, true, prefix.trim()));
    response.on_hover_text(help);
}

/// For the small controls around a graph.
fn compact(ui: &mut Ui) {
    ui.style_mut().drag_value_text_style = egui::TextStyle::Small;
    let spacing = ui.spacing_mut();
    (spacing.item_spacing.x, spacing.interact_size.y, spacing.button_padding) = (4.0, 20.0, vec2(6.0, 2.0));
}

fn macro_card(ui: &mut Ui, desk: &mut Desk, patch: &Patch, lane: &Lane) {
    let Some(stored) = patch.stored.macros.get(lane.target) else { return };
    let (mut source, step) = (stored.clone(), desk.activity.macro_step(lane.target));
    let color = match lane.scale {
        _ if lane.target == ChannelMacro::Volume.into() => ACCENT,
        Scale::Semitones | Scale::Pitch => VIOLET,
        _ => COOL,
    };
    ui.spacing_mut().item_spacing.y = 6.0;
    let mut is_removed = false;
    ui.horizontal(|ui| {
        compact(ui);
        let (_, lamp) = ui.allocate_space(vec2(8.0, 20.0));
        ui.painter().circle_filled(lamp.center(), 3.0, if step.is_some() { color } else { WELL });
        widgets::caption(ui, &lane.name, TEXT);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            is_removed =
                icon_button(ui, Icon::Cross, &format!("Remove the {} macro", lane.name.to_lowercase()), true)
                    .clicked();
            let chosen = KINDS.iter().position(|&(kind, _)| kind == source.kind);
            let button = widgets::dropdown(
                ui,
                vec2(60.0, 20.0),
                &format!("{} kind", lane.name),
                KINDS[chosen.unwrap_or(0)].1,
                TEXT,
            )
            .on_hover_text("Steps are drawn. An ADSR rises and falls with the note, and an LFO swings.");
            if let Some(index) = widgets::menu(&button, chosen, KINDS.map(|(_, name)| name))
                .filter(|&index| Some(index) != chosen)
            {
                let original =
                    patch.original.macros.get(lane.target).filter(|original| original.kind == KINDS[index].0);
                source = original.cloned().unwrap_or_else(|| fresh(lane, KINDS[index].0, patch));
            }
            number(ui, &mut source.delay, 0, "Delay ", "The ticks before it starts");
            number(ui, &mut source.speed, 1, "Ticks ", "The ticks that each step lasts");
        });
    });
    let original = patch.original.macros.get(lane.target).filter(|original| original.kind == source.kind);
    let heard = patch
        .baked
        .macros
        .get(lane.target)
        .filter(|heard| heard.kind == source.kind && heard.values != stored.values);
    match source.kind {
        MacroKind::Sequence => sequence::show(ui, &mut source, lane, heard, step, color),
        _ => {
            let rest = original.cloned().unwrap_or_else(|| fresh(lane, source.kind, patch));
            generator::show(ui, &mut source, lane, heard, &rest, step, color);
        }
    }
    if is_removed {
        desk.edit(patch, |instrument| _ = instrument.macros.remove(lane.target));
    } else if source != *stored {
        desk.edit(patch, |instrument| instrument.macros.set(source));
    }
}
