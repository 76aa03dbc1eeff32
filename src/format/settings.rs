//! Settings files: a YAML mapping from names to a plain value or a list of plain values.

use std::path::Path;

use serde_yaml_ng::Value;

use super::Limits;
use super::text::{self, Input, quoted};
use crate::error::{Error, Place};

/// One entry of a settings file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// The key, as it is written.
    pub key: String,
    /// Its value as text, or each value of its list. An empty value gives none.
    pub values: Vec<String>,
    /// Where the key stands.
    pub place: Place,
}

impl Setting {
    /// Reads the entries of a file in any encoding that a model may have.
    pub fn read_all(path: impl AsRef<Path>) -> Result<Vec<Self>, Error> {
        let input = Input::read(path.as_ref(), &Limits::default())?;
        // YAML allows no tab before a key, but people type them.
        let text = input.text()?.replace('\t', " ");
        let document = serde_yaml_ng::from_str(&text).map_err(|error| {
            let place = error.location().map_or(Place::File, |at| Place::Line(at.line()));
            input.malformed(place, format!("not valid YAML: {error}"))
        })?;
        let entries = match document {
            Value::Null => return Ok(Vec::new()),
            Value::Mapping(entries) => entries,
            _ => return Err(input.malformed(Place::Line(1), "expected lines like `timeout: 60`")),
        };
        let setting = |(key, value): (Value, Value)| {
            let key =
                plain(&key).ok_or_else(|| input.malformed(Place::File, "a key is no name"))?;
            let place = place_of(&key, &text);
            let values = match &value {
                Value::Null => Some(Vec::new()),
                Value::Sequence(list) => list.iter().map(plain).collect(),
                single => plain(single).map(|value| vec![value]),
            };
            let cause = || format!("{} needs a plain value, or a list of them", quoted(&key));
            let values = values.ok_or_else(|| input.malformed(place, cause()))?;
            Ok(Self { key, values, place })
        };
        entries.into_iter().map(setting).collect()
    }
}

fn plain(value: &Value) -> Option<String> {
    match value {
        Value::Bool(truth) => Some(truth.to_string()),
        Value::Number(number) => Some(number.to_string()),
        Value::String(text) => Some(text.clone()),
        _ => None,
    }
}

fn place_of(key: &str, text: &str) -> Place {
    let opens = |line: &str| {
        line.split_once(':')
            .is_some_and(|(name, _)| name.trim_matches([' ', '"', '\'', '{']) == key)
    };
    text::lines(text).find(|(_, line)| opens(line)).map_or(Place::File, |(place, _)| place)
}
