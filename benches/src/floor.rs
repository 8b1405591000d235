//! The unit that times are compared in.

use std::hint::black_box;

use rustc_hash::FxHashMap;

/// One lookup of a small integer in a hot hash map with a fast hasher.
pub fn lookup() -> impl Fn() -> Option<u32> {
    let map: FxHashMap<u32, u32> = (0..16).map(|key| (key, key)).collect();
    move || black_box(&map).get(&black_box(7)).copied()
}
