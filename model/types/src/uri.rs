//! What the text of a `content://` URI says: its authority, which URIs it lies below, and whether it
//! has a doubled slash.
//!
//! The monitor and the spec both rely on this, so testing one against the other cannot find a
//! mistake here. `model/tests/src/types/uri.rs` is the only check.

use std::collections::BTreeMap;

use crate::{Authority, Id, Names, Platform, Provider, Set, Uri};

const SCHEME: &str = "content://";

/// The authority, then the path's non-empty segments. Escapes are decoded, and a query or a
/// fragment is left out. Android compares URIs in this form (`Uri.isPathPrefixMatch`).
type Path = Vec<Vec<u8>>;

fn path(text: &str) -> Option<Path> {
    let rest = text.strip_prefix(SCHEME)?.split(['?', '#']).next()?;
    let mut parts = rest.split('/');
    let authority = parts.next();
    let segments = parts.filter(|segment| !segment.is_empty());
    Some(authority.into_iter().chain(segments).map(decode).collect())
}

/// A `%` that starts no escape stands for itself.
fn decode(text: &str) -> Vec<u8> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let mut decoded = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let [first, tail @ ..] = rest {
        rest = tail;
        if let (b'%', [high, low, after @ ..]) = (first, tail)
            && let Some((high, low)) = digit(high).zip(digit(low))
        {
            decoded.push((high * 16 + low) as u8);
            rest = after;
        } else {
            decoded.push(*first);
        }
    }
    decoded
}

impl Uri {
    /// The URI with each run of `/` in its path reduced to one, if that is another.
    #[doc(hidden)]
    pub fn reduced(self, names: &mut Names) -> Option<Self> {
        let rest = names.text(self).strip_prefix(SCHEME)?;
        let (path, query) = rest.split_at(rest.find(['?', '#']).unwrap_or(rest.len()));
        path.contains("//").then_some(())?;
        let mut kept: Vec<char> = path.chars().collect();
        kept.dedup_by(|next, last| (*next, *last) == ('/', '/'));
        let text = [SCHEME, &String::from_iter(kept), query].concat();
        Some(names.intern(&text))
    }
}

impl Platform {
    /// Sets `reduced` for every URI of `names`. Under rules with
    /// [`Feature::NameNormalisation`](crate::Feature), call it once that has those of the steps too.
    pub fn parse_uris(&mut self, names: &mut Names) {
        let uris = (0..names.count_of::<Uri>()).map(Uri::from_index);
        self.reduced = (uris.filter_map(|uri| Some((uri, uri.reduced(names)?)))).collect();
    }
}

impl Provider {
    /// Adds what the text of the URIs says and their ids do not: `authorities` and `above`.
    /// Under rules with [`Feature::Authorities`](crate::Feature), call it once `uris` is set.
    pub fn parse_uris(&mut self, names: &mut Names) {
        let mut authorities: Vec<Authority> = self.authorities.iter().collect();
        for uri in self.uris.keys() {
            if let Some(rest) = names.text(uri).strip_prefix(SCHEME) {
                let authority = rest.split('/').next().unwrap_or(rest).to_owned();
                authorities.push(names.intern(&authority));
            }
        }
        self.authorities = authorities.into_iter().collect();

        // In sorted order, each path comes directly before the paths that continue it.
        let paths = self.uris_by_path(names);
        let mut ancestors: Vec<(&Path, &Vec<Uri>)> = Vec::new();
        let mut above = Vec::new();
        for (path, spellings) in &paths {
            while ancestors.pop_if(|last| !path.starts_with(last.0)).is_some() {}
            ancestors.push((path, spellings));
            for &uri in spellings {
                let all = ancestors.iter().flat_map(|ancestor| ancestor.1).copied();
                let others: Set<Uri> = all.filter(|&other| other != uri).collect();
                if !others.is_empty() {
                    above.push((uri, others));
                }
            }
        }
        self.above = above.into_iter().collect();
    }

    /// The largest number of its URIs that have one path. `above` grows with the square of it, so
    /// a reader of untrusted input checks it before [`parse_uris`](Self::parse_uris).
    #[doc(hidden)]
    pub fn most_spellings(&self, names: &Names) -> usize {
        let paths = self.uris_by_path(names);
        paths.values().map(Vec::len).max().unwrap_or(0)
    }

    fn uris_by_path(&self, names: &Names) -> BTreeMap<Path, Vec<Uri>> {
        let mut paths = BTreeMap::<Path, Vec<Uri>>::new();
        for uri in self.uris.keys() {
            if let Some(path) = path(names.text(uri)) {
                paths.entry(path).or_default().push(uri);
            }
        }
        paths
    }
}
