//! The Waves view: the file's wavetables, which can be drawn on, and its samples.

use std::f32::consts::TAU;
use std::sync::{Arc, Weak};

use egui::{Align2, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};
use ingot_formats::{ChannelMacro, Document, InstrumentKind, Sample, Wavetable};

use super::desk::{Desk, Patch};
use super::theme::*;
use super::widgets::steps::Steps;
use super::widgets::{self, card, well};

const OUTLINE_COLUMNS: usize = 1024;
/// Each gives a level from 0 to 1 for a place in the cycle.
type Shape = fn(f32) -> f32;
const SHAPES: [(&str, Shape); 4] = [
    ("Sine", |phase| 0.5 + 0.5 * (phase * TAU).sin()),
    ("Triangle", |phase| 1.0 - (2.0 * phase - 1.0).abs()),
    ("Saw", |phase| phase),
    ("Square", |phase| 1.0 - phase.round()),
];

#[derive(Default)]
pub struct Waves {
    /// Until the user chooses, those that the instrument plays are shown.
    wavetable: Option<usize>,
    sample: Option<usize>,
    /// A stroke is stored when it ends, as each change to a wavetable strikes held notes again.
    draft: Option<Wavetable>,
    outline: Option<Outline>,
}

/// A sample's lowest and highest level in each column.
struct Outline {
    document: Weak<Document>,
    sample: usize,
    columns: Vec<(i16, i16)>,
}

impl Waves {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, patch: Option<&Patch>) {
        let document = desk.snapshot.document.clone();
        let bank = document.content.bank();
        let modulated = patch
            .filter(|patch| matches!(patch.stored.kind, InstrumentKind::Fds | InstrumentKind::VirtualBoy));
        if !bank.wavetables.is_empty() {
            let played = patch
                .and_then(|patch| patch.baked.macros.get(ChannelMacro::Waveform))
                .map_or(0, |source| source.value(0));
            let index = self.wavetable.unwrap_or(played.max(0) as usize).min(bank.wavetables.len() - 1);
            card(ui, "Wavetables", |ui| self.wavetables(ui, desk, index, bank.wavetables.len()));
        }
        if let Some(patch) = modulated {
            card(ui, "Modulation table", |ui| modulation_table(ui, desk, patch));
        }
        if !bank.samples.is_empty() {
            let played = patch.map_or(0, |patch| patch.stored.sample.entry(108).sample);
            let index = self.sample.unwrap_or(played.max(0) as usize).min(bank.samples.len() - 1);
            card(ui, "Samples", |ui| self.samples(ui, desk, patch, &document, index));
        }
        if bank.wavetables.is_empty() && bank.samples.is_empty() && modulated.is_none() {
            widgets::placeholder(ui, "This file has no wavetables and no samples.");
        }
    }

    fn wavetables(&mut self, ui: &mut Ui, desk: &mut Desk, index: usize, count: usize) {
        let snapshot = desk.snapshot.clone();
        let Some(stored) = snapshot.wavetable(index) else { return };
        let mut wavetable = self.draft.take().unwrap_or_else(|| stored.clone());
        let (response, painter) =
            well(ui, vec2(ui.available_width(), 170.0), Sense::CLICK | Sense::DRAG, "Wavetable steps");
        let steps = steps_of(&wavetable, response.rect.shrink(7.0));
        steps
            .stroke(ui, &response)
            .into_iter()
            .for_each(|(step, y)| wavetable.values[step] = steps.value_at(y));
        wavetable
            .values
            .iter()
            .enumerate()
            .for_each(|(step, &value)| steps.paint_bar(&painter, step, value, ACCENT));
        ui.horizontal(|ui| {
            for (name, shape) in SHAPES {
                if ui.button(name).on_hover_text("Replaces the wavetable with this shape").clicked() {
                    let level = |step| {
                        steps.value_at(
                            steps.rect.bottom()
                                - shape(step as f32 / steps.count as f32) * steps.rect.height(),
                        )
                    };
                    wavetable.values = (0..steps.count).map(level).collect();
                }
            }
            ui.label(format!(
                "Wavetable {index}: {} steps from {} to {}",
                steps.count, steps.range.0, steps.range.1
            ));
        });
        if response.is_pointer_button_down_on() {
            self.draft = Some(wavetable);
        } else if wavetable != *stored {
            desk.change().edit_wavetable(index, wavetable);
        }
        ui.horizontal_wrapped(|ui| {
            for (other, wavetable) in (0..count).filter_map(|other| Some((other, snapshot.wavetable(other)?)))
            {
                let (response, painter) =
                    well(ui, vec2(76.0, 42.0), Sense::click(), &format!("Wavetable {other}"));
                if ui.is_rect_visible(response.rect) {
                    let (steps, color) = (
                        steps_of(wavetable, response.rect.shrink(6.0)),
                        if other == index { ACCENT } else { MUTED },
                    );
                    let point = |(step, &value)| pos2(steps.column(step).center(), steps.y_of(value));
                    painter.line(
                        wavetable.values.iter().enumerate().map(point).collect(),
                        Stroke::new(1.2, color),
                    );
                    painter.text(
                        response.rect.right_bottom() - vec2(4.0, 2.0),
                        Align2::RIGHT_BOTTOM,
                        other,
                        SMALL,
                        FAINT,
                    );
                    if other == index {
                        painter.rect_stroke(
                            response.rect,
                            RADIUS,
                            Stroke::new(1.0, ACCENT),
                            StrokeKind::Inside,
                        );
                    }
                }
                self.wavetable = response.clicked().then_some(other).or(self.wavetable);
            }
        });
    }

    fn samples(
        &mut self,
        ui: &mut Ui,
        desk: &mut Desk,
        patch: Option<&Patch>,
        document: &Arc<Document>,
        index: usize,
    ) {
        let samples = &document.content.bank().samples;
        let sample = &samples[index];
        ui.horizontal(|ui| {
            let name = |index: usize| format!("{index}  {}", samples[index].name);
            let button = widgets::dropdown(ui, vec2(220.0, 24.0), "Shown sample", &name(index), TEXT);
            self.sample = widgets::menu(&button, Some(index), (0..samples.len()).map(name)).or(self.sample);
            let takes_it = |patch: &&Patch| {
                let map = &patch.stored.sample;
                patch.stored.plays_samples()
                    && !map.use_note_map
                    && i32::from(map.initial_sample) != index as i32
            };
            if let Some(patch) = patch.filter(takes_it)
                && ui.button("Play this sample").on_hover_text("Makes it the instrument's sample").clicked()
            {
                desk.edit(patch, |instrument| instrument.sample.initial_sample = index as i16);
            }
            let seconds = sample.length as f32 / sample.center_rate.max(1) as f32;
            let looping = if sample.loop_range().is_some() { ", looping in the blue part" } else { "" };
            ui.add(
                egui::Label::new(format!(
                    "{} frames at {} Hz, {seconds:.2} s{looping}",
                    sample.length, sample.center_rate
                ))
                .truncate(),
            );
        });
        self.outline
            .take_if(|outline| outline.sample != index || outline.document.as_ptr() != Arc::as_ptr(document));
        let outline = self.outline.get_or_insert_with(|| Outline {
            document: Arc::downgrade(document),
            sample: index,
            columns: columns_of(sample),
        });
        let (response, painter) = well(ui, vec2(ui.available_width(), 170.0), Sense::hover(), "Sample");
        let steps =
            Steps { rect: response.rect.shrink(7.0), count: outline.columns.len(), range: (-32768, 32767) };
        if let Some(frames) = sample.loop_range() {
            let x_of =
                |frame: usize| steps.rect.left() + frame as f32 / sample.length as f32 * steps.rect.width();
            let area = Rect::from_x_y_ranges(x_of(frames.start)..=x_of(frames.end), response.rect.y_range());
            painter.rect_filled(area, 0, COOL.gamma_multiply(0.1));
            painter.vline(area.left(), area.y_range(), Stroke::new(1.0, COOL));
        }
        let mut mesh = egui::Mesh::default();
        for (step, &(low, high)) in outline.columns.iter().enumerate() {
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(
                    steps.column(step),
                    steps.y_of(high.into()) - 0.6..=steps.y_of(low.into()) + 0.6,
                ),
                ACCENT,
            );
        }
        painter.add(mesh);
    }
}

