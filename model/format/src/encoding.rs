//! Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark.

use std::borrow::Cow;

use crate::Error;

/// Decodes a JSON or XML file. Without a mark, UTF-16 shows in its first character, which is ASCII.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Err(Error::new("the text is UTF-32; save it as UTF-8 or UTF-16").after(""))
        }
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
        let (good, bad) = bytes.split_at(error.valid_up_to());
        let cause = format!(
            "byte {:#04x} is not UTF-8; save the file as UTF-8 or UTF-16",
            bad[0]
        );
        Error::new(cause).after(&String::from_utf8_lossy(good))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'_, str>, Error> {
    let (units, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(units.len());
    for decoded in char::decode_utf16(units.iter().copied().map(unit)) {
        match decoded {
            Ok(c) => text.push(c),
            Err(error) => return Err(Error::new(format_args!("not UTF-16: {error}")).after(&text)),
        }
    }
    if !odd.is_empty() {
        return Err(Error::new("the UTF-16 text is cut short inside a character").after(&text));
    }
    Ok(Cow::Owned(text))
}
