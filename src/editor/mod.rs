//! The plugin's window. Each frame, the views read a [`Desk`] and make their changes through it.

mod browser;
mod controls;
mod desk;
mod errands;
mod export;
mod fonts;
mod footer;
mod header;
mod history;
mod instrument;
mod library;
mod macros;
mod notices;
mod opener;
mod playing;
mod settings;
mod song;
#[cfg(test)]
mod tests;
mod theme;
mod waves;
mod widgets;
mod words;

use std::path::PathBuf;
use std::sync::Arc;

use browser::Browser;
use desk::{Desk, Patch, parameter};
use egui::{Align, CentralPanel, Frame, Layout, Margin, Panel, ScrollArea, Ui};
use errands::{Errands, Picker};
use footer::Footer;
use history::History;
use nice_plug::context::gui::GuiContext;
use opener::Opener;

use crate::session::{Session, Watcher, WindowShape};

pub const DEFAULT_SHAPE: WindowShape = WindowShape { width: 1200.0, height: 760.0, zoom: 1.0 };
/// In points.
pub const SMALLEST_SIZE: [f32; 2] = [880.0, 540.0];
const BROWSER_WIDTH: f32 = 240.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum View {
    #[default]
    Sound,
    Macros,
    Waves,
    Play,
    Song,
    Mixer,
}

/// It lasts from the window's first opening to the end of the instance.
pub struct App {
    session: Arc<Session>,
    /// While the window is open.
    open: Option<(GuiContext, Watcher)>,
    was_open: bool,
    history: History,
    browser: Browser,
    opener: Opener,
    errands: Errands,
    footer: Footer,
    views: Views,
}

#[derive(Default)]
struct Views {
    chosen: View,
    /// The opening that `chosen` was last fitted to.
    opening: Option<u64>,
    instrument: usize,
    /// The instrument as the parameter and as the engine last had it. Whichever moves is shown.
    instrument_sources: [usize; 2],
    edits_one_instrument: bool,
    waves: waves::Waves,
    song: song::SongView,
}

impl App {
    pub fn new(session: Arc<Session>) -> Self {
        Self::with(session, settings::usual_path(), Box::new(errands::system_dialog))
    }

    fn with(session: Arc<Session>, settings: Option<PathBuf>, picker: Picker) -> Self {
        let (browser, errands) = (Browser::new(settings, session.repaint_notifier()), Errands::new(picker));
        let (history, opener, footer, views) = Default::default();
        Self { session, open: None, was_open: false, history, browser, opener, errands, footer, views }
    }

    pub fn opened(&mut self, context: &egui::Context, host: GuiContext) {
        self.closed();
        theme::install(context);
        fonts::install(context);
        if std::mem::replace(&mut self.was_open, true) {
            self.browser.rescan();
        }
        self.open = Some((host, self.session.watcher()));
    }

    /// Leaves no note sounding and no gesture open.
    pub fn closed(&mut self) {
        if let Some((host, _)) = self.open.take() {
            self.opener.silence(&self.session);
            self.footer.hold(&self.session, None);
            self.session.preview(None);
            self.history.commit(&self.session, &host.param_setter());
        }
    }

