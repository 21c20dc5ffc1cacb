//! Knobs, lists and switches for parameters and instrument fields, made from their tables.

use std::collections::HashMap;
use std::sync::LazyLock;

use egui::{Align, Align2, Color32, Layout, Sense, Ui, vec2};
use ingot_engine::parameters::{self, Field, Kind, Style, operator_order};
use ingot_formats::{Instrument, MacroKind};

use super::desk::{Desk, Patch, parameter};
use super::theme::*;
use super::widgets::{self, Change, KNOB_SIZE, Knob};
use super::words;

const COLUMN_WIDTH: f32 = 102.0;
const CHOICE_HEIGHT: f32 = 33.0;
const SWITCH_HEIGHT: f32 = 20.0;
const STACK_GAP: f32 = 2.0;

/// A field of the shown instrument. It moves the field's parameter if there is one that reaches
/// the value, and otherwise edits the instrument.
#[derive(Clone, Copy)]
pub struct FieldControl<'a> {
    pub patch: &'a Patch,
    pub field: &'static Field,
    /// The operator's or the filter's place in its array.
    slot: usize,
    parameter: Option<usize>,
    pub range: (i32, i32),
}

impl<'a> FieldControl<'a> {
    /// `number` counts operators or filters from 0. `None` if the instrument has no such field.
    pub fn new(patch: &'a Patch, field: &'static Field, number: Option<usize>) -> Option<Self> {
        type Key = (&'static str, Option<usize>);
        static PARAMETERS: LazyLock<HashMap<Key, usize>> = LazyLock::new(|| {
            let all = parameters::all().iter().enumerate();
            all.filter_map(|(index, parameter)| {
                parameter.field().map(|(field, number)| ((field.id, number), index))
            })
            .collect()
        });
        let (lowest, mut highest) = (field.range)(&patch.baked)?.into_inner();
        let parameter = PARAMETERS.get(&(field.id, number)).copied();
        if let (None, Style::Number(reach)) = (field.set, field.style) {
            highest = highest.min(reach);
        }
        let slot =
            number.map_or(0, |number| operator_order(&patch.baked).get(number).copied().unwrap_or(number));
        Some(Self { patch, field, slot, parameter, range: (lowest, highest) })
    }

    /// What only a macro can set reads as where that macro starts.
    fn read(&self, instrument: &Instrument) -> i32 {
        let driver = (self.field.driven_by)(instrument, self.slot).filter(|_| self.field.set.is_none());
        let source = driver.and_then(|target| instrument.macros.get(target));
        source.map_or((self.field.get)(instrument, self.slot), |source| source.value(0))
    }

    fn has_moving_macro(&self) -> bool {
        let stored = &self.patch.stored;
        let source = (self.field.driven_by)(stored, self.slot).and_then(|target| stored.macros.get(target));
        source.is_some_and(|source| {
            self.field.set.is_some() || source.kind != MacroKind::Sequence || source.values.len() > 1
        })
    }

    pub fn value(&self) -> i32 {
        self.read(&self.patch.baked)
    }

    /// The value's place in its range, from 0 to 1.
    pub fn share(&self) -> f32 {
        ((self.value() as f32 - self.range.0 as f32) / (self.range.1 - self.range.0) as f32).max(0.0).min(1.0)
    }

    pub fn set_share(&self, desk: &mut Desk, share: f32) {
        let value =
            self.range.0 + (share.max(0.0).min(1.0) * (self.range.1 - self.range.0) as f32).round() as i32;
        if value != self.value() {
            self.set(desk, value);
        }
    }

    /// The parameter's value that gives the field this one.
    fn setting_for(&self, value: i32) -> f32 {
        let offset = value as f32 - self.read(&self.patch.stored) as f32;
        match self.field.style {
            Style::Amount(_) => offset,
            Style::Share => offset * 100.0 / (self.range.1 - self.range.0) as f32,
            Style::Choice(_) | Style::Number(_) if offset == 0.0 && !self.has_moving_macro() => 0.0,
            Style::Choice(_) | Style::Number(_) => value as f32 + 1.0,
        }
    }

    pub fn set(&self, desk: &mut Desk, value: i32) {
        let setting = self.setting_for(value);
        let reaches = |&index: &usize| parameters::all()[index].clean(setting) == setting;
        match self
            .parameter
            .filter(|index| self.field.set.is_none() || (reaches(index) && !desk.edits_one_instrument))
        {
            Some(index) => desk.set(index, setting),
            None => self.store(desk, value),
        }
    }

    pub fn reset(&self, desk: &mut Desk) {
        self.store(desk, self.read(&self.patch.original));
    }

    fn store(&self, desk: &mut Desk, value: i32) {
        self.parameter.into_iter().for_each(|index| desk.set(index, 0.0));
        if let Some(set) = self.field.set.filter(|_| value != self.read(&self.patch.stored)) {
            desk.edit(self.patch, |instrument| set(instrument, self.slot, value));
        }
    }
}

#[derive(Clone, Copy)]
pub enum Control<'a> {
    Parameter(usize),
    Field(FieldControl<'a>),
}

enum Form {
    Knob,
    Choice(Vec<&'static str>),
    Switch,
}

impl Form {
    fn height(&self) -> f32 {
        match self {
            Self::Knob => KNOB_SIZE.y,
            Self::Choice(_) => CHOICE_HEIGHT,
            Self::Switch => SWITCH_HEIGHT,
        }
    }
}

impl Control<'_> {
    fn form(&self) -> Form {
        match self {
            Self::Parameter(index) => match &parameters::all()[*index].kind {
                Kind::Choice(names) => Form::Choice(names.iter().map(String::as_str).collect()),
                Kind::Switch => Form::Switch,
                _ => Form::Knob,
            },
            Self::Field(control) => match control.field.style {
                Style::Choice(["Off", "On"]) => Form::Switch,
                Style::Choice(names) => Form::Choice(names.to_vec()),
                _ => Form::Knob,
            },
        }
    }

