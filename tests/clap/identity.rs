//! What projects and presets know the plugin by, which never changes.

use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use ingot_formats::read;

use crate::support::files::fixture;
use crate::support::songs;
use crate::support::*;

#[test]
fn the_plugins_keep_their_ids_and_order() {
    let factory = LIBRARY.get_plugin_factory().unwrap();
    let plugins: Vec<_> =
        factory.plugin_descriptors().map(|plugin| (plugin.id().unwrap(), plugin.name().unwrap())).collect();
    assert_eq!(plugins, [(c"org.ingot.ingot", c"Ingot"), (c"org.ingot.ingot-multi", c"Ingot Multi")]);
}

/// A line has the ID, its number, the host's highest and default value, and what some values mean:
/// every one of a choice, else the lowest, the middle and the highest.
fn parameter_lines() -> Vec<String> {
    let mut plugin = Plugin::new(&LIBRARY, STEREO);
    let state: serde_json::Value = serde_json::from_slice(&plugin.save()[8..]).unwrap();
    let ids = state["params"].as_object().unwrap();
    let (extension, handle) = (plugin.extension::<PluginParams>(), plugin.instance.plugin_handle());
    let line = |index| {
        let mut buffer = ParamInfoBuffer::new();
        let info = extension.get_info(&handle, index, &mut buffer).unwrap();
        let id = ids.keys().find(|id| number_of(id) == info.id).unwrap();
        let text = |value| {
            String::from_utf8(
                extension.value_to_text(&handle, info.id, value, &mut [0; 256]).unwrap().to_vec(),
            )
            .unwrap()
        };
        let is_named = text(info.max_value).starts_with(char::is_alphabetic);
        let values = match is_named {
            true => (0..=info.max_value as u32).map(f64::from).collect(),
            false => vec![0.0, info.max_value / 2.0, info.max_value],
        };
        let texts: Vec<_> = values.into_iter().map(text).collect();
        format!("{id} {} {} {:.4}: {}", info.id.get(), info.max_value, info.default_value, texts.join(" | "))
    };
    (0..extension.count(&handle)).map(line).collect()
}

/// Lines are only ever added to the fixture.
#[test]
fn the_parameters_keep_their_ids_and_ranges() {
    let (pinned, lines) = (std::fs::read_to_string(fixture("parameters.txt")).unwrap(), parameter_lines());
    let new: Vec<_> =
        lines.iter().filter(|line| !pinned.lines().any(|pinned| pinned == *line)).cloned().collect();
    assert!(new.is_empty(), "these are not in the fixture:\n{}\n", new.join("\n"));
    assert_eq!(pinned.lines().zip(&lines).find(|(pinned, line)| pinned != line), None);
    assert_eq!(pinned.lines().count(), lines.len());
}

/// The tests in `tests/hosts` read the files. To write them anew, set `INGOT_WRITE_FIXTURES`.
#[test]
fn the_song_files_are_current() {
    for (name, bytes) in [("song.fur", songs::song()), ("clicks.fur", songs::clicks())] {
        if std::env::var_os("INGOT_WRITE_FIXTURES").is_some() {
            std::fs::write(fixture(name), &bytes).unwrap();
        }
        assert!(read(&std::fs::read(fixture(name)).unwrap()).unwrap() == read(&bytes).unwrap(), "{name}");
    }
}
