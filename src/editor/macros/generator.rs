//! A macro that is an envelope or an oscillator: its curve and its knobs.

use egui::{Color32, Rect, Sense, Stroke, Ui, pos2, vec2};
use ingot_formats::{Macro, MacroKind};

use super::table::Lane;
use crate::editor::theme::*;
use crate::editor::widgets::{self, Change, KNOB_SIZE, Knob, curve, well};

const SETTINGS: usize = 16;
const SHAPE: usize = 12;
const SHAPES: [&str; 3] = ["Triangle", "Saw", "Pulse"];

#[derive(Clone, Copy)]
enum Measure {
    Level,
    /// In 256ths of a level for each step.
    Rate,
    UpTo(i32),
}
use Measure::*;

/// Each with its place among the macro's values.
const ADSR: &[(usize, &str, &str, Measure)] = &[
    (0, "Bottom", "Where it starts and ends.", Level),
    (1, "Top", "Where the attack leads.", Level),
    (2, "Attack", "How fast it rises.", Rate),
    (3, "Hold", "The ticks that it stays at the top.", UpTo(255)),
    (4, "Decay", "How fast it falls to the sustain level.", Rate),
    (5, "Sustain", "The level that the decay leads to.", Level),
    (6, "Stay", "The ticks that it stays at the sustain level.", UpTo(255)),
    (7, "Fade", "How fast it falls after that, while the note is held.", Rate),
    (8, "Release", "How fast it falls after the note.", Rate),
];
const LFO: &[(usize, &str, &str, Measure)] = &[
    (0, "Bottom", "One end of the swing.", Level),
    (1, "Top", "The other end of the swing.", Level),
    (11, "Speed", "How fast it swings.", Rate),
    (13, "Phase", "Where it starts. A cycle is 1024.", UpTo(1023)),
];

/// The values of a new envelope or oscillator between two levels.
pub fn settings((bottom, top): (i32, i32)) -> Vec<i32> {
    let (mut values, full) = (vec![0; SETTINGS], (top - bottom + 1) * 256);
    values[..9].copy_from_slice(&[
        bottom,
        top,
        full / 3,
        0,
        full / 30,
        bottom.midpoint(top),
        0,
        0,
        full / 30,
    ]);
    values[11] = full / 6;
    values
}

/// The distance from bottom to top, in the unit of the rates.
fn travel(source: &Macro) -> f32 {
    ((source.value(1) as f32 - source.value(0) as f32).abs() + 1.0) * 256.0
}

/// The corners of an envelope, as steps and levels. A stage that never ends is shown for a while.
fn envelope(source: &Macro) -> Vec<(f32, f32)> {
    let (adsr, speed) = (source.adsr(), f32::from(source.speed.max(1)));
    let mut corners = vec![(0.0, adsr.bottom as f32)];
    let mut go = |goal: i32, rate: i32, longest: f32, stay: i32| {
        let (time, level) = corners[corners.len() - 1];
        let (distance, rate) = (goal as f32 - level, rate.max(0) as f32 / 256.0);
        let steps = if distance == 0.0 {
            0.0
        } else {
            (distance.abs() / rate).min(if rate > 0.0 { longest } else { 20.0 })
        };
        let level = level + distance.signum() * rate * steps;
        corners.extend([(time + steps, level), (time + steps + stay.max(0) as f32 / speed, level)]);
        rate > 0.0 || distance == 0.0
    };
    if go(adsr.top, adsr.attack_rate, 1e5, adsr.hold_time)
        && go(adsr.sustain_level, adsr.decay_rate, 1e5, adsr.sustain_time)
    {
        go(adsr.bottom, adsr.sustain_rate, 30.0, 0);
    }
    go(adsr.bottom, adsr.release_rate, 1e5, 0);
    corners
}

/// `place` is as `Engine::macro_step` gives it.
fn envelope_playhead(source: &Macro, place: u8) -> Option<f32> {
    let (corners, adsr) = (envelope(source), source.adsr());
    let first = *[0, 2, 4, corners.len() - 3].get(usize::from(place / 50))?;
    let (from, to) = (corners.get(first)?, corners.get(first + 1)?);
    let level = adsr.bottom as f32 + f32::from(place % 50) / 49.0 * (adsr.top as f32 - adsr.bottom as f32);
    Some(from.0 + ((level - from.1) / (to.1 - from.1)).max(0.0).min(1.0) * (to.0 - from.0))
}

fn cycles_a_step(source: &Macro) -> f32 {
    let lfo = source.lfo();
    lfo.speed.max(0) as f32
        / [2.0 * travel(source), travel(source), 65536.0, f32::INFINITY][lfo.shape as usize & 3]
}

