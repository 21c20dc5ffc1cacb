//! A system font for the scripts that the built-in ones lack. It is read only when a name needs it.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use egui::epaint::text::{FallbackRequest, FontData, FontInsert};

/// Fonts with Japanese, as Windows, macOS and the Linux distributions name them, the best first.
const NAMES: &[&str] = &[
    "yugothm.ttc",
    "meiryo.ttc",
    "msgothic.ttc",
    "msyh.ttc",
    "hiragino sans gb.ttc",
    "arial unicode.ttf",
    "notosanscjk-regular.ttc",
    "notosanscjk-vf.ttc",
    "notosanscjkjp-regular.otf",
    "notosansjp-regular.otf",
    "sourcehansans-regular.ttc",
    "ipagp.ttf",
    "ipaexg.ttf",
    "takaopgothic.ttf",
    "vl-pgothic-regular.ttf",
    "droidsansfallbackfull.ttf",
    "wqy-microhei.ttc",
];
const DEEPEST_FOLDER: usize = 4;

fn find() -> Option<FontData> {
    let under = |variable, folder| std::env::var_os(variable).map(|root| PathBuf::from(root).join(folder));
    let mut folders: Vec<PathBuf> = ["/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts"]
        .into_iter()
        .map(PathBuf::from)
        .chain(under("WINDIR", "Fonts"))
        .chain(under("HOME", ".local/share/fonts"))
        .collect();
    let mut found = Vec::new();
    for _ in 0..DEEPEST_FOLDER {
        for entry in std::mem::take(&mut folders).iter().flat_map(std::fs::read_dir).flatten().flatten() {
            match NAMES.iter().position(|name| entry.file_name().eq_ignore_ascii_case(name)) {
                Some(rank) => found.push((rank, entry.path())),
                None if entry.file_type().is_ok_and(|kind| kind.is_dir()) => folders.push(entry.path()),
                None => {}
            }
        }
    }
    found.sort();
    found.into_iter().find_map(|(_, path)| std::fs::read(path).ok()).map(FontData::from_owned)
}

pub fn install(context: &egui::Context) {
    static FONT: OnceLock<Option<FontData>> = OnceLock::new();
    context.add_font_provider(Arc::new(|_: &FallbackRequest<'_>| {
        Some(FontInsert {
            name: "system".into(),
            data: FONT.get_or_init(find).clone()?,
            families: Vec::new(),
        })
    }));
}