fn steps_of(wavetable: &Wavetable, rect: Rect) -> Steps {
    Steps { rect, count: wavetable.values.len(), range: (wavetable.minimum, wavetable.maximum) }
}

/// Each column reaches to the first frame of the next, so that they join.
fn columns_of(sample: &Sample) -> Vec<(i16, i16)> {
    let frames = sample.to_pcm16();
    let width = frames.len().div_ceil(OUTLINE_COLUMNS).max(1);
    let extremes = |start| {
        frames
            .iter()
            .skip(start)
            .take(width + 1)
            .fold((i16::MAX, i16::MIN), |(low, high), &level| (level.min(low), level.max(high)))
    };
    (0..frames.len()).step_by(width).map(extremes).collect()
}

fn modulation_table(ui: &mut Ui, desk: &mut Desk, patch: &Patch) {
    let mut table = patch.stored.fds.modulation_table;
    let (response, painter) =
        well(ui, vec2(ui.available_width(), 90.0), Sense::CLICK | Sense::DRAG, "Modulation steps");
    let range = if patch.stored.kind == InstrumentKind::Fds { (-4, 3) } else { (-128, 127) };
    let steps = Steps { rect: response.rect.shrink(7.0), count: table.len(), range };
    steps.stroke(ui, &response).into_iter().for_each(|(step, y)| table[step] = steps.value_at(y) as i8);
    table.iter().enumerate().for_each(|(step, &value)| steps.paint_bar(&painter, step, value.into(), VIOLET));
    if table != patch.stored.fds.modulation_table {
        desk.edit(patch, |instrument| instrument.fds.modulation_table = table);
    }
}
