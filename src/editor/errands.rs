//! What needs a file dialog: opening, saving, tunings, the rhythm ROM and exports.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use ingot_formats::{EXTENSIONS, write_instrument};
use rfd::AsyncFileDialog;

use super::browser::Browser;
use super::desk::{Desk, Patch};
use super::export::{Export, Product};
use super::library::Source;
use super::opener::{Opener, Wish};
use crate::files::{Failure, read_bytes, safe_name, write_bytes};
use crate::project::{NamedText, Scala};

const RHYTHM_ROM_SIZE: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Errand {
    Open,
    AddFolder,
    Save,
    Scale,
    KeyboardMap,
    RhythmRom,
    Export(Product),
}

pub type Answer = Pin<Box<dyn Future<Output = Option<PathBuf>> + Send>>;
/// Asks the user for a path, given the name and the folder to suggest.
pub type Picker = Box<dyn Fn(Errand, &str, Option<&Path>) -> Answer + Send>;

pub fn system_dialog(errand: Errand, name: &str, folder: Option<&Path>) -> Answer {
    fn path(file: impl Future<Output = Option<rfd::FileHandle>> + Send + 'static) -> Answer {
        Box::pin(async { file.await.map(|file| file.path().to_owned()) })
    }
    let dialog = folder.into_iter().fold(AsyncFileDialog::new(), AsyncFileDialog::set_directory);
    let save = |dialog: AsyncFileDialog, kind: &str, extension: &str| {
        path(dialog.add_filter(kind, &[extension]).set_file_name(format!("{name}.{extension}")).save_file())
    };
    match errand {
        Errand::Open => path(dialog.add_filter("Songs and instruments", EXTENSIONS).pick_file()),
        Errand::AddFolder => path(dialog.set_title("Add a folder of sounds").pick_folder()),
        Errand::Save => save(dialog, "Furnace instrument", "fui"),
        Errand::Scale => path(dialog.add_filter("Scala scale", &["scl"]).pick_file()),
        Errand::KeyboardMap => path(dialog.add_filter("Scala keyboard map", &["kbm"]).pick_file()),
        Errand::RhythmRom => path(dialog.set_title("Choose a YM2608 rhythm ROM").pick_file()),
        Errand::Export(Product::Midi) => save(dialog, "MIDI file", "mid"),
        Errand::Export(Product::Stems { .. }) => {
            path(dialog.set_title("Choose where the stems go").pick_folder())
        }
    }
}

pub struct Errands {
    picker: Picker,
    /// The dialog that is open.
    asked: Option<(Errand, Receiver<Option<PathBuf>>)>,
    pub export: Option<Export>,
    /// How the last errand ended well.
    pub report: Option<String>,
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Not every dialog adds the extension. Nor did it ask about replacing the file that has it.
fn with_extension(path: PathBuf, extension: &str) -> Result<PathBuf, Failure> {
    if path.extension().is_some_and(|given| given.eq_ignore_ascii_case(extension)) {
        return Ok(path);
    }
    let whole = path.with_added_extension(extension);
    match whole.exists() {
        true => Err(Failure::in_file(&whole, "it already exists; choose it by its full name to replace it")),
        false => Ok(whole),
    }
}

impl Errands {
    pub fn new(picker: Picker) -> Self {
        Self { picker, asked: None, export: None, report: None }
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.asked.is_some() || self.export.is_some()
    }

    /// Call it at the end of a frame.
    pub fn update(
        &mut self,
        desk: &mut Desk,
        patch: Option<&Patch>,
        browser: &mut Browser,
        opener: &mut Opener,
    ) {
        let mut outcome = desk
            .errand
            .take()
            .filter(|_| self.asked.is_none())
            .map_or(Ok(()), |errand| self.ask(errand, desk, patch));
        if let Some((errand, answer)) =
            self.asked.as_ref().map(|(errand, answer)| (*errand, answer.try_recv()))
            && answer != Err(TryRecvError::Empty)
        {
            self.asked = None;
            if let Ok(Some(path)) = answer {
                self.report = None;
                desk.session.set_error(None);
                outcome = self.run(errand, path, desk, patch, browser, opener);
            }
        }
        if let Some(export) = self.export.take_if(|export| export.is_finished()) {
            outcome = outcome.and(export.finish().map(|report| self.report = Some(report)));
            desk.session.repaint_notifier().request_repaint();
        }
        if let Err(failure) = outcome {
            desk.session.set_error(Some(failure));
        }
    }

