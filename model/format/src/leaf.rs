//! The JSON values that `wire` is made of. Each enforces its limit while it is read.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use permfuzz_types::{
    Access, ActionKind, Answer, ComponentKind, ErrorCode, Flag, IntentKind, Level, Response, Rules,
    Scheme,
};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::limits;

/// A name or value.
#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(try_from = "String")]
pub struct Text(pub String);

impl TryFrom<String> for Text {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.len() > limits::TEXT_BYTES {
            return Err(format!(
                "a text is longer than the limit of {} bytes",
                limits::TEXT_BYTES
            ));
        }
        Ok(Self(text))
    }
}

/// A value that is one of a fixed set of words.
pub trait Spelling: Copy {
    const WHAT: &str;
    fn all() -> impl Iterator<Item = Self>;
    fn spelling(self) -> &'static str;
}

macro_rules! spellings {
    ($($name:ident $what:literal,)*) => {$(
        impl Spelling for $name {
            const WHAT: &str = $what;
            fn all() -> impl Iterator<Item = Self> {
                Self::ALL.iter().copied()
            }
            fn spelling(self) -> &'static str {
                self.name()
            }
        }
    )*};
}

spellings! {
    Access "access", ActionKind "action", Answer "answer", ComponentKind "kind", Flag "flag",
    IntentKind "kind", Level "level", Rules "rule set", Scheme "scheme",
}

impl Spelling for Response {
    const WHAT: &str = "response";
    fn all() -> impl Iterator<Item = Self> {
        [Ok(())]
            .into_iter()
            .chain(ErrorCode::ALL.iter().copied().map(Err))
    }
    fn spelling(self) -> &'static str {
        self.map_or_else(ErrorCode::name, |()| "ok")
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Word<T>(pub T);

impl<T: Spelling> Serialize for Word<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0.spelling())
    }
}

impl<'de, T: Spelling> Deserialize<'de> for Word<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Text(text) = Text::deserialize(deserializer)?;
        T::all()
            .find(|word| word.spelling() == text)
            .map(Word)
            .ok_or_else(|| {
                let known: Vec<&str> = T::all().map(T::spelling).collect();
                D::Error::custom(format_args!(
                    "unknown {} `{text}`, expected one of {}",
                    T::WHAT,
                    known.join(", ")
                ))
            })
    }
}

/// A JSON array of at most `LIMIT` entries.
#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct List<T, const LIMIT: usize = { limits::ENTRIES }>(pub Vec<T>);

impl<'de, T: Deserialize<'de>, const LIMIT: usize> Deserialize<'de> for List<T, LIMIT> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(Vec::new()))
    }
}

impl<'de, T: Deserialize<'de>, const LIMIT: usize> Visitor<'de> for List<T, LIMIT> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(entry) = entries.next_element()? {
            if self.0.len() == LIMIT {
                return Err(A::Error::custom(format_args!(
                    "more than the limit of {LIMIT} entries"
                )));
            }
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// A JSON object whose keys are the user's. A repeated key is an error, not a silent loss.
#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Table<V>(pub BTreeMap<Text, V>);

impl<'de, V: Deserialize<'de>> Deserialize<'de> for Table<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(BTreeMap::new()))
    }
}

impl<'de, V: Deserialize<'de>> Visitor<'de> for Table<V> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(key) = entries.next_key::<Text>()? {
            if self.0.contains_key(&key) {
                return Err(A::Error::custom(format_args!("repeated key `{}`", key.0)));
            }
            if self.0.len() == limits::ENTRIES {
                return Err(A::Error::custom(format_args!(
                    "more than the limit of {} entries",
                    limits::ENTRIES
                )));
            }
            self.0.insert(key, entries.next_value()?);
        }
        Ok(self)
    }
}

/// A name or an object. Unlike serde's untagged enums, it keeps the place of an error inside.
#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(untagged)]
pub enum NameOr<T> {
    Name(Text),
    Object(T),
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for NameOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Either<T> {
            type Value = NameOr<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a name or an object")
            }

            fn visit_str<E: Error>(self, name: &str) -> Result<Self::Value, E> {
                Text::try_from(name.to_owned())
                    .map(NameOr::Name)
                    .map_err(E::custom)
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
                T::deserialize(MapAccessDeserializer::new(map)).map(NameOr::Object)
            }
        }

        deserializer.deserialize_any(Either(PhantomData))
    }
}

/// A returned value.
#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(
    untagged,
    expecting = "expected true, false, a non-negative integer or a text"
)]
pub enum Scalar {
    Bool(bool),
    Number(u64),
    Text(Text),
}
