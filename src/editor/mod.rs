//! The plugin's window.

use std::sync::Arc;

use ingot_formats::EXTENSIONS;
use nice_plug::context::gui::GuiContext;

use crate::files::printable;
use crate::session::{Session, Watcher, WindowShape};

pub const DEFAULT_SHAPE: WindowShape = WindowShape { width: 640.0, height: 400.0, zoom: 1.0 };
/// In points.
pub const SMALLEST_SIZE: [f32; 2] = [400.0, 240.0];

/// It lasts from the window's first opening to the end of the instance.
pub struct App {
    session: Arc<Session>,
    /// While the window is open.
    open: Option<(GuiContext, Watcher)>,
}

impl App {
    pub fn new(session: Arc<Session>) -> Self {
        Self { session, open: None }
    }

    pub fn opened(&mut self, _: &egui::Context, host: GuiContext) {
        self.closed();
        self.open = Some((host, self.session.watcher()));
    }

    pub fn closed(&mut self) {
        self.open = None;
    }

    pub fn ui(&mut self, ui: &mut egui::Ui) {
        let Some((host, watcher)) = &mut self.open else { return };
        let (session, snapshot) = (&self.session, self.session.snapshot());
        egui::CentralPanel::default().show(ui, |ui| {
            ui.heading(printable(&snapshot.project.file.name));
            if ui.button("Open…").clicked() {
                let dialog =
                    rfd::AsyncFileDialog::new().add_filter("Songs and instruments", EXTENSIONS).pick_file();
                let session = Arc::downgrade(session);
                std::thread::spawn(move || {
                    if let (Some(file), Some(session)) = (pollster::block_on(dialog), session.upgrade()) {
                        session.open(file.path());
                    }
                });
            }
            let voices = watcher.poll(0, false).voice_count;
            ui.label(format!("Instruments: {}. Voices: {voices}.", snapshot.instrument_count()));
            for error in snapshot.error.iter().map(ToString::to_string).chain(session.fault().map(Into::into))
            {
                ui.colored_label(ui.visuals().error_fg_color, error);
            }
            for warning in &snapshot.warnings {
                ui.colored_label(ui.visuals().warn_fg_color, printable(warning));
            }
        });
        session.tell_host_of_changes(&host.param_setter());
    }
}
