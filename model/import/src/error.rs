//! Why a manifest was refused.

use std::fmt;

use permfuzz_types::Escaped;

use crate::Element;

/// Why a manifest was refused. It displays as `line N: cause`, with the user's text escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    line: Option<u32>,
    cause: String,
}

impl Error {
    pub(crate) fn new(line: Option<u32>, cause: impl fmt::Display) -> Self {
        Self {
            line,
            cause: clipped(&cause.to_string(), 600),
        }
    }

    pub(crate) fn at(element: &Element, cause: impl fmt::Display) -> Self {
        Self::new(element.line, format_args!("<{}>: {cause}", element.name))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        Escaped(&self.cause).fmt(f)
    }
}

impl std::error::Error for Error {}

/// At most `chars` characters of `text`, for messages that quote the input.
pub(crate) fn clipped(text: &str, chars: usize) -> String {
    match text.char_indices().nth(chars) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
