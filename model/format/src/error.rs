//! Errors that name the file, the place and the cause.

use std::fmt;

use permfuzz_types::Escaped;
use serde::Deserialize;

/// Why some input was refused. It displays as `file:line:column: path: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: Option<String>,
    /// Line and column, from 1.
    place: Option<(usize, usize)>,
    /// Where in the JSON, such as `steps[3].intent`.
    path: String,
    cause: String,
}

/// A cause may quote the input, which can be huge.
const CAUSE_CHARS: usize = 600;

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        let mut cause = cause.to_string();
        if let Some((end, _)) = cause.char_indices().nth(CAUSE_CHARS) {
            cause.replace_range(end.., "…");
        }
        Self {
            file: None,
            place: None,
            path: String::new(),
            cause,
        }
    }

    /// Puts `parent` before the path.
    pub(crate) fn under(mut self, parent: impl fmt::Display) -> Self {
        let dot = if self.path.is_empty() || self.path.starts_with('[') {
            ""
        } else {
            "."
        };
        self.path = format!("{parent}{dot}{}", self.path);
        self
    }

    /// Places the error at the end of `before`, which starts where the input does.
    pub(crate) fn after(mut self, before: &str) -> Self {
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        let place = (
            before.matches('\n').count() + 1,
            last_line.chars().count() + 1,
        );
        self.place.get_or_insert(place);
        self
    }

    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.file = Some(file.to_owned());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.place) {
            (Some(file), Some((line, column))) => write!(f, "{}:{line}:{column}: ", Escaped(file))?,
            (Some(file), None) => write!(f, "{}: ", Escaped(file))?,
            (None, Some((line, column))) => write!(f, "line {line}, column {column}: ")?,
            (None, None) => {}
        }
        if !self.path.is_empty() {
            write!(f, "{}: ", Escaped(&self.path))?;
        }
        Escaped(&self.cause).fmt(f)
    }
}

impl std::error::Error for Error {}

/// The whole input, against which a slice of it is given a line and a column.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a>(pub &'a str);

impl<'a> Source<'a> {
    fn offset(self, part: &str) -> usize {
        part.as_ptr().addr() - self.0.as_ptr().addr()
    }

    /// Places `error` at the start of `part`.
    pub fn at(self, part: &str, error: Error) -> Error {
        error.after(&self.0[..self.offset(part)])
    }

    /// Places an error that arose in parsing `part`.
    pub fn syntax(self, part: &str, error: &serde_json::Error) -> Error {
        let lines = part
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1));
        let within = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let mut end = (self.offset(part) + within).min(self.0.len());
        while !self.0.is_char_boundary(end) {
            end -= 1;
        }
        let text = error.to_string();
        let cause = text
            .rsplit_once(" at line ")
            .map_or(&*text, |(cause, _)| cause);
        let hint = if error.is_eof() {
            " (the text is cut short)"
        } else {
            ""
        };
        Error::new(format_args!("{cause}{hint}")).after(&self.0[..end])
    }

    /// Parses `part`, which is one JSON value.
    pub fn parse<T: Deserialize<'a>>(self, part: &'a str) -> Result<T, Error> {
        serde_json::from_str(part).map_err(|error| {
            // Tracking the path is slow, so it is done only on a second pass.
            let mut json = serde_json::Deserializer::from_str(part);
            let error = self.syntax(part, &error);
            match serde_path_to_error::deserialize::<_, T>(&mut json) {
                Err(tracked) if tracked.path().iter().len() > 0 => {
                    let path: String = tracked.path().to_string().chars().take(200).collect();
                    error.under(path.trim_end_matches(['.', '?']))
                }
                _ => error,
            }
        })
    }
}
