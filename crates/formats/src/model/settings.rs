//! A chip's settings.

use std::collections::BTreeMap;

/// A chip's settings, under Furnace's keys (`clockSel`, `chipType`, `customClock`, …).
/// Reading one does not allocate. One that is absent or not of the type asked for gives the default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings(BTreeMap<String, String>);

impl Settings {
    /// Reads `key=value` lines.
    pub fn parse(text: &str) -> Self {
        let pairs = text.lines().filter_map(|line| line.split_once('='));
        Self(pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
    }

    /// The value as it is stored.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub fn contains(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    /// Takes the whole part of a number with a fraction.
    pub fn integer(&self, key: &str, default: i32) -> i32 {
        let whole = self.text(key).and_then(|text| text.split('.').next());
        whole.and_then(|text| text.trim().parse().ok()).unwrap_or(default)
    }

    /// A number is true unless it is 0.
    pub fn boolean(&self, key: &str, default: bool) -> bool {
        match self.text(key) {
            Some("true") => true,
            Some("false") => false,
            _ => self.integer(key, default.into()) != 0,
        }
    }

    /// Always finite, if the default is.
    pub fn float(&self, key: &str, default: f32) -> f32 {
        let value = self.text(key).and_then(|text| text.trim().parse::<f32>().ok());
        value.filter(|value| value.is_finite()).unwrap_or(default)
    }

    /// Takes a number, a `bool` or text.
    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.0.insert(key.to_owned(), value.to_string());
    }

    pub fn remove(&mut self, key: &str) {
        self.0.remove(key);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keys and values, in the order of the keys.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }
}
