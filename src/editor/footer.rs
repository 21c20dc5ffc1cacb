//! The bottom of the window: the keyboard, the output level and the meter.

use egui::{Align, Align2, Color32, CornerRadius, Layout, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use ingot_engine::Event;

use super::controls::Control;
use super::desk::{Desk, parameter};
use super::theme::*;
use super::widgets::{Icon, icon_button};
use crate::session::Session;

const HEIGHT: f32 = 58.0;
const WHITE_KEY_WIDTH: f32 = 19.0;
const WHITE_STEPS: [u8; 7] = [0, 2, 4, 5, 7, 9, 11];
const IVORY: Color32 = Color32::from_rgb(214, 209, 202);
const METER_FLOOR: f32 = -60.0;
/// In decibels a second.
const METER_FALL: f32 = 45.0;

#[derive(Default)]
pub struct Footer {
    /// The key under the held pointer.
    held: Option<u8>,
    octave_shift: i32,
    /// In decibels above the meter's floor.
    levels: [f32; 2],
    has_clipped: bool,
}

impl Footer {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            self.meter(ui, desk);
            ui.spacing_mut().item_spacing.x = 2.0;
            ["gain", "pan"]
                .into_iter()
                .for_each(|id| Control::Parameter(parameter(id)).show(ui, desk, ACCENT));
            ui.add_space(GAP);
            self.keyboard(ui, desk);
        });
    }

    pub fn hold(&mut self, session: &Session, note: Option<(u8, f32)>) {
        if self.held != note.map(|(key, _)| key) {
            self.held.into_iter().for_each(|key| session.play(Event::note_off(0, key)));
            note.into_iter().for_each(|(key, velocity)| session.play(Event::note_on(0, key, velocity)));
            self.held = note.map(|(key, _)| key);
        }
    }

    fn keyboard(&mut self, ui: &mut Ui, desk: &Desk) {
        let width = ui.available_width() - 28.0;
        let count = ((width / WHITE_KEY_WIDTH) as usize).clamp(7, 75);
        // The last white key is number 74, G9.
        let (centred, last_start) = ((38 - count as i32 / 2) / 7, (75 - count as i32) / 7);
        let octave = (centred + self.octave_shift).clamp(0, last_start);
        let (rect, response) = ui.allocate_exact_size(vec2(width, HEIGHT), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Keyboard"));
        let key_width = width / count as f32;
        let white = (0..count).map(|place| {
            let key = (octave as usize + place / 7) as u8 * 12 + WHITE_STEPS[place % 7];
            (
                key,
                Rect::from_min_size(rect.min + vec2(place as f32 * key_width, 0.0), vec2(key_width, HEIGHT)),
            )
        });
        let black = white.clone().take(count - 1).filter(|(key, _)| !matches!(key % 12, 4 | 11)).map(
            |(key, below)| {
                (
                    key + 1,
                    Rect::from_min_size(
                        below.right_top() - vec2(key_width * 0.31, 0.0),
                        vec2(key_width * 0.62, HEIGHT * 0.6),
                    ),
                )
            },
        );
        let pointer = response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on());
        let pressed = pointer.and_then(|at| {
            let (key, area) = black.clone().chain(white.clone()).find(|(_, area)| area.contains(at))?;
            Some((key, 0.4 + 0.6 * (at.y - area.top()) / area.height()))
        });
        self.hold(desk.session, pressed);

        let is_down = |key: u8| self.held == Some(key) || desk.activity.keys >> (key & 127) & 1 != 0;
        let corners = CornerRadius { sw: 3, se: 3, ..CornerRadius::ZERO };
        for (key, area) in white.clone() {
            ui.painter().rect_filled(
                area.shrink2(vec2(0.5, 0.0)),
                corners,
                if is_down(key) { ACCENT } else { IVORY },
            );
            if key % 12 == 0 {
                let (name, font) = (format!("C{}", i32::from(key / 12) - 1), egui::FontId::monospace(9.0));
                ui.painter().text(
                    area.center_bottom() - vec2(0.0, 2.0),
                    Align2::CENTER_BOTTOM,
                    name,
                    font,
                    HOVERED,
                );
            }
        }
        for (key, area) in black {
            ui.painter().rect_filled(area, corners, if is_down(key) { ACCENT } else { BACKGROUND });
        }
        ui.vertical(|ui| {
            for (icon, name, shift) in [(Icon::Right, "Higher keys", 1), (Icon::Left, "Lower keys", -1)] {
                if icon_button(ui, icon, name, (0..=last_start).contains(&(octave + shift))).clicked() {
                    self.octave_shift = octave + shift - centred;
                }
            }
        });
    }

    fn meter(&mut self, ui: &mut Ui, desk: &Desk) {
        let (rect, response) = ui.allocate_exact_size(vec2(132.0, HEIGHT), Sense::CLICK);
        let voices = match desk.activity.voice_count {
            1 => "1 voice".to_owned(),
            count => format!("{count} voices"),
        };
        response.widget_info(|| WidgetInfo::labeled(Role::Meter, true, &voices));
        let (painter, fall) = (ui.painter(), METER_FALL * ui.input(|input| input.stable_dt).min(0.25));
        let x_of = |level: f32| rect.left() + (level / -METER_FLOOR).min(1.0) * (rect.width() - 10.0);
        self.has_clipped =
            !response.clicked() && (self.has_clipped || desk.activity.peaks.iter().any(|&peak| peak > 1.0));
        for (side, (level, peak)) in self.levels.iter_mut().zip(desk.activity.peaks).enumerate() {
            let now = (20.0 * peak.log10() - METER_FLOOR).max(0.0).min(-METER_FLOOR);
            *level = now.max(*level - fall);
            if *level > now {
                ui.ctx().request_repaint_after_secs(1.0 / 30.0);
            }
            let top = rect.top() + 6.0 + side as f32 * 10.0;
            let bar = |from: f32, to: f32, color| {
                _ = painter.rect_filled(Rect::from_x_y_ranges(from..=to, top..=top + 7.0), 2, color)
            };
            bar(rect.left(), x_of(-METER_FLOOR), WELL);
            if *level > 0.0 {
                bar(rect.left(), x_of(*level), ACCENT);
            }
            bar(rect.right() - 7.0, rect.right(), if self.has_clipped { ERROR } else { WELL });
        }
        for mark in [-48.0, -24.0, -12.0, 0.0] {
            let at = pos2(x_of(mark - METER_FLOOR), rect.top() + 25.0);
            painter.text(at, Align2::CENTER_TOP, format!("{mark}"), egui::FontId::monospace(8.0), FAINT);
        }
        painter.text(pos2(rect.left(), rect.top() + 43.0), Align2::LEFT_TOP, voices, SMALL, MUTED);
        response.on_hover_text("The output level, and the voices that MIDI is playing. Red means that it went over 0 dB; click to clear.");
    }
}