    pub fn ui(&mut self, ui: &mut Ui) {
        let Self {
            session,
            open: Some((host, watcher)),
            history,
            browser,
            opener,
            errands,
            footer,
            views,
            ..
        } = self
        else {
            return;
        };
        let setter = host.param_setter();
        let mut desk = Desk {
            session,
            setter: &setter,
            history,
            activity: watcher.poll(views.instrument, views.chosen == View::Mixer),
            snapshot: session.snapshot(),
            values: session.parameters().values(),
            edits_one_instrument: false,
            errand: None,
        };
        let desk = &mut desk;
        browser.follow_keys(ui, desk, opener);
        opener.update(ui.ctx(), desk);
        if views.follow(desk) {
            errands.report.take_if(|report| !report.contains(&desk.snapshot.project.file.name));
        }
        let (opening, patch) =
            (desk.snapshot.opening, Patch::new(&desk.snapshot, &desk.values, views.instrument));
        let patch = patch.as_ref();

        let frame = |fill, x, y| Frame::new().fill(fill).inner_margin(Margin::symmetric(x, y));
        let bar = frame(theme::PANEL, 10, 0);
        Panel::top("header")
            .exact_size(54.0)
            .resizable(false)
            .frame(bar)
            .show(ui, |ui| header::show(ui, desk, patch, browser, opener));
        let keys = Frame { inner_margin: Margin { top: 8, ..bar.inner_margin }, ..bar };
        Panel::bottom("footer")
            .exact_size(78.0)
            .resizable(false)
            .frame(keys)
            .show(ui, |ui| footer.show(ui, desk));
        Panel::bottom("notices")
            .exact_size(26.0)
            .resizable(false)
            .frame(bar)
            .show(ui, |ui| notices::show(ui, desk, errands, browser));
        let side = Panel::left("browser").exact_size(BROWSER_WIDTH).resizable(false);
        side.frame(frame(theme::PANEL, 10, 10)).show(ui, |ui| browser.show(ui, desk, opener));

        // A sound that was clicked just now is shown at once.
        let has_arrived = desk.snapshot.opening != opening;
        let arrived = has_arrived.then(|| {
            views.follow(desk);
            Patch::new(&desk.snapshot, &desk.values, views.instrument)
        });
        let patch = arrived.as_ref().map_or(patch, Option::as_ref);
        CentralPanel::default()
            .frame(frame(theme::BACKGROUND, 10, 10))
            .show(ui, |ui| views.show(ui, desk, patch));

        errands.update(desk, patch, browser, opener);
        if let Some(field) = ui.memory(|memory| memory.focused()).filter(|_| ui.ctx().text_edit_focused()) {
            desk.history.note_typing(field);
        }
        if has_arrived || !ui.input(|input| input.pointer.any_down()) {
            desk.history.commit(session, &setter);
        }
    }
}

impl Views {
    /// Follows the loaded file and the chosen instrument. Gives whether the file is another.
    fn follow(&mut self, desk: &mut Desk) -> bool {
        let is_new = self.opening.replace(desk.snapshot.opening) != Some(desk.snapshot.opening);
        let sources = [desk.values.get(parameter("instrument")) as usize, desk.activity.instrument];
        match std::mem::replace(&mut self.instrument_sources, sources) {
            [set, _] if is_new || set != sources[0] => self.instrument = sources[0],
            [_, played] if played != sources[1] => self.instrument = sources[1],
            _ => {}
        }
        self.instrument = self.instrument.min(desk.snapshot.instrument_count().saturating_sub(1));
        desk.edits_one_instrument = self.edits_one_instrument && desk.snapshot.instrument_count() > 1;
        let shows_song = matches!(self.chosen, View::Song | View::Mixer);
        if desk.snapshot.song().is_none() && shows_song {
            self.chosen = View::Sound;
        } else if is_new
            && !shows_song
            && desk.snapshot.song().is_some()
            && desk.count("song_playback") != opener::OFF
        {
            self.chosen = View::Song;
        }
        if is_new {
            (self.waves, self.song) = Default::default();
        }
        is_new
    }

    fn show(&mut self, ui: &mut Ui, desk: &mut Desk, patch: Option<&Patch>) {
        let all = [
            (View::Sound, "Sound"),
            (View::Macros, "Macros"),
            (View::Waves, "Waves"),
            (View::Play, "Play"),
            (View::Song, "Song"),
            (View::Mixer, "Mixer"),
        ];
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let padding = if ui.available_width() < 760.0 { 8.0 } else { 14.0 };
            for &(view, label) in &all[..if desk.snapshot.song().is_some() { 6 } else { 4 }] {
                if widgets::tab(ui, label, self.chosen == view, padding).clicked() {
                    self.chosen = view;
                }
            }
            ui.spacing_mut().item_spacing.x = theme::GAP;
            ui.add_space(theme::GAP);
            if let Some(patch) = patch {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| header::choosers(ui, desk, patch));
            }
        });
        if self.chosen == View::Song {
            return self.song.show(ui, desk);
        }
        ScrollArea::vertical().id_salt(self.chosen as u8).auto_shrink(false).show(ui, |ui| {
            match (self.chosen, patch) {
                (View::Song | View::Mixer, _) => self.song.show_mixer(ui, desk),
                (View::Play, _) => playing::show(ui, desk),
                (View::Waves, _) => self.waves.show(ui, desk, patch),
                (View::Sound, Some(patch)) => {
                    instrument::show(ui, desk, patch, &mut self.edits_one_instrument)
                }
                (View::Macros, Some(patch)) => macros::show(ui, desk, patch),
                (View::Sound | View::Macros, None) => {
                    widgets::placeholder(ui, "This file has no instrument.")
                }
            }
        });
    }
}
