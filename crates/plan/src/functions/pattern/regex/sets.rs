//! Sets of characters: those that JS and POSIX name, Unicode's properties, and the cases of a letter.

use std::collections::HashMap;
use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

pub const DIGITS: &[(char, char)] = &[('0', '9')];
pub const WORD: &[(char, char)] = &[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')];
/// Unlike Unicode's White_Space, this has U+FEFF and lacks U+0085.
pub const SPACES: &[(char, char)] = &[
    ('\t', '\r'),
    (' ', ' '),
    ('\u{A0}', '\u{A0}'),
    ('\u{1680}', '\u{1680}'),
    ('\u{2000}', '\u{200A}'),
    ('\u{2028}', '\u{2029}'),
    ('\u{202F}', '\u{202F}'),
    ('\u{205F}', '\u{205F}'),
    ('\u{3000}', '\u{3000}'),
    ('\u{FEFF}', '\u{FEFF}'),
];
pub const LINE_ENDS: [char; 4] = ['\n', '\r', '\u{2028}', '\u{2029}'];

pub fn of(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(ranges.iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)))
}

pub fn all_but(characters: &[char]) -> ClassUnicode {
    complement(&ClassUnicode::new(characters.iter().map(|&it| ClassUnicodeRange::new(it, it))))
}

/// This takes a difference, which is right also for a set with ranges on both sides of the surrogates.
pub fn complement(set: &ClassUnicode) -> ClassUnicode {
    let mut all = of(&[('\0', char::MAX)]);
    all.difference(set);
    all
}

pub fn contains(set: &ClassUnicode, character: char) -> bool {
    let ranges = set.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < character)).is_some_and(|range| range.start() <= character)
}

/// The characters of `\p{name}`. The name has no closing brace.
pub fn property(name: &str) -> Option<ClassUnicode> {
    looked_up(&format!(r"\p{{{name}}}"))
}

/// The characters of `[:name:]`, which are all ASCII. The name has only letters.
pub fn posix(name: &str) -> Option<ClassUnicode> {
    regex_syntax::ast::ClassAsciiKind::from_name(name).and_then(|_| looked_up(&format!("[[:{name}:]]")))
}

/// regex-syntax opens its tables only to its own parser.
fn looked_up(class: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Some(set),
        HirKind::Class(Class::Bytes(set)) => set.to_unicode_class(),
        HirKind::Literal(bytes) => str::from_utf8(&bytes.0).ok()?.chars().next().map(|only| of(&[(only, only)])),
        _ => None,
    }
}

/// The rule by which the flag `i` takes two characters for one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Folding {
    /// With `u` or `v`: Unicode's simple case folding.
    Simple,
    /// Otherwise: the same upper case, where that is one UTF-16 unit and does not lead into ASCII.
    Upper,
}

impl Folding {
    /// `set` with the other cases of its members, and how many pairs of cases that took.
    pub fn closure(self, set: &ClassUnicode) -> (ClassUnicode, usize) {
        static SIMPLE: LazyLock<Vec<(char, char)>> = LazyLock::new(|| pairs(first_simple_case));
        static UPPER: LazyLock<Vec<(char, char)>> = LazyLock::new(|| pairs(upper_case));
        let pairs = match self {
            Self::Simple => &*SIMPLE,
            Self::Upper => &*UPPER,
        };
        let (mut ranges, mut work) = (set.ranges().to_vec(), 0);
        for range in set.iter() {
            let from = pairs.partition_point(|&(member, _)| member < range.start());
            for &(_, other) in pairs[from..].iter().take_while(|&&(member, _)| member <= range.end()) {
                work += 1;
                if !(range.start()..=range.end()).contains(&other) {
                    ranges.push(ClassUnicodeRange::new(other, other));
                }
            }
        }
        (ClassUnicode::new(ranges), work)
    }
}

/// Every two characters with the same canonical form, in order.
fn pairs(canonical: fn(char) -> char) -> Vec<(char, char)> {
    let cased = property("Changes_When_Casemapped").expect("regex-syntax has the binary properties");
    let mut families: HashMap<char, Vec<char>> = HashMap::new();
    for character in cased.iter().flat_map(|range| range.start()..=range.end()) {
        families.entry(canonical(character)).or_default().push(character);
    }
    let mut pairs = Vec::new();
    for family in families.values() {
        for &member in family {
            pairs.extend(family.iter().filter(|&&other| other != member).map(|&other| (member, other)));
        }
    }
    pairs.sort_unstable();
    pairs
}

fn first_simple_case(character: char) -> char {
    let mut cases = of(&[(character, character)]);
    cases.case_fold_simple();
    cases.ranges()[0].start()
}

fn upper_case(character: char) -> char {
    let mut upper = character.to_uppercase();
    match (upper.next(), upper.next()) {
        (Some(only), None) if character.len_utf16() == 1 && only.is_ascii() == character.is_ascii() => only,
        _ => character,
    }
}
