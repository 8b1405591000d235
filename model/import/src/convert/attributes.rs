//! Attributes as names, numbers and truth values, with placeholders and references filled in.

use permfuzz_types::{Guard, PermId};

use super::Converter;
use crate::{Element, Error, Namespace, Value, limits};

/// An attribute that holds a number, a truth value or flags.
pub(super) enum Setting {
    Absent,
    Number(u32),
    Word(String),
    /// It depends on this placeholder or resource, whose value was not given.
    Unknown(String),
}

/// An attribute's text, and whether all of it is known.
struct Filled {
    text: String,
    known: bool,
}

impl Converter<'_> {
    fn filled(&self, element: &Element, attribute: &str) -> Result<Option<Filled>, Error> {
        let known = |text: String| Filled { text, known: true };
        let filled = match element.get(Namespace::Android, attribute) {
            None => return Ok(None),
            Some(Value::Number(number)) => known(number.to_string()),
            Some(Value::Text(text)) if self.compiled => known(text.clone()),
            Some(Value::Text(text)) => self.substituted(text, attribute),
            Some(Value::Reference(resource)) => match self.options.resources.get(resource) {
                Some(text) => known(text.clone()),
                None => Filled {
                    text: format!("@{resource}"),
                    known: false,
                },
            },
        };
        if filled.text.len() > longest(attribute) {
            return Err(too_long(element, attribute));
        }
        Ok(Some(filled))
    }

    /// Replaces each `${name}` that has a value. It gives up once the text is too long.
    fn substituted(&self, mut rest: &str, attribute: &str) -> Filled {
        let (mut text, mut known) = (String::new(), true);
        while text.len() <= longest(attribute)
            && let Some((before, after)) = rest.split_once("${")
            && let Some((name, after)) = after.split_once('}')
        {
            text += before;
            match self.options.placeholders.get(name) {
                Some(value) => text += value,
                None if name == "applicationId" => text += self.application_id,
                None => {
                    text += &format!("${{{name}}}");
                    known = false;
                }
            }
            rest = after;
        }
        text += rest;
        Filled { text, known }
    }

    /// A name or path. One that is not known stands for itself, so that its uses still agree.
    pub(super) fn text(
        &mut self,
        element: &Element,
        attribute: &str,
    ) -> Result<Option<String>, Error> {
        let filled = self.filled(element, attribute)?;
        Ok(filled.map(|filled| self.name(filled)))
    }

    fn name(&mut self, Filled { text, known }: Filled) -> String {
        if known {
            return text;
        }
        let Some(resource) = text.strip_prefix('@') else {
            let message = "a placeholder without a value is kept as written; --placeholder sets it";
            self.warnings.add(message, &text);
            return text;
        };
        let message = "a resource whose value is not known is taken as a name of the app's own; \
                       --resource sets it";
        self.warnings.add(message, &text);
        // Each app has its own resources, and an authority must not hold a slash.
        format!("{}.@{}", self.application_id, resource.replace('/', "."))
    }

    pub(super) fn required(&mut self, element: &Element, attribute: &str) -> Result<String, Error> {
        let text = self.text(element, attribute)?;
        text.filter(|text| !text.is_empty()).ok_or_else(|| {
            let hint = match element.get(Namespace::None, attribute) {
                Some(_) => format!(" (its namespace must be {})", crate::ANDROID_NAMESPACE),
                None => String::new(),
            };
            Error::at(element, format!("android:{attribute} is missing{hint}"))
        })
    }

    pub(super) fn guard(
        &mut self,
        element: &Element,
        attribute: &str,
    ) -> Result<Option<Guard>, Error> {
        let Some(filled) = self.filled(element, attribute)? else {
            return Ok(None);
        };
        let known = filled.known;
        let name = self.name(filled);
        let name: PermId = self.names.intern(&name);
        if !known {
            self.unknown_guards.insert(name);
        }
        Ok(Some(name.into()))
    }

    pub(super) fn setting(&self, element: &Element, attribute: &str) -> Result<Setting, Error> {
        let Some(Filled { text, known }) = self.filled(element, attribute)? else {
            return Ok(Setting::Absent);
        };
        let word = text.trim();
        let number = match word.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16),
            None => word.parse(),
        };
        Ok(match number {
            _ if !known => Setting::Unknown(text),
            Ok(number) => Setting::Number(number),
            Err(_) => Setting::Word(word.to_owned()),
        })
    }

    /// A truth value. One that is not known is taken as true, which opens more and hides nothing.
    pub(super) fn flag(
        &mut self,
        element: &Element,
        attribute: &str,
    ) -> Result<Option<bool>, Error> {
        Ok(Some(match self.setting(element, attribute)? {
            Setting::Absent => return Ok(None),
            Setting::Number(number) => number != 0,
            Setting::Word(word) if word.eq_ignore_ascii_case("true") => true,
            Setting::Word(word) if word.eq_ignore_ascii_case("false") => false,
            // Android reads any other compiled text as false; the compiler refuses it in source.
            Setting::Word(_) if self.compiled => false,
            Setting::Word(word) => {
                let cause = format!("android:{attribute} is `{word}`, not true or false");
                return Err(Error::at(element, cause));
            }
            Setting::Unknown(source) => {
                let message = format!(
                    "android:{attribute} is taken as true where its value is not known; \
                     --resource or --placeholder sets it"
                );
                self.warnings.add(&message, &source);
                true
            }
        }))
    }
}

/// `authorities` is a list, whose names are measured one by one.
fn longest(attribute: &str) -> usize {
    limits::NAME_BYTES * if attribute == "authorities" { 16 } else { 1 }
}

fn too_long(element: &Element, attribute: &str) -> Error {
    let limit = longest(attribute);
    let cause = format!("android:{attribute} is longer than the limit of {limit} bytes");
    Error::at(element, cause)
}
