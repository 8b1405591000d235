//! The path patterns of `<path-permission>` and `<grant-uri-permission>`.

/// A pattern for the path of a URI, as in Android's `PatternMatcher`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    Literal(String),
    Prefix(String),
    Glob(String),
}

impl Pattern {
    pub fn text(&self) -> &str {
        let (Self::Literal(text) | Self::Prefix(text) | Self::Glob(text)) = self;
        text
    }

    pub fn matches(&self, path: &str) -> bool {
        match self {
            Self::Literal(text) => path == text,
            Self::Prefix(text) => path.starts_with(text),
            Self::Glob(text) => glob_matches(&tokens(text), path),
        }
    }

    /// Some paths that it matches, plainest first. A path is empty or starts with a slash.
    pub fn samples(&self) -> Vec<String> {
        let mut paths: Vec<String> = match self {
            Self::Literal(text) => vec![text.clone()],
            Self::Prefix(text) => {
                let below = format!("{}/x", text.strip_suffix('/').unwrap_or(text));
                vec![text.clone(), below, format!("{text}_")]
            }
            Self::Glob(text) => {
                let tokens = tokens(text);
                let spelled = ["x", "/x", "_", "/", ""].map(|filler| spell(&tokens, filler));
                let rooted = spelled.clone().map(|path| format!("/{path}"));
                spelled.into_iter().chain(rooted).collect()
            }
        };
        paths.retain(|path| (path.is_empty() || path.starts_with('/')) && self.matches(path));
        paths
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Char(char),
    /// `.`, and `\.` too: Android 6 forgets the backslash there.
    Any,
    /// `c*`.
    Run(char),
    /// `.*` and the character after it. It ends at the first such character, never a later one.
    Until(char),
    /// A last `.*`.
    Rest,
}

fn tokens(glob: &str) -> Vec<Token> {
    let mut chars = glob.chars().peekable();
    let mut tokens: Vec<Token> = Vec::new();
    while let Some(first) = chars.next() {
        let escaped = first == '\\';
        let c = if escaped {
            chars.next().unwrap_or('\0')
        } else {
            first
        };
        tokens.push(match (c, chars.next_if_eq(&'*').is_some()) {
            ('.', true) if !escaped => match chars.next() {
                Some('\\') => Token::Until(chars.next().unwrap_or('\0')),
                Some(end) => Token::Until(end),
                None => Token::Rest,
            },
            (c, true) => Token::Run(c),
            ('.', false) => Token::Any,
            (c, false) => Token::Char(c),
        });
    }
    tokens
}

/// Android's matcher never backtracks, and only a last `.*` matches where the path has ended.
fn glob_matches(tokens: &[Token], mut path: &str) -> bool {
    for &token in tokens {
        let rest = match token {
            Token::Rest => return true,
            _ if path.is_empty() => None,
            Token::Char(c) => path.strip_prefix(c),
            Token::Any => path.strip_prefix(|_| true),
            Token::Run(c) => Some(path.trim_start_matches(c)),
            Token::Until(c) => path.split_once(c).map(|(_, rest)| rest),
        };
        match rest {
            Some(rest) => path = rest,
            None => return false,
        }
    }
    path.is_empty()
}

/// The glob as a path, with `filler` for each `.*`.
fn spell(tokens: &[Token], filler: &str) -> String {
    let mut path = String::new();
    for &token in tokens {
        if matches!(token, Token::Until(_) | Token::Rest) {
            path += filler;
        }
        path.extend(match token {
            Token::Char(c) | Token::Run(c) | Token::Until(c) => Some(c),
            Token::Any if path.is_empty() => Some('/'),
            Token::Any => Some('.'),
            Token::Rest => None,
        });
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn globs_match_as_on_android() {
        for (glob, path, expected) in [
            (".*", "", true),
            ("/a/.*", "/a/", true),
            ("/a/.*", "/a", false),
            ("/a/*", "/a//", true),
            ("/a/*", "/a/b", false),
            ("/a/*", "/a", false),
            ("/.", "/é", true),
            ("/.*/b", "/a/b", true),
            ("/.*/b", "/a/a/b", false),
            (r".*\.zip", "/a.zip", true),
            (r".*\.zip", "/a.b.zip", false),
            (r"/a\*", "/a*", true),
            (r"/a\*", "/aa", false),
        ] {
            let pattern = Pattern::Glob(glob.to_owned());
            assert_eq!(pattern.matches(path), expected, "{glob} on {path}");
        }
    }

    #[test]
    fn samples_are_paths() {
        let first = |glob: &str| Pattern::Glob(glob.to_owned()).samples().into_iter().next();
        assert_eq!(first(".*").as_deref(), Some("/x"));
        assert_eq!(first("/.*x/.*").as_deref(), Some("/_x/_"));
        assert_eq!(first(r".*\.zip").as_deref(), Some("/x.zip"));
        assert_eq!(first("a/.*"), None);
    }
}
