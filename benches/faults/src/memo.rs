//! The switch, and room for the records that a faulty monitor keeps and a right one has no field for.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use permfuzz_model::{Id, Names};
use rustc_hash::{FxBuildHasher, FxHashMap};

thread_local! {
    pub static PLANTED: Cell<Option<usize>> = const { Cell::new(None) };
    /// The switches of the catalog, of which several may be on.
    pub static SWITCHES: [Cell<bool>; crate::FAULTS.len()] = const { [const { Cell::new(false) }; _] };
    /// The texts of the ids, for a fault that singles out a name.
    static NAMES: RefCell<Option<Arc<Names>>> = const { RefCell::new(None) };
    static RECORDS: RefCell<FxHashMap<u64, usize>> = RefCell::default();
}

#[inline]
pub fn planted(fault: usize) -> bool {
    SWITCHES.with(|switches| switches[fault].get())
}

/// Keeps the table only if a fault needs it, since whoever adds a name must then copy it.
pub fn set_names(names: &Arc<Names>) {
    let mut faults = crate::FAULTS.iter().enumerate();
    let needed = faults.any(|(at, fault)| fault.kind == crate::Kind::Real && planted(at));
    NAMES.set(needed.then(|| names.clone()));
}

pub fn is_named(id: impl Id, text: &str) -> bool {
    NAMES.with_borrow(|names| names.as_ref().is_some_and(|names| names.text(id) == text))
}

pub fn clear() {
    RECORDS.with_borrow_mut(FxHashMap::clear);
}

/// Keeps `value` under `key`, and gives what was there.
pub fn swap(key: impl Hash, value: usize) -> Option<usize> {
    RECORDS.with_borrow_mut(|records| records.insert(FxBuildHasher.hash_one(key), value))
}

/// Whether `key` has come by before.
pub fn again(key: impl Hash) -> bool {
    swap(key, 0).is_some()
}

/// Takes out what is under `key`.
pub fn take(key: impl Hash) -> Option<usize> {
    RECORDS.with_borrow_mut(|records| records.remove(&FxBuildHasher.hash_one(key)))
}

/// Whether anything is under `key`.
pub fn knows(key: impl Hash) -> bool {
    RECORDS.with_borrow(|records| records.contains_key(&FxBuildHasher.hash_one(key)))
}
