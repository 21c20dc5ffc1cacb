//! A macro of steps: its graph, its loop and release points, and its steps as text.

use egui::{Align2, Color32, Painter, Rect, Role, Sense, Stroke, TextEdit, TextStyle, Ui, WidgetInfo, vec2};
use ingot_formats::{ChannelMacro, Macro};

use super::notation::{self, MOST_STEPS, join, split};
use super::table::{Lane, Scale};
use crate::editor::theme::*;
use crate::editor::widgets::steps::Steps;
use crate::editor::widgets::{self, well};

const STRIP_HEIGHT: f32 = 12.0;

/// `heard` is the macro with the parameters, if they change it.
pub fn show(
    ui: &mut Ui,
    source: &mut Macro,
    lane: &Lane,
    heard: Option<&Macro>,
    playing: Option<u8>,
    color: Color32,
) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let steps = graph(ui, source, lane, heard, playing, color);
        let help = "Click where it should go back to. Click there again for no loop.";
        marker(ui, &steps, &mut source.loop_point, (&format!("{} loop", lane.name), "Loop", help), COOL);
        let help = "Click where it should wait until the note is let go. Click there again for no wait.";
        marker(
            ui,
            &steps,
            &mut source.release_point,
            (&format!("{} release", lane.name), "Release", help),
            ERROR,
        );
    });
    ui.horizontal(|ui| {
        super::compact(ui);
        let mut length = source.values.len().min(MOST_STEPS) as u8;
        super::number(ui, &mut length, 1, "Length ", "How many steps it has");
        if usize::from(length) != source.values.len().min(MOST_STEPS) {
            source.values.resize(length.into(), source.values.last().copied().unwrap_or(0));
        }
        if lane.target == ChannelMacro::Pitch.into() {
            let switch = widgets::switch(ui, vec2(66.0, 20.0), "Adds up", "Adds up", source.mode == 1);
            if switch.on_hover_text("Each step moves the pitch on from the last").clicked() {
                source.mode = u8::from(source.mode != 1);
            }
        }
        if source.release_point.is_some() {
            let switch = widgets::switch(
                ui,
                vec2(58.0, 20.0),
                "Jumps",
                "Jumps to the release",
                source.instant_release,
            );
            source.instant_release ^=
                switch.on_hover_text("Letting go jumps to the release point at once").clicked();
        }
        text(ui, source, lane);
    });
}

/// Pitches use little of their range, so the graph shows only some more than they need.
fn shown_range(source: &Macro, scale: Scale) -> (i32, i32) {
    let reach = source
        .values
        .iter()
        .map(|&value| split(value, scale).0.saturating_abs())
        .max()
        .unwrap_or(0)
        .min(1 << 20);
    let (reach, least) = match scale {
        Scale::Semitones => (reach, 12),
        Scale::Pitch => (reach, 32),
        Scale::Levels(..-255, _) => (reach, 64),
        _ => return scale.range(),
    };
    let reach = ((reach / least + 1) * least).min(scale.range().1);
    (-reach, reach)
}

fn graph(
    ui: &mut Ui,
    source: &mut Macro,
    lane: &Lane,
    heard: Option<&Macro>,
    playing: Option<u8>,
    color: Color32,
) -> Steps {
    let size = vec2(ui.available_width(), super::BODY_HEIGHT - 2.0 * (STRIP_HEIGHT + 2.0) - 26.0);
    let (response, painter) = well(ui, size, Sense::CLICK | Sense::DRAG, &format!("{} steps", lane.name));
    // The scale stays put under a stroke.
    let (fitting, is_held) = (shown_range(source, lane.scale), response.is_pointer_button_down_on());
    let range = ui.data_mut(|data| {
        let range = data.get_temp_mut_or(response.id, fitting);
        *range = if is_held { *range } else { fitting };
        *range
    });
    let steps = Steps { rect: response.rect.shrink(5.0), count: source.values.len(), range };
    let stroke = steps.stroke(ui, &response);
    if let Some(step) = playing.map(usize::from).filter(|&step| step < steps.count) {
        painter.rect_filled(
            Rect::from_x_y_ranges(steps.column(step), response.rect.y_range()),
            0,
            TEXT.gamma_multiply(0.16),
        );
    }
    if let Scale::Bits(count) = lane.scale {
        let bit_at = |y: f32| {
            1 << (((steps.rect.bottom() - y) / steps.rect.height() * count as f32) as u32).min(count - 1)
        };
        // A stroke sets or clears, whichever changes the first switch that it touches.
        let (id, first) =
            (response.id.with("sets"), stroke.first().map(|&(step, y)| source.values[step] & bit_at(y) == 0));
        let sets = ui.data(|data| data.get_temp::<Option<bool>>(id)).flatten().or(first);
        ui.data_mut(|data| data.insert_temp(id, sets.filter(|_| is_held)));
        for (step, y) in stroke {
            source.values[step] =
                source.values[step] & !bit_at(y) | if sets == Some(true) { bit_at(y) } else { 0 };
        }
        paint_bits(&painter, &steps, source, count, color);
    } else {
        for (step, y) in stroke {
            source.values[step] = join(steps.value_at(y), split(source.values[step], lane.scale).1);
        }
        painter.hline(steps.rect.x_range(), steps.y_of(0), Stroke::new(1.0, LINE));
        for (step, (value, is_fixed)) in
            source.values.iter().map(|&value| split(value, lane.scale)).enumerate()
        {
            steps.paint_bar(&painter, step, value, if is_fixed { WARNING } else { color });
        }
        for (step, &value) in heard.iter().flat_map(|heard| heard.values.iter().take(steps.count).enumerate())
        {
            painter.hline(steps.column(step), steps.y_of(split(value, lane.scale).0), Stroke::new(1.0, TEXT));
        }
    }
    let pointed = response
        .hover_pos()
        .map(|at| steps.step_at(at.x))
        .and_then(|step| Some((step, source.values.get(step)?)));
    let readout = match pointed {
        Some((step, &value)) => format!("step {step}: {}", split(value, lane.scale).0),
        None => format!("{} to {}", range.0, range.1),
    };
    widgets::readout(&painter, response.rect, readout);
    steps
}

