//! Typed values, and the table of an APK's resources that references lead into.

use std::collections::BTreeMap;

use anyhow::ensure;
use permfuzz_import::Value;

use super::chunk::{Bytes, Chunk, Pool, STRING_POOL};

const TABLE: u16 = 0x0002;
const PACKAGE: u16 = 0x0200;
const TYPE: u16 = 0x0201;
/// The SDK level of the device that resources are chosen for.
const SDK: usize = 23;
/// References that are followed in a row, which ends a cycle.
const HOPS: usize = 20;

/// A value as it is stored.
#[derive(Clone, Copy, Debug)]
pub struct Typed {
    kind: u8,
    data: u32,
}

impl Typed {
    pub fn read(bytes: Bytes<'_>) -> anyhow::Result<Self> {
        Ok(Self {
            kind: bytes.number(3, 1)? as u8,
            data: bytes.u32(4)?,
        })
    }

    fn is_null(self) -> bool {
        self.kind == 0 || (self.is_reference() && self.data == 0)
    }

    /// Plain and dynamic references, to resources and to a theme's attributes.
    fn is_reference(self) -> bool {
        matches!(self.kind, 1 | 2 | 7 | 8)
    }

    fn is_string(self) -> bool {
        self.kind == 3
    }
}

/// The resources that are the same on every Android 6 device.
#[derive(Debug, Default)]
pub struct Resources<'a> {
    pool: Pool<'a>,
    /// The entries for each package and type, which are the upper half of an id, and SDK level.
    types: BTreeMap<(usize, usize), Chunk<'a>>,
}

impl<'a> Resources<'a> {
    /// Reads `resources.arsc`.
    pub fn new(bytes: &'a [u8]) -> anyhow::Result<Self> {
        let table = Chunk::first(Bytes::new(bytes))?;
        ensure!(table.kind == TABLE, "byte 0: not a resource table");
        let mut pool: Option<Pool<'a>> = None;
        let mut resources = Self::default();
        for chunk in table.children() {
            let chunk = chunk?;
            match chunk.kind {
                STRING_POOL if pool.is_none() => pool = Some(Pool::new(chunk)?),
                PACKAGE => resources.add_package(chunk)?,
                _ => {}
            }
        }
        resources.pool = pool.unwrap_or_default();
        Ok(resources)
    }

    fn add_package(&mut self, package: Chunk<'a>) -> anyhow::Result<()> {
        let id = package.whole.number(8, 1)?;
        for chunk in package.children() {
            let chunk = chunk?;
            if chunk.kind != TYPE {
                continue;
            }
            // The configuration: its size, then qualifiers, of which the SDK level is at 24.
            let config = chunk.whole.slice(20, chunk.whole.number(20, 4)?)?;
            let sdk = config.number(24, 2).unwrap_or(0);
            let mut qualifiers = config.data.iter().enumerate().skip(4);
            if sdk <= SDK && qualifiers.all(|(at, &byte)| byte == 0 || at == 24) {
                let key = (id << 8 | chunk.whole.number(8, 1)?, sdk);
                self.types.entry(key).or_insert(chunk);
            }
        }
        Ok(())
    }

    /// An attribute's value, with references followed as far as they lead. A null one is absent.
    pub fn value(&self, written: Typed, pool: &Pool<'_>) -> anyhow::Result<Option<Value>> {
        if written.is_string() {
            return Ok(Some(Value::Text(pool.get(written.data)?)));
        }
        let mut typed = written;
        for _ in 0..HOPS {
            if typed.is_null() {
                return Ok(None);
            } else if typed.is_string() {
                match self.pool.get(typed.data) {
                    Ok(text) => return Ok(Some(Value::Text(text))),
                    Err(_) => break,
                }
            } else if !typed.is_reference() {
                return Ok(Some(Value::Number(typed.data)));
            }
            match self.find(typed.data) {
                Some(next) => typed = next,
                None => break,
            }
        }
        Ok(Some(Value::Reference(format!("{:#010x}", written.data))))
    }

    fn find(&self, id: u32) -> Option<Typed> {
        let (upper, index) = ((id >> 16) as usize, (id & 0xffff) as usize);
        let mut newest_first = self.types.range((upper, 0)..=(upper, SDK)).rev();
        let entry = newest_first.find_map(|(_, &chunk)| entry(chunk, index))?;

        const COMPLEX: usize = 0x1;
        const COMPACT: usize = 0x8;
        let flags = entry.number(2, 2).ok()?;
        if flags & COMPACT != 0 {
            Typed::read(entry).ok()
        } else if flags & COMPLEX == 0 {
            Typed::read(entry.skip(entry.number(0, 2).ok()?).ok()?).ok()
        } else {
            None
        }
    }
}

/// Where an entry starts, in any of the three layouts of a type's index.
fn entry(chunk: Chunk<'_>, index: usize) -> Option<Bytes<'_>> {
    const SPARSE: usize = 0x1;
    const SHORT_OFFSETS: usize = 0x2;
    let flags = chunk.whole.number(9, 1).ok()?;
    let count = chunk.whole.number(12, 4).ok()?;
    let offset = if flags & SPARSE != 0 {
        let (pairs, _) = chunk.body.data.as_chunks::<4>();
        let key = |pair: &[u8; 4]| usize::from(u16::from_le_bytes([pair[0], pair[1]]));
        let at = pairs.get(..count)?.binary_search_by_key(&index, key).ok()?;
        chunk.body.number(4 * at + 2, 2).ok()? * 4
    } else if index >= count {
        return None;
    } else if flags & SHORT_OFFSETS != 0 {
        let offset = chunk.body.number(2 * index, 2).ok();
        offset.filter(|&offset| offset != 0xffff)? * 4
    } else {
        // An absent entry has an offset of all ones, which lies outside any chunk.
        chunk.body.number(4 * index, 4).ok()?
    };
    let entries = chunk.whole.skip(chunk.whole.number(16, 4).ok()?).ok()?;
    entries.skip(offset).ok()
}
