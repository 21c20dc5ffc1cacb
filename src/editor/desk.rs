//! What the views work with during one frame. Every change goes through here, so it can be undone.

use std::sync::Arc;

use ingot_engine::parameters::{self, Values};
use ingot_formats::Instrument;
use nice_plug::prelude::ParamSetter;

use super::errands::Errand;
use super::history::History;
use crate::session::{Activity, Session, Snapshot};

/// The instrument that is shown, at each of its layers.
pub struct Patch {
    pub index: usize,
    /// As in the file.
    pub original: Instrument,
    /// With the edits.
    pub stored: Instrument,
    /// With the parameters too: what is heard.
    pub baked: Instrument,
}

impl Patch {
    pub fn new(snapshot: &Snapshot, values: &Values, index: usize) -> Option<Self> {
        let original = snapshot.document.content.bank().instruments.get(index)?.clone();
        let stored = snapshot.instrument(index)?.clone();
        Some(Self { index, original, baked: values.baked(&stored), stored })
    }
}

pub struct Desk<'a> {
    pub session: &'a Session,
    pub setter: &'a ParamSetter<'a>,
    pub history: &'a mut History,
    pub activity: &'a Activity,
    pub snapshot: Arc<Snapshot>,
    pub values: Values,
    /// Controls edit the one instrument, in place of parameters that act on all of a file's.
    pub edits_one_instrument: bool,
    /// The file dialog that a view has asked for.
    pub errand: Option<Errand>,
}

/// The index of a parameter that the editor names.
pub fn parameter(id: &str) -> usize {
    parameters::index_of(id).expect("parameter IDs never change")
}

/// The parameters that saving bakes into an instrument.
fn sound_parameters() -> impl Iterator<Item = (usize, f32)> {
    let clock = ["macro_clock", "macro_rate", "macro_steps_per_beat", "macro_speed"];
    let shapes_sound = move |parameter: &parameters::Parameter| {
        parameter.field().is_some()
            || (["Macros", "ADSR macros", "LFO macros"].contains(&&*parameter.group)
                && !clock.contains(&&*parameter.id))
    };
    let all = parameters::all().iter().enumerate();
    all.filter(move |(_, parameter)| shapes_sound(parameter))
        .map(|(index, parameter)| (index, parameter.default))
}

impl Desk<'_> {
    pub fn count(&self, id: &str) -> usize {
        self.values.get(parameter(id)) as usize
    }

    pub fn set(&mut self, index: usize, value: f32) {
        if self.values.get(index) != value {
            self.values.set(index, value);
            self.history.set_parameter(self.session, self.setter, index, value);
        }
    }

    /// The session, for changing its project.
    pub fn change(&mut self) -> &Session {
        self.history.remember(&self.snapshot);
        self.session
    }

    pub fn edit(&mut self, patch: &Patch, change: impl FnOnce(&mut Instrument)) {
        // Not the patch's own copy, which lacks what was edited earlier in this frame.
        if let Some(mut instrument) = self.session.snapshot().instrument(patch.index).cloned() {
            change(&mut instrument);
            self.change().edit_instrument(patch.index, instrument);
        }
    }

    /// Whether anything sounds other than in the file.
    pub fn is_edited(&self) -> bool {
        let project = &self.snapshot.project;
        !project.instruments.is_empty()
            || !project.wavetables.is_empty()
            || sound_parameters().any(|(index, default)| self.values.get(index) != default)
    }

    pub fn reset_sound_parameters(&mut self) {
        sound_parameters().for_each(|(index, default)| self.set(index, default));
    }

    pub fn revert(&mut self) {
        self.reset_sound_parameters();
        let mut unedited = Snapshot::clone(&self.snapshot);
        unedited.project.instruments.clear();
        unedited.project.wavetables.clear();
        self.change().restore(&unedited);
    }
}