fn paint_bits(painter: &Painter, steps: &Steps, source: &Macro, count: u32, color: Color32) {
    let height = steps.rect.height() / count as f32;
    for (step, value) in source.values.iter().enumerate() {
        for bit in 0..count {
            let bottom = steps.rect.bottom() - bit as f32 * height;
            let cell = Rect::from_x_y_ranges(steps.column(step), bottom - height..=bottom).shrink(0.6);
            painter.rect_filled(
                cell,
                1,
                color.gamma_multiply(if value >> bit & 1 != 0 { 0.7 } else { 0.06 }),
            );
        }
    }
}

/// A strip under the graph, lit from its point on.
fn marker(
    ui: &mut Ui,
    steps: &Steps,
    point: &mut Option<u8>,
    (name, label, help): (&str, &str, &str),
    color: Color32,
) {
    let (response, painter) =
        well(ui, vec2(ui.available_width(), STRIP_HEIGHT), Sense::CLICK | Sense::DRAG, name);
    let pointed = response.interact_pointer_pos().and_then(|at| u8::try_from(steps.step_at(at.x)).ok());
    if response.secondary_clicked() || (response.clicked() && pointed == *point) {
        *point = None;
    } else if response.clicked() || response.dragged() {
        *point = pointed;
    }
    let (font, mut ink, mut left) = (egui::FontId::proportional(9.5), FAINT, steps.rect.left());
    if let Some(step) = point.map(usize::from).filter(|&step| step < steps.count) {
        (ink, left) = (color, steps.column(step).min);
        painter.rect_filled(
            Rect::from_x_y_ranges(left..=steps.rect.right(), response.rect.y_range()),
            2,
            color.gamma_multiply(0.22),
        );
        painter.vline(left, response.rect.y_range(), Stroke::new(2.0, color));
        ui.painter().vline(left, steps.rect.y_range(), Stroke::new(1.0, color.gamma_multiply(0.5)));
    }
    let (x, anchor) = if left + 44.0 > steps.rect.right() {
        (left - 4.0, Align2::RIGHT_CENTER)
    } else {
        (left + 4.0, Align2::LEFT_CENTER)
    };
    painter.text(egui::pos2(x, response.rect.center().y), anchor, label, font, ink);
    response.on_hover_text(help);
}

/// While it is typed in, the text is kept as typed, and each version that reads is taken.
fn text(ui: &mut Ui, source: &mut Macro, lane: &Lane) {
    let id = ui.scope_id().with(("steps", lane.target.code()));
    let typed =
        ui.data(|data| data.get_temp::<String>(id)).filter(|_| ui.memory(|memory| memory.has_focus(id)));
    let problem = typed.as_ref().and_then(|typed| notation::read(typed, source, lane.scale).err());
    let mut text = typed.unwrap_or_else(|| notation::write(source, lane.scale));
    let field = TextEdit::singleline(&mut text).id(id).font(TextStyle::Monospace).margin(vec2(6.0, 3.0));
    let response =
        ui.add(field.desired_width(f32::INFINITY).text_color(if problem.is_some() { ERROR } else { MUTED }));
    response.widget_info(|| WidgetInfo::labeled(Role::TextInput, true, format!("{} as text", lane.name)));
    if let (true, Ok(read)) = (response.changed(), notation::read(&text, source, lane.scale)) {
        *source = read;
    }
    ui.data_mut(|data| data.insert_temp(id, text));
    match problem {
        Some(problem) => response.show_tooltip_text(problem),
        None => {
            _ = response.on_hover_text("The steps. | marks the loop, / the release point and @ a fixed note.")
        }
    }
}
