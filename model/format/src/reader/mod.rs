//! From `wire` to the interned types, with the checks that JSON's shape cannot make.

mod manifest;
mod state;
mod step;

use permfuzz_types::{Guard, Id, Map, Names, Permission, Pin, Platform, Rules, Set};
pub use step::returned;

use crate::leaf::{List, NameOr, Table, Text};
use crate::{Error, wire};

pub struct Reader<'a> {
    pub names: &'a mut Names,
    pub rules: Rules,
}

fn entries<T>(list: Option<List<T>>) -> impl Iterator<Item = T> {
    list.into_iter().flat_map(|list| list.0)
}

fn pairs<V>(table: Option<Table<V>>) -> impl Iterator<Item = (Text, V)> {
    table.into_iter().flat_map(|table| table.0)
}

/// Puts a list that stands for a set into the one order in which equal sets are equal.
fn canonical<T: Ord>(mut set: Vec<T>) -> Vec<T> {
    set.sort();
    set.dedup();
    set
}

impl Reader<'_> {
    fn id<T: Id>(&mut self, text: Text) -> T {
        self.names.intern(&text.0)
    }

    fn optional<T: Id>(&mut self, text: Option<Text>) -> Option<T> {
        text.map(|text| self.id(text))
    }

    fn set<T: Id>(&mut self, list: Option<wire::NameList>) -> Set<T> {
        entries(list).map(|text| self.id(text)).collect()
    }

    /// Converts each entry of the list at `field`, and gives an error the entry's path.
    fn each<T, U>(
        &mut self,
        field: &str,
        list: Option<List<T>>,
        mut convert: impl FnMut(&mut Self, T) -> Result<U, Error>,
    ) -> Result<Vec<U>, Error> {
        (entries(list).enumerate())
            .map(|(i, entry)| {
                convert(self, entry).map_err(|e| e.under(format_args!("{field}[{i}]")))
            })
            .collect()
    }

    /// Refuses a field that the rules in force would ignore.
    fn android6_only(&self, fields: &[(&str, bool)]) -> Result<(), Error> {
        match fields.iter().find(|(_, given)| *given) {
            Some((field, _)) if self.rules == Rules::Certified => Err(Error::new(format_args!(
                "field `{field}` needs \"rules\": \"android6\""
            ))),
            _ => Ok(()),
        }
    }

    fn guard(&mut self, guard: Option<wire::Guard>) -> Option<Guard> {
        Some(match guard? {
            NameOr::Name(name) => Guard {
                name: self.id(name),
                pin: None,
            },
            NameOr::Object(wire::Pinned { name, level, group }) => Guard {
                name: self.id(name),
                pin: Some(Pin {
                    level: level.0,
                    group: self.optional(group),
                }),
            },
        })
    }

    fn permission(&mut self, from: wire::Permission) -> Result<Permission, Error> {
        self.android6_only(&[("flags", from.flags.is_some())])?;
        let mut permission =
            Permission::new(self.id(from.name), from.level.0, self.optional(from.group));
        permission.flags = entries(from.flags).map(|flag| flag.0).collect();
        Ok(permission)
    }

    pub fn platform(&mut self, from: wire::Platform) -> Result<Platform, Error> {
        let permissions = self.each("permissions", from.permissions, Self::permission)?;
        let mut platform = Platform::new(self.id(from.manufacturer_cert), permissions);
        if let Some(pair) = platform
            .permissions
            .pairs()
            .windows(2)
            .find(|pair| pair[0].0 == pair[1].0)
        {
            let cause = format!("two permissions are named {}", self.names.show(pair[0].0));
            return Err(Error::new(cause).under("permissions"));
        }
        platform.calls = pairs(from.calls)
            .map(|(call, needs)| (self.id(call), self.set(Some(needs))))
            .collect::<Map<_, _>>();
        for (call, needs) in platform.calls.iter() {
            if let Some(name) = needs
                .iter()
                .find(|&name| !platform.permissions.contains_key(name))
            {
                let (call, name) = (self.names.show(call), self.names.show(name));
                let cause = format!("the call {call} needs {name}, which the platform lacks");
                return Err(Error::new(cause).under("calls"));
            }
        }
        Ok(platform)
    }
}
