//! One row of the browser.

use egui::{Align2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::rows::{Filter, Row};
use crate::editor::library::Scan;
use crate::editor::settings::Settings;
use crate::editor::theme::*;
use crate::editor::widgets::{Icon, line};
use crate::files::printable;

pub const ROW_HEIGHT: f32 = 23.0;

#[derive(Clone, Copy)]
pub enum Click {
    Name,
    Fold,
    Star,
}

/// "OPN" for "FM (OPN)", as there is little room.
fn brief(kind: &str) -> &str {
    let kind = kind.strip_prefix("FM (").map_or(kind, |rest| rest.trim_end_matches(')'));
    kind.split('/').next().unwrap_or(kind).trim_start_matches("Konami ").trim_start_matches("Generic ")
}

pub fn show(
    ui: &mut Ui,
    scan: &Scan,
    row: Row,
    is_chosen: bool,
    filter: &Filter,
    settings: &Settings,
) -> Option<Click> {
    let (Row::Heading(index) | Row::File(index) | Row::Instrument(index, _) | Row::Reason(index)) = row;
    let (entry, (_, rect)) = (scan.entry(index), ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT)));
    let id = ui.scope_id().with((index, std::mem::discriminant(&row), row.choice()));
    let response = ui.interact(rect, id, if row.choice().is_some() { Sense::CLICK } else { Sense::hover() });
    let (painter, details) = (ui.painter(), entry.readable());
    let at = |x: f32| rect.left_center() + vec2(x, 0.0);
    let (name, tag, indent) = match (row, details, entry.details()) {
        (Row::Heading(_), ..) => {
            let heading = entry.heading.to_uppercase();
            line(
                painter,
                at(4.0) + vec2(0.0, 2.0),
                Align2::LEFT_CENTER,
                &heading,
                SMALL,
                ACCENT.gamma_multiply(0.8),
                rect.width() - 8.0,
            );
            response.on_hover_text(printable(&entry.heading));
            return None;
        }
        (Row::Reason(_), _, Some(Err(reason))) => {
            let reason = reason.to_string();
            line(
                painter,
                at(20.0) - vec2(0.0, 3.0),
                Align2::LEFT_CENTER,
                &reason,
                SMALL,
                ERROR,
                rect.width() - 24.0,
            );
            response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &reason));
            response.on_hover_text(reason);
            return None;
        }
        (Row::Instrument(_, number), Some(details), _) => {
            let (name, kind) = &details.instruments[number];
            (format!("{number:02X}  {name}"), brief(kind), 28.0)
        }
        (_, Some(details), _) if details.is_song => (entry.name.clone(), "Song", 20.0),
        (_, Some(details), _) if details.unfolds() => (entry.name.clone(), "Bank", 20.0),
        _ => (
            entry.name.clone(),
            details.and_then(|details| details.chips.first()).map_or("", |kind| brief(kind)),
            20.0,
        ),
    };
    response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_chosen, &name));
    let is_hovered = response.contains_pointer();
    if is_chosen || is_hovered {
        painter.rect_filled(rect, RADIUS, if is_chosen { EMBER } else { CARD });
    }
    let tag = line(
        painter,
        at(rect.width() - 24.0),
        Align2::RIGHT_CENTER,
        tag,
        SMALL,
        if is_chosen { MUTED } else { FAINT },
        62.0,
    );
    let is_broken = matches!(entry.details(), Some(Err(_)));
    let color = if is_chosen {
        ACCENT
    } else if is_broken {
        FAINT
    } else {
        TEXT
    };
    let room = tag.left() - rect.left() - indent - 6.0;
    let is_cut =
        line(painter, at(indent), Align2::LEFT_CENTER, &name, BODY, color, room).width() > room - 14.0;
    let mut click = response.clicked().then_some(Click::Name);
    if is_cut {
        response.on_hover_text(printable(&name));
    }
    let mut button = |x: f32, verb: &str, action: Click| {
        let response =
            ui.interact(Rect::from_center_size(at(x), Vec2::splat(20.0)), id.with(verb), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{verb} {name}")));
        click = click.or(response.clicked().then_some(action));
    };
    if let Row::File(_) = row {
        if details.is_some_and(|details| details.unfolds()) {
            let icon = if filter.unfolded.contains(&entry.key) { Icon::Down } else { Icon::Right };
            icon.paint(painter, at(10.0), 4.0, MUTED);
            button(10.0, "Unfold", Click::Fold);
        }
        button(rect.width() - 13.0, "Favourite", Click::Star);
        if settings.favourites.contains(&entry.key) {
            Icon::FullStar.paint(painter, at(rect.width() - 13.0), 5.0, ACCENT);
        } else if is_hovered {
            Icon::Star.paint(painter, at(rect.width() - 13.0), 5.0, MUTED);
        }
    }
    click
}