    /// How it reads, whatever its form.
    fn reading(&self, desk: &Desk, color: Color32) -> Knob<'static> {
        match self {
            Self::Parameter(index) => {
                let parameter = &parameters::all()[*index];
                let (label, help) = words::of(&parameter.id, &parameter.name);
                Knob {
                    label,
                    name: &parameter.name,
                    help,
                    unit: parameter.unit,
                    value: desk.values.get(*index),
                    range: parameter.range(),
                    // A song starts on a beat; the host's own control reaches the places between.
                    is_whole: !matches!(parameter.kind, Kind::Continuous { .. }) || parameter.unit == "beats",
                    is_skewed: matches!(parameter.unit, "ms" | "Hz"),
                    rest: parameter.default,
                    color,
                }
            }
            Self::Field(control) => {
                let (label, help) = words::of(control.field.id, control.field.name);
                let name =
                    control.parameter.map_or(control.field.name, |index| &parameters::all()[index].name);
                let rest = control.read(&control.patch.original) as f32;
                Knob { name, rest, color, ..Knob::whole(label, help, control.value(), control.range) }
            }
        }
    }

    pub fn show(&self, ui: &mut Ui, desk: &mut Desk, color: Color32) {
        let reading = self.reading(desk, color);
        let change = match self.form() {
            Form::Knob => reading.show(ui),
            Form::Choice(names) => choice(ui, &reading, &names),
            Form::Switch => {
                let is_on = reading.value > 0.0;
                let response = widgets::switch(
                    ui,
                    vec2(COLUMN_WIDTH, SWITCH_HEIGHT),
                    reading.label,
                    reading.name,
                    is_on,
                );
                explained(response, &reading).clicked().then_some(Change::To((!is_on).into()))
            }
        };
        match (self, change) {
            (_, None) => {}
            (&Self::Parameter(index), Some(Change::To(value))) => desk.set(index, value),
            (&Self::Parameter(index), Some(Change::Reset)) => {
                desk.set(index, parameters::all()[index].default)
            }
            (Self::Field(control), Some(Change::To(value))) => control.set(desk, value as i32),
            (Self::Field(control), Some(Change::Reset)) => control.reset(desk),
        }
    }
}

