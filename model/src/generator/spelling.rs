//! Names that a careless comparison confuses.
//!
//! A case keeps its ids and changes only their texts. All names of a kind are then twins in one way,
//! so any two that a step compares will do. Every kind gets the same texts, so each has many roles.

use arbitrary::Arbitrary;

use super::choice::{Chance, Pick};
use super::settings::{SPECIAL_WORD, Weights};

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Spelling {
    /// Without this, names are plain.
    pub odd: Chance,
    twins: Pick,
    /// Text that all names share, before and after the place where they differ.
    prefix: Pick,
    suffix: Pick,
    /// One name of each kind is a word with a meaning of its own: which word, and which name.
    special: Chance,
    word: Pick,
    place: Pick,
    /// How the twins are made into URIs and MIME types.
    pub uri_form: [Pick; 3],
    pub mime_form: Pick,
}

/// How the names of a kind differ.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Twins {
    /// In five places, each of which has one of two texts.
    Places(&'static str, &'static str),
    /// By how often a text follows the name, or precedes it.
    Trailing(&'static str),
    Leading(&'static str),
    /// They come from a list.
    Listed(&'static [&'static str]),
}

/// The weights follow how common each mistake is in real code.
#[rustfmt::skip]
const TWINS: Weights<Twins> = {
    use Twins::*;
    &[
        // Letter case, in ASCII and beyond it.
        (9, Places("a", "A")), (2, Places("é", "É")), (1, Places("ss", "ß")), (1, Places("k", "\u{212a}")),
        // The same after Unicode normalization, without accents, or to the eye.
        (5, Places("é", "e\u{301}")), (2, Places("a", "ａ")), (1, Places("e", "é")), (1, Places("a", "a\u{200b}")),
        // Other scripts, with the same low byte or the same first UTF-16 unit.
        (2, Places("名", "倍")), (2, Places("😀", "😁")),
        // The same hash under Java's function, or under a sum.
        (5, Places("Aa", "BB")), (2, Places("ab", "ba")),
        // The same once escapes are decoded.
        (3, Places("a", "%61")), (1, Places("a b", "a+b")), (1, Places("&", "&amp;")),
        // The same once punctuation is replaced. Each also matches the other, as a regex or in SQL.
        (6, Places("a.", "a_")), (1, Places("a-", "a_")), (1, Places("a.", "a/")),
        // The same once trimmed, cut at a NUL, or read as a number or a relative name.
        (5, Trailing(" ")), (1, Trailing("\n")), (3, Trailing("\0")), (2, Trailing("/")),
        (1, Leading(" ")), (2, Leading(".")), (3, Leading("0")), (3, Leading("a.")),
        // Each is a prefix and a suffix of the next, so two that are joined can equal two others.
        (6, Trailing("1")), (7, Trailing(".1")), (7, Trailing(":1")), (5, Trailing("/1")), (3, Trailing("|1")),
        (3, Trailing(",1")), (1, Trailing(" 1")), (1, Trailing("#1")), (1, Trailing("?1")), (1, Trailing(";1")),
        (1, Trailing("@1")), (1, Trailing("_1")), (1, Trailing("-1")), (1, Trailing("$1")), (1, Trailing("(1)")),
        // Patterns that match each other.
        (3, Listed(&["ab", "a*", "*", "a?", ".*", "[a]b", "a+b", "(", "\\"])),
        (1, Listed(&["ab", "a%", "%", "a_", "_b"])),
        // Nearly a name that the rules single out.
        (2, Listed(&["ACCESS_FINE_LOCATION", "default", "my.category.DEFAULT", "my.ACCESS_COARSE_LOCATION"])),
        (1, Listed(&["android.permission.write_external_storage", "READ_EXTERNAL_STORAGE", "STORAGE"])),
    ]
};

/// What a language, a file system, a database or Android takes for something else than a name.
#[rustfmt::skip]
const WORDS: Weights<&str> = &[
    (12, ""), (3, "null"), (3, "android"), (1, "system"), (2, "0"), (2, "*"), (2, "007"), (1, "None"),
    (1, "__proto__"), (1, "constructor"), (1, ".."), (1, "true"), (1, "ok"),
];

/// A text, and how often it is repeated. The lengths are past those at which names get cut.
const PREFIXES: Weights<(&str, usize)> = &[
    (9, ("", 0)),
    (2, ("android.permission.", 1)),
    (3, ("com.example.", 25)),
    (1, ("x", 1100)),
    // A cut after any number of bytes falls within a character in one of these two.
    (2, ("名", 100)),
    (1, ("😀", 75)),
    (4, ("é名😀 \"'\\\t\n\u{1b}[0m<&>,:;|=%s{}$?#\0", 2)),
];
const SUFFIXES: Weights<(&str, usize)> = &[(6, ("", 0)), (1, (".name", 1)), (1, (".name", 14))];

impl Spelling {
    pub fn twins(self) -> Twins {
        self.twins.weighted(TWINS)
    }

    /// The same, but no name is the platform's own package.
    pub fn unreserved(mut self) -> Self {
        if self.word() == Some("android") {
            self.special = Chance::certain(false);
        }
        self
    }

    /// The word that one name of each kind is, if any.
    pub fn word(self) -> Option<&'static str> {
        self.special
            .is(SPECIAL_WORD)
            .then(|| self.word.weighted(WORDS))
    }

    /// The text of the name that is number `index` of its kind, counted from 0 to 31.
    pub fn text(self, index: usize) -> String {
        let twins = self.twins();
        let repeated = |(part, times): (&str, usize)| part.repeat(times);
        let (prefix, suffix) = (
            self.prefix.weighted(PREFIXES),
            self.suffix.weighted(SUFFIXES),
        );
        // Shared text would hide a difference that matters only at the start or the end of a name.
        match (twins, self.word()) {
            (_, Some(word)) if index == self.place.of(&[0, 0, 1, 2, 3]) => word.into(),
            (Twins::Places(no, yes), _) => {
                let mut text = repeated(prefix);
                text.extend((0..5).map(|place| [no, yes][index >> place & 1]));
                text + &repeated(suffix)
            }
            (Twins::Trailing(part), _) if self.suffix.below(4) == 0 => {
                repeated(prefix) + "1" + &part.repeat(index)
            }
            (Twins::Trailing(part), _) => String::from("1") + &part.repeat(index),
            (Twins::Leading(part), _) => part.repeat(index) + "1",
            (Twins::Listed(words), _) => {
                // Half the cases start at the head of the list, and the others anywhere.
                let first = self
                    .prefix
                    .below(2 * words.len())
                    .saturating_sub(words.len());
                words[(first + index) % words.len()].into()
            }
        }
    }
}
