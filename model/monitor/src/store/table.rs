//! Maps from ids, as arrays.

use std::marker::PhantomData;

use fixedbitset::FixedBitSet;
use permfuzz_types::Id;

/// A map with one slot for each id up to the highest that it has held.
#[derive(Debug)]
pub struct Table<K, V> {
    slots: Vec<Option<V>>,
    key: PhantomData<K>,
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            key: PhantomData,
        }
    }
}

/// A copy has the same room to grow.
impl<K, V: Clone> Clone for Table<K, V> {
    fn clone(&self) -> Self {
        let mut slots = Vec::with_capacity(self.slots.capacity());
        slots.extend_from_slice(&self.slots);
        Self {
            slots,
            key: PhantomData,
        }
    }
}

impl<K: Id, V> Table<K, V> {
    pub fn get(&self, key: K) -> Option<&V> {
        self.slots.get(key.index())?.as_ref()
    }

    pub fn get_mut(&mut self, key: K) -> Option<&mut V> {
        self.slots.get_mut(key.index())?.as_mut()
    }

    pub fn slot(&mut self, key: K) -> &mut Option<V> {
        if self.slots.get(key.index()).is_none() {
            self.grow(key.index());
        }
        &mut self.slots[key.index()]
    }

    /// Makes room for as many ids again, so that the next new one does not move the table.
    pub fn make_room(&mut self) {
        self.slots.reserve(self.slots.len());
    }

    #[cold]
    fn grow(&mut self, index: usize) {
        self.slots.resize_with(index + 1, || None);
    }

    pub fn insert(&mut self, key: K, value: V) {
        *self.slot(key) = Some(value);
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        self.slots.get_mut(key.index())?.take()
    }
}

/// A table that can list its entries without visiting the empty slots.
#[derive(Clone, Debug)]
pub struct Roster<K, V> {
    pub table: Table<K, V>,
    filled: FixedBitSet,
}

impl<K, V> Default for Roster<K, V> {
    fn default() -> Self {
        Self {
            table: Table::default(),
            filled: FixedBitSet::new(),
        }
    }
}

impl<K: Id, V> Roster<K, V> {
    pub fn get(&self, key: K) -> Option<&V> {
        self.table.get(key)
    }

    pub fn get_mut(&mut self, key: K) -> Option<&mut V> {
        self.table.get_mut(key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.table.insert(key, value);
        self.filled.grow((key.index() + 1).next_power_of_two());
        self.filled.insert(key.index());
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        let value = self.table.remove(key)?;
        self.filled.remove(key.index());
        Some(value)
    }

    /// The entries, in order of their ids.
    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        let keys = self.filled.ones().map(K::from_index);
        keys.filter_map(|key| Some((key, self.table.get(key)?)))
    }
}
