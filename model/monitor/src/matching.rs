//! Whether an intent matches a filter.

use permfuzz_types::{Data, Filter, Intent, Scheme};

#[inline]
pub fn matches(intent: &Intent, filter: &Filter) -> bool {
    let action = match intent.action {
        Some(action) => filter.actions.contains(action),
        None => !filter.actions.is_empty(),
    };
    action
        && intent.categories.is_subset(&filter.categories)
        && data_matches(intent.data, &filter.data)
}

fn data_matches(data: Data, entries: &[Data]) -> bool {
    match (data.uri, data.mime) {
        (None, None) => entries.is_empty(),
        (Some(_), Some(_)) => {
            let local = matches!(data.scheme, Scheme::Content | Scheme::File);
            let typed = entries.iter().any(|entry| entry.mime == data.mime);
            typed
                && entries
                    .iter()
                    .any(|entry| entry.uri == data.uri || (entry.uri.is_none() && local))
        }
        _ => entries.contains(&data),
    }
}

/// A filter that narrows by data or category must list an action.
pub fn is_faulty(filter: &Filter) -> bool {
    filter.actions.is_empty() && !(filter.data.is_empty() && filter.categories.is_empty())
}
