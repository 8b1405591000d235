//! The texts behind ids, and how to show them safely.

use std::fmt::{self, Write};
use std::sync::OnceLock;

use indexmap::IndexMap;

use crate::id::KINDS;
use crate::{Category, GroupId, Id, IntentAction, PermId, Value};

/// The quoted form of a text, if it needs one.
type Quoted = Option<Box<str>>;

/// The texts of the ids in one scenario.
#[derive(Clone, Debug, Eq)]
pub struct Names {
    /// Beside each text, its quoted form if it needs one, made when it is first shown.
    tables: [IndexMap<Box<str>, OnceLock<Quoted>>; KINDS],
}

impl Names {
    /// A table with only the names that have a constant, such as [`Value::EMPTY`].
    pub fn new() -> Self {
        let mut names = Self {
            tables: Default::default(),
        };
        for text in [
            "",
            "android.permission.ACCESS_FINE_LOCATION",
            "android.permission.ACCESS_COARSE_LOCATION",
            "android.permission.WRITE_EXTERNAL_STORAGE",
            "android.permission.READ_EXTERNAL_STORAGE",
            "android.permission.POST_NOTIFICATIONS",
            "android.permission.INTERACT_ACROSS_USERS_FULL",
            "android.permission.INTERACT_ACROSS_USERS",
        ] {
            names.intern::<PermId>(text);
        }
        names.intern::<GroupId>("android.permission-group.LOCATION");
        names.intern::<GroupId>("android.permission-group.STORAGE");
        names.intern::<IntentAction>("android.media.action.IMAGE_CAPTURE");
        names.intern::<IntentAction>("android.media.action.IMAGE_CAPTURE_SECURE");
        names.intern::<IntentAction>("android.media.action.VIDEO_CAPTURE");
        names.intern::<Category>("DEFAULT");
        names.intern::<Category>("android.intent.category.DEFAULT");
        names.intern::<Value>("");
        names
    }

    /// The id of `text`, which is added if it is new.
    pub fn intern<T: Id>(&mut self, text: &str) -> T {
        self.find(text).unwrap_or_else(|| {
            T::from_index(
                self.tables[T::TABLE]
                    .insert_full(text.into(), OnceLock::new())
                    .0,
            )
        })
    }

    /// The id of `text`, if it has one.
    pub fn find<T: Id>(&self, text: &str) -> Option<T> {
        self.tables[T::TABLE].get_index_of(text).map(T::from_index)
    }

    /// The text of `id`, or `?` for an id from another table.
    pub fn text<T: Id>(&self, id: T) -> &str {
        self.tables[T::TABLE]
            .get_index(id.index())
            .map_or("?", |(text, _)| text)
    }

    /// The text of `id`, fit for a terminal. One that is empty, or has a space, a quote, a backslash, or
    /// a character that is invisible or combines with another, is quoted and escaped. So is one that only
    /// looks like ASCII.
    pub fn show<T: Id>(&self, id: T) -> Escaped<'_> {
        let entry = self.tables[T::TABLE].get_index(id.index());
        Escaped(entry.map_or("?", |(text, shown)| {
            shown
                .get_or_init(|| quoted(text))
                .as_deref()
                .unwrap_or(text)
        }))
    }

    /// Every text, kind by kind, in the order of the ids.
    pub fn texts(&self) -> impl Iterator<Item = impl ExactSizeIterator<Item = &str>> {
        self.tables
            .iter()
            .map(|table| table.keys().map(|text| &**text))
    }

    /// The same ids with other texts. `rename` is given the number of the kind, as [`texts`](Self::texts)
    /// counts them, the number of the id, and its text. None if two of a kind get the same text.
    pub fn renamed(&self, mut rename: impl FnMut(usize, usize, &str) -> String) -> Option<Self> {
        let mut renamed = Self {
            tables: Default::default(),
        };
        for (kind, (old, new)) in self.tables.iter().zip(&mut renamed.tables).enumerate() {
            new.extend(
                old.keys()
                    .enumerate()
                    .map(|(index, text)| (rename(kind, index, text).into(), OnceLock::new())),
            );
        }
        (renamed.count() == self.count()).then_some(renamed)
    }

    pub(crate) fn count_of<T: Id>(&self) -> usize {
        self.tables[T::TABLE].len()
    }

    /// How many names there are, of all kinds together.
    pub fn count(&self) -> usize {
        self.tables.iter().map(IndexMap::len).sum()
    }
}

/// Cyrillic and Greek letters, and the Kelvin sign, that are drawn as Latin letters are.
const LOOK_LATIN: &str = "аеорсухіјѕАВЕКМНОРСТХοΑΒΕΗΙΚΜΝΟΡΤΧ\u{212a}";

fn quoted(text: &str) -> Option<Box<str>> {
    if !text.is_ascii() && text.chars().all(|c| c.is_ascii() || LOOK_LATIN.contains(c)) {
        return Some(format!("\"{}\"", text.escape_default()).into());
    }
    let plain = |c: char| c == '\'' || (c != ' ' && c.escape_debug().len() == 1);
    (text.is_empty() || !text.chars().all(plain)).then(|| format!("{text:?}").into())
}

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.texts()
            .zip(other.texts())
            .all(|(ours, theirs)| ours.eq(theirs))
    }
}

impl Default for Names {
    fn default() -> Self {
        Self::new()
    }
}

/// Displays a user's text with line breaks, terminal escapes and direction marks spelled out.
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a str);

impl Escaped<'_> {
    /// Whether a terminal would act on `c` instead of showing it.
    pub fn is_hidden(c: char) -> bool {
        c.is_control()
            || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            if Self::is_hidden(c) {
                write!(f, "{}", c.escape_default())
            } else {
                f.write_char(c)
            }
        })
    }
}