fn oscillation_playhead(source: &Macro, place: u8) -> Option<f32> {
    let cycles = (f32::from(place) / 256.0 - source.lfo().phase as f32 / 1024.0).rem_euclid(1.0);
    Some(cycles / cycles_a_step(source)).filter(|step| step.is_finite())
}

/// One cycle.
fn oscillation(source: &Macro) -> Vec<(f32, f32)> {
    let (lfo, cycles_a_step) = (source.lfo(), cycles_a_step(source));
    let steps = if cycles_a_step > 0.0 { 1.0 / cycles_a_step } else { 60.0 };
    let point = |index: u16| {
        let step = f32::from(index) / 401.0 * steps;
        let phase = (lfo.phase as f32 / 1024.0 + step * cycles_a_step).rem_euclid(1.0);
        let share = [1.0 - (2.0 * phase - 1.0).abs(), phase, phase.round(), 0.0][lfo.shape as usize & 3];
        (step, lfo.bottom as f32 + share * (lfo.top as f32 - lfo.bottom as f32))
    };
    (0..=400).map(point).collect()
}

/// `heard` is the macro with the parameters, if they change it, and `rest` what a reset goes back to.
pub fn show(
    ui: &mut Ui,
    source: &mut Macro,
    lane: &Lane,
    heard: Option<&Macro>,
    rest: &Macro,
    playing: Option<u8>,
    color: Color32,
) {
    let is_envelope = source.kind == MacroKind::Adsr;
    let trace = if is_envelope { envelope } else { oscillation };
    let size = vec2(ui.available_width(), super::BODY_HEIGHT - KNOB_SIZE.y + 7.0);
    let (response, painter) = well(ui, size, Sense::hover(), &format!("{} curve", lane.name));
    let (area, traces) =
        (response.rect.shrink(7.0), [Some(&*source), heard].map(|source| source.map_or(Vec::new(), trace)));
    let bounds = Rect::from_points(
        &traces.iter().flatten().map(|&(step, level)| pos2(step, level)).collect::<Vec<_>>(),
    );
    let place = |&(step, level): &(f32, f32)| {
        area.lerp_inside(vec2(
            step / bounds.max.x.max(1e-3),
            1.0 - (level - bounds.min.y) / bounds.height().max(1.0),
        ))
    };
    curve(&painter, traces[0].iter().map(place).collect(), area.bottom(), color);
    painter.line(traces[1].iter().map(place).collect(), Stroke::new(1.0, TEXT));
    let ticks = format!("{:.0} ticks", bounds.max.x * f32::from(source.speed.max(1)));
    let playhead = playing.and_then(|place| if is_envelope { envelope_playhead } else { oscillation_playhead }(heard.unwrap_or(source), place));
    if let Some(step) = playhead {
        painter.vline(
            place(&(step, 0.0)).x,
            response.rect.y_range(),
            Stroke::new(1.5, TEXT.gamma_multiply(0.6)),
        );
    }
    widgets::readout(&painter, response.rect, ticks);

    let set = |source: &mut Macro, place: usize, value: i32| {
        source.values.resize(source.values.len().max(SETTINGS), 0);
        source.values[place] = value;
    };
    let (_, row) = ui.allocate_space(vec2(ui.available_width(), KNOB_SIZE.y - 9.0));
    let mut ui = ui.new_child(
        egui::UiBuilder::new().max_rect(row).layout(egui::Layout::left_to_right(egui::Align::Min)),
    );
    ui.spacing_mut().item_spacing.x = ((row.width() - 9.0 * KNOB_SIZE.x) / 8.0).min(2.0);
    for &(place, label, help, measure) in if is_envelope { ADSR } else { LFO } {
        let range = match measure {
            Level => lane.scale.range(),
            Rate if !is_envelope && source.value(SHAPE) & 3 == 2 => (0, 32768),
            Rate => (0, travel(source) as i32),
            UpTo(highest) => (0, highest),
        };
        let (name, is_skewed) = (format!("{} {}", lane.name, label.to_lowercase()), matches!(measure, Rate));
        let knob = Knob {
            name: &name,
            is_skewed,
            color,
            rest: rest.value(place) as f32,
            ..Knob::whole(label, help, source.value(place), range)
        };
        match knob.show(&mut ui) {
            Some(Change::To(value)) => set(source, place, value as i32),
            Some(Change::Reset) => set(source, place, rest.value(place)),
            None => {}
        }
    }
    if !is_envelope {
        let shape = source.value(SHAPE) as usize & 3;
        ui.add_space(GAP);
        let button = widgets::dropdown(
            &mut ui,
            vec2(90.0, 20.0),
            &format!("{} shape", lane.name),
            SHAPES.get(shape).unwrap_or(&"None"),
            TEXT,
        );
        widgets::menu(&button, Some(shape), SHAPES)
            .into_iter()
            .for_each(|shape| set(source, SHAPE, shape as i32));
    }
}