    fn ask(&mut self, errand: Errand, desk: &Desk, patch: Option<&Patch>) -> Result<(), Failure> {
        let file = &desk.snapshot.project.file;
        let name = match patch.filter(|_| errand == Errand::Save) {
            Some(patch) => patch.stored.name.clone(),
            None => file_name(&Path::new(&file.name).with_extension("")),
        };
        let answer = (self.picker)(errand, &safe_name(&name), file.path.as_deref().and_then(Path::parent));
        let ((sender, receiver), repaint) = (channel(), desk.session.repaint_notifier());
        let waiting = std::thread::Builder::new().name("ingot-dialog".into()).spawn(move || {
            _ = sender.send(pollster::block_on(answer));
            repaint.request_repaint();
        });
        waiting.map_err(|error| Failure::new(format_args!("The dialog cannot be opened: {error}")))?;
        self.asked = Some((errand, receiver));
        Ok(())
    }

    fn run(
        &mut self,
        errand: Errand,
        path: PathBuf,
        desk: &mut Desk,
        patch: Option<&Patch>,
        browser: &mut Browser,
        opener: &mut Opener,
    ) -> Result<(), Failure> {
        let scala = desk.snapshot.project.scala.clone();
        match errand {
            Errand::Open => {
                browser.note_file(&path);
                opener.open(desk, &Source::File(path), Wish::default());
            }
            Errand::AddFolder if path.to_str().is_none() => {
                return Err(Failure::in_file(&path, "its name is not Unicode, so it cannot be remembered"));
            }
            Errand::AddFolder => browser.add_folder(path),
            Errand::Save => {
                let path = with_extension(path, "fui")?;
                self.report =
                    Some(save(&path, desk, patch.ok_or(Failure::new("There is no instrument to save."))?)?);
                browser.note_file(&path);
                // The file now holds what the parameters did, and they must not do it twice.
                if desk.snapshot.song().is_none() && desk.snapshot.instrument_count() == 1 {
                    let preference = Some(desk.snapshot.project.preference.clone());
                    opener.open(desk, &Source::File(path), Wish { preference, ..Wish::default() });
                }
            }
            Errand::Scale => {
                desk.change().set_scala(Scala { scale: Some(NamedText::read(&path)?), ..scala })?
            }
            Errand::KeyboardMap => {
                desk.change().set_scala(Scala { map: Some(NamedText::read(&path)?), ..scala })?
            }
            Errand::RhythmRom => match read_bytes(&path)? {
                rom if rom.len() == RHYTHM_ROM_SIZE => desk.change().set_ym2608_rhythm(Some(rom)),
                rom => {
                    let cause = format!(
                        "a YM2608 rhythm ROM has {RHYTHM_ROM_SIZE} bytes, and this has {}",
                        rom.len()
                    );
                    return Err(Failure::in_file(&path, cause));
                }
            },
            Errand::Export(product) => {
                let path = if product == Product::Midi { with_extension(path, "mid")? } else { path };
                self.export = Some(Export::start(product, path, desk)?);
            }
        }
        Ok(())
    }
}

/// Writes the instrument as it sounds, and gives what to tell the user.
fn save(path: &Path, desk: &Desk, patch: &Patch) -> Result<String, Failure> {
    let mut bank = match desk.snapshot.edited_content() {
        ingot_formats::Content::Song(song) => song.bank,
        ingot_formats::Content::Bank(bank) => bank,
    };
    bank.instruments = vec![patch.baked.clone()];
    let output = write_instrument(&bank, 0).map_err(|error| Failure::in_file(path, error))?;
    write_bytes(path, &output.bytes)?;
    Ok([format!("Saved {}.", file_name(path))]
        .into_iter()
        .chain(output.warnings)
        .collect::<Vec<_>>()
        .join(" "))
}