fn explained(response: egui::Response, reading: &Knob) -> egui::Response {
    response.on_hover_ui(|ui| {
        ui.colored_label(TEXT, reading.name);
        if !reading.help.is_empty() {
            ui.label(reading.help);
        }
    })
}

fn choice(ui: &mut Ui, reading: &Knob, names: &[&str]) -> Option<Change> {
    let (rect, _) =
        ui.allocate_exact_size(vec2(COLUMN_WIDTH, CHOICE_HEIGHT - SWITCH_HEIGHT - STACK_GAP), Sense::hover());
    let font = egui::FontId::proportional(10.5);
    widgets::line(
        ui.painter(),
        rect.left_center() + vec2(2.0, 0.0),
        Align2::LEFT_CENTER,
        reading.label,
        font,
        MUTED,
        COLUMN_WIDTH,
    );
    let chosen = reading.value as usize;
    let shown = match names.get(chosen) {
        Some(name) if name.starts_with("As in the") => "As written".to_owned(),
        Some(&name) => name.to_owned(),
        None => chosen.to_string(),
    };
    let color = if reading.value == reading.rest { TEXT } else { reading.color };
    let response = explained(
        widgets::dropdown(ui, vec2(COLUMN_WIDTH, SWITCH_HEIGHT), reading.name, &shown, color),
        reading,
    );
    let picked = widgets::menu(&response, Some(chosen), names).map(|index| Change::To(index as f32));
    picked.or(response.double_clicked().then_some(Change::Reset))
}

/// Knobs first, then the lists and the switches in stacks as high as a knob.
pub fn panel(ui: &mut Ui, desk: &mut Desk, controls: &[Control], color: Color32) {
    let mut sized: Vec<_> = controls.iter().map(|control| (control.form().height(), control)).collect();
    sized.sort_by(|one, other| other.0.total_cmp(&one.0));
    ui.with_layout(Layout::left_to_right(Align::Min).with_main_wrap(true), |ui| {
        ui.spacing_mut().item_spacing = vec2(2.0, 6.0);
        let mut rest = sized.into_iter().peekable();
        while let Some((_, knob)) = rest.next_if(|&(height, _)| height == KNOB_SIZE.y) {
            knob.show(ui, desk, color);
        }
        while rest.peek().is_some() {
            let (_, rect) = ui.allocate_space(vec2(COLUMN_WIDTH + 4.0, KNOB_SIZE.y));
            let builder = egui::UiBuilder::new().max_rect(rect).layout(Layout::top_down(Align::Max));
            let (mut stack, mut room) = (ui.new_child(builder), KNOB_SIZE.y);
            stack.spacing_mut().item_spacing.y = STACK_GAP;
            while let Some((height, control)) = rest.next_if(|&(height, _)| height <= room) {
                control.show(&mut stack, desk, color);
                room -= height + STACK_GAP;
            }
        }
    });
}

pub fn parameter_panel(ui: &mut Ui, desk: &mut Desk, ids: &[&str]) {
    panel(ui, desk, &ids.iter().map(|id| Control::Parameter(parameter(id))).collect::<Vec<_>>(), ACCENT);
}

/// A card with the parameters of a group, but for those that have their place elsewhere.
pub fn group_card(ui: &mut Ui, desk: &mut Desk, title: &str, group: &str) {
    let members =
        parameters::all().iter().filter(|parameter| parameter.group == group && parameter.id != "instrument");
    let ids: Vec<_> = members.map(|parameter| parameter.id.as_str()).collect();
    widgets::card(ui, title, |ui| parameter_panel(ui, desk, &ids));
}
