//! The rows around the playhead, as a tracker shows them.

use egui::text::{LayoutJob, TextFormat};
use egui::{Align2, Color32, Frame, Rect, ScrollArea, Sense, Stroke, Ui, pos2, vec2};
use ingot_engine::{Position, SongProgram};
use ingot_formats::{Note, Row};

use crate::editor::theme::*;
use crate::editor::widgets::line;

const ROW_HEIGHT: f32 = 16.0;
const HEADER_HEIGHT: f32 = 24.0;
const GUTTER: f32 = 30.0;
const NOTE_NAMES: [&str; 12] = ["C-", "C#", "D-", "D#", "E-", "F-", "F#", "G-", "G#", "A-", "A#", "B-"];

fn note_name(note: Note) -> Option<String> {
    Some(match note {
        // As in Furnace, octaves below 0 are in lower case.
        Note::Pitch(pitch @ ..60) => {
            format!("{}{}", NOTE_NAMES[usize::from(pitch % 12)].to_lowercase(), 5 - pitch / 12)
        }
        Note::Pitch(pitch) => format!("{}{}", NOTE_NAMES[usize::from(pitch % 12)], pitch / 12 - 5),
        Note::Off => "OFF".into(),
        Note::Release => "===".into(),
        Note::MacroRelease => "REL".into(),
        Note::Raw(_) => "RAW".into(),
        _ => return None,
    })
}

fn cell(row: &Row, effect_columns: usize) -> LayoutJob {
    let mut job = LayoutJob::default();
    let mut add = |text: Option<String>, blank: &str, color: Color32| {
        let format = TextFormat::simple(DIGITS, if text.is_some() { color } else { RAISED });
        job.append(text.as_deref().unwrap_or(blank), 0.0, format);
    };
    add(note_name(row.note), "···", TEXT);
    add(row.instrument.map(|number| format!(" {number:02X}")), " ··", ACCENT);
    add(row.volume.map(|volume| format!(" {volume:02X}")), " ··", COOL);
    for effect in &row.effects[..effect_columns] {
        add(effect.get().map(|(code, value)| format!(" {code:02X}{value:02X}")), " ····", VIOLET);
    }
    job
}

/// Fills the rest of the view. Gives the rows by which the wheel was turned over it.
pub fn show(ui: &mut Ui, program: &SongProgram, subsong: usize, at: Position, is_playing: bool) -> f32 {
    let (channels, subsong) = (program.channels(subsong), &program.song().subsongs[subsong]);
    let character = ui.painter().layout_no_wrap("0".repeat(10), DIGITS, TEXT).size().x / 10.0;
    let width_of = |channel: usize| (9 + 5 * subsong.effect_columns(channel)) as f32 * character + 14.0;
    let width = GUTTER + (0..channels.len()).map(width_of).sum::<f32>();
    let frame = Frame::new().fill(WELL).corner_radius(RADIUS + 2).inner_margin(4);
    let shown = frame.show(ui, |ui| {
        ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
            let size = vec2(width.max(ui.available_width()), ui.available_height());
            let (response, painter) = ui.allocate_painter(size, Sense::hover());
            let (rect, visible) = (response.rect, painter.clip_rect());
            let body = painter.with_clip_rect(rect.with_min_y(rect.top() + HEADER_HEIGHT));
            let reach = (body.clip_rect().height() / ROW_HEIGHT / 2.0) as usize + 1;
            let (current, middle) = (usize::from(at.row), body.clip_rect().center().y.round());
            let rows = current.saturating_sub(reach)..(current + reach + 1).min(subsong.pattern_length);
            let y_of = |row: usize| middle + (row as f32 - current as f32) * ROW_HEIGHT;
            for row in rows.clone() {
                let is_on = |highlight: u8| highlight > 0 && row % usize::from(highlight) == 0;
                let (fill, ink) = match subsong.highlights.map(is_on) {
                    _ if row == current => (if is_playing { EMBER } else { RAISED }, ACCENT),
                    [_, true] => (CARD, MUTED),
                    [true, _] => (BACKGROUND, MUTED),
                    _ => (WELL, FAINT),
                };
                body.rect_filled(
                    Rect::from_center_size(pos2(rect.center().x, y_of(row)), vec2(rect.width(), ROW_HEIGHT)),
                    0,
                    fill,
                );
                body.text(
                    pos2(visible.left() + 8.0, y_of(row)),
                    Align2::LEFT_CENTER,
                    format!("{row:02X}"),
                    DIGITS,
                    ink,
                );
            }
            // The row numbers stay while the channels scroll.
            let beside = visible.with_min_x(visible.left() + GUTTER);
            let (painter, body, mut left) =
                (painter.with_clip_rect(beside), body.with_clip_rect(beside), rect.left() + GUTTER);
            for (index, channel) in channels.iter().enumerate() {
                let width = width_of(index);
                if left < visible.right() && left + width > visible.left() {
                    painter.vline(left, rect.y_range(), Stroke::new(1.0, LINE));
                    line(
                        &painter,
                        pos2(left + 7.0, rect.top() + 11.0),
                        Align2::LEFT_CENTER,
                        &channel.name,
                        SMALL,
                        MUTED,
                        width - 12.0,
                    );
                    for row in rows.clone() {
                        let galley = body.layout_job(cell(
                            subsong.row(index, at.order.into(), row),
                            subsong.effect_columns(index),
                        ));
                        body.galley(pos2(left + 7.0, y_of(row) - galley.size().y / 2.0), galley, TEXT);
                    }
                }
                left += width;
            }
        });
    });
    let is_pointed = !is_playing && ui.rect_contains_pointer(shown.response.rect);
    if is_pointed { -ui.input(|input| input.smooth_scroll_delta().y) / ROW_HEIGHT } else { 0.0 }
}
