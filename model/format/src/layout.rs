//! JSON text: on one line for programs, or folded to a width for people.

use std::fmt::Write;

use permfuzz_types::Escaped;
use serde::Serialize;
use serde_json::Value;

const WIDTH: usize = 120;
const INFALLIBLE: &str = "wire types have only text keys, and a String takes any write";

/// One line, without its line break.
pub fn line(value: &impl Serialize) -> String {
    inert(serde_json::to_string(value).expect(INFALLIBLE))
}

/// Lines in which whatever fits stays together, so that most steps take one.
pub fn folded(value: &impl Serialize) -> String {
    let mut text = String::new();
    fold(
        &serde_json::to_value(value).expect(INFALLIBLE),
        0,
        &mut text,
    );
    inert(text + "\n")
}

/// A value, after its key and a colon if it is in an object.
type Member<'a> = (String, &'a Value);

fn members(value: &Value) -> Option<(char, Vec<Member<'_>>, char)> {
    match value {
        Value::Array(items) => Some((
            '[',
            items.iter().map(|item| (String::new(), item)).collect(),
            ']',
        )),
        Value::Object(fields) => {
            let labelled = fields
                .iter()
                .map(|(key, item)| (format!("{}: ", Value::from(key.as_str())), item));
            Some(('{', labelled.collect(), '}'))
        }
        _ => None,
    }
}

fn flat(value: &Value) -> String {
    let Some((open, members, close)) = members(value) else {
        return value.to_string();
    };
    let members: Vec<String> = members
        .into_iter()
        .map(|(label, item)| label + &flat(item))
        .collect();
    format!("{open}{}{close}", members.join(", "))
}

fn fold(value: &Value, indent: usize, out: &mut String) {
    let flat = flat(value);
    match members(value).filter(|_| indent + flat.len() > WIDTH) {
        None => out.push_str(&flat),
        Some((open, members, close)) => {
            out.push(open);
            for (i, (label, item)) in members.into_iter().enumerate() {
                let comma = if i == 0 { "" } else { "," };
                write!(out, "{comma}\n{:1$}{label}", "", indent + 2).expect(INFALLIBLE);
                fold(item, indent + 2, out);
            }
            write!(out, "\n{:indent$}{close}", "").expect(INFALLIBLE);
        }
    }
}

/// JSON lets some characters that a terminal acts on stand unescaped. They occur only in strings.
fn inert(json: String) -> String {
    if json.bytes().all(|byte| byte < 0x7f) {
        return json;
    }
    let mut out = String::with_capacity(json.len());
    for c in json.chars() {
        if c != '\n' && Escaped::is_hidden(c) {
            write!(out, "\\u{:04x}", u32::from(c)).expect(INFALLIBLE);
        } else {
            out.push(c);
        }
    }
    out
}
