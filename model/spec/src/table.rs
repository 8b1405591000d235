//! A map from ids that answers without a search.

use std::collections::BTreeMap;

use permfuzz_types::Id;

/// Ids from here on are kept in a tree, so that one stray id cannot ask for gigabytes.
const DENSE: usize = 1 << 18;

/// A slot for each id of a kind.
#[derive(Clone, Debug)]
pub(crate) struct Table<K, V> {
    dense: Vec<Option<V>>,
    sparse: BTreeMap<K, Option<V>>,
}

impl<K: Id, V> Table<K, V> {
    #[inline]
    pub fn get(&self, key: K) -> Option<&V> {
        match self.dense.get(key.index()) {
            Some(slot) => slot.as_ref(),
            None => self.get_sparse(key),
        }
    }

    #[cold]
    fn get_sparse(&self, key: K) -> Option<&V> {
        self.sparse.get(&key)?.as_ref()
    }

    #[inline]
    pub fn slot(&mut self, key: K) -> &mut Option<V> {
        if key.index() < self.dense.len() {
            &mut self.dense[key.index()]
        } else {
            self.new_slot(key)
        }
    }

    #[cold]
    fn new_slot(&mut self, key: K) -> &mut Option<V> {
        if key.index() >= DENSE {
            return self.sparse.entry(key).or_default();
        }
        let length = (key.index() + 1).next_power_of_two().max(16);
        self.dense.resize_with(length, || None);
        &mut self.dense[key.index()]
    }
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self {
            dense: Vec::new(),
            sparse: BTreeMap::new(),
        }
    }
}
