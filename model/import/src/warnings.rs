//! Warnings, gathered into one line for each kind.

use std::collections::BTreeSet;

use permfuzz_types::Escaped;

use crate::error::clipped;

/// How many subjects a line names before it counts the rest.
const NAMED: usize = 6;

/// Each kind of warning, in order of first use, with what it is about.
#[derive(Debug, Default)]
pub(crate) struct Warnings(Vec<(String, BTreeSet<String>)>);

impl Warnings {
    /// A warning about the app as a whole.
    pub fn say(&mut self, message: &str) {
        self.subjects(message);
    }

    /// Adds `subject` to the line that starts with `message`.
    pub fn add(&mut self, message: &str, subject: &str) {
        self.subjects(message).insert(clipped(subject, 160));
    }

    fn subjects(&mut self, message: &str) -> &mut BTreeSet<String> {
        let known = self.0.iter().position(|(kind, _)| kind == message);
        let index = known.unwrap_or_else(|| {
            self.0.push((message.to_owned(), BTreeSet::new()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }

    pub fn into_lines(self) -> Vec<String> {
        let line = |(mut line, subjects): (String, BTreeSet<String>)| {
            for (index, subject) in subjects.iter().take(NAMED).enumerate() {
                line += if index == 0 { ": " } else { ", " };
                line += subject;
            }
            if subjects.len() > NAMED {
                line += &format!(" and {} more", subjects.len() - NAMED);
            }
            Escaped(&line).to_string()
        };
        self.0.into_iter().map(line).collect()
    }
}
