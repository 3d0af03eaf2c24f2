//! Reads what follows a backslash.

use regex_syntax::hir::{ClassUnicode, Look};

use super::parse::{Parser, leading_number};
use super::sets::{self, Folding};
use super::tree::{RegexKind, RegexNode};
use crate::error::shortened;
use crate::{Error, Result};

/// What an escape or a member of a class stands for.
pub enum ClassItem {
    /// A code point, which may be a surrogate.
    Point(u32),
    /// A set to which case folding is already applied.
    Set(ClassUnicode),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EscapeContext {
    InClass,
    Outside,
}

impl Parser<'_> {
    pub fn escaped_atom(&mut self) -> Result<RegexNode> {
        if let Some(look) = self.assertion() {
            return Ok(RegexNode::new(RegexKind::Look(look)));
        }
        self.has_named_reference |= self.rest.starts_with('k');
        if let (Some(number), _) = leading_number(self.rest)
            && !self.rest.starts_with('0')
        {
            self.lowest_reference = self.lowest_reference.min(number as usize);
        }
        Ok(match self.escape(EscapeContext::Outside)? {
            ClassItem::Set(set) => RegexNode::new(RegexKind::Class(set)),
            ClassItem::Point(point) => match char::from_u32(point) {
                Some(character) => self.literal(character),
                None if self.is_unicode => RegexNode::new(RegexKind::Class(ClassUnicode::empty())),
                None => return Err(self.half_a_character()),
            },
        })
    }

    fn assertion(&mut self) -> Option<Look> {
        let has_wide_words = self.folding() == Some(Folding::Simple);
        let look = match self.rest.bytes().next()? {
            b'b' if has_wide_words => Look::WordUnicode,
            b'B' if has_wide_words => Look::WordUnicodeNegate,
            b'b' => Look::WordAscii,
            b'B' => Look::WordAsciiNegate,
            b'A' if self.has_extras => Look::Start,
            b'z' if self.has_extras => Look::End,
            _ => return None,
        };
        self.rest = &self.rest[1..];
        Some(look)
    }

    pub fn escape(&mut self, place: EscapeContext) -> Result<ClassItem> {
        let start = self.rest;
        let letter = self.next("it ends with a backslash")?;
        let has_braces = self.is_unicode || self.has_extras;
        let point = match letter {
            'd' | 'D' => return self.named_set(sets::of(sets::DIGITS), letter == 'D'),
            's' | 'S' => return self.named_set(sets::of(sets::SPACES), letter == 'S'),
            'w' | 'W' => return self.named_set(sets::of(sets::WORD), letter == 'W'),
            'p' | 'P' if has_braces => return self.property(letter == 'P'),
            'b' => Some(0x08),
            't' => Some(0x09),
            'n' => Some(0x0A),
            'v' => Some(0x0B),
            'f' => Some(0x0C),
            'r' => Some(0x0D),
            'a' if self.has_extras => Some(0x07),
            'c' => {
                let is_control = |it: &u8| {
                    it.is_ascii_alphabetic() || place == EscapeContext::InClass && (it.is_ascii_digit() || *it == b'_')
                };
                let control = self.rest.bytes().next().filter(is_control);
                // Without its letter, the backslash and the `c` are both ordinary characters.
                self.rest = if control.is_some() { &self.rest[1..] } else { start };
                Some(control.map_or(b'\\', |it| it % 32).into())
            }
            '0'..='7' => {
                let most = if letter <= '3' { 3 } else { 2 };
                let length = start.bytes().take(most).take_while(|it| (b'0'..=b'7').contains(it)).count();
                self.rest = &start[length..];
                u32::from_str_radix(&start[..length], 8).ok()
            }
            'x' | 'U' if self.has_extras && self.rest.starts_with('{') => self.braced_hex(),
            'U' if self.has_extras => self.hex(8),
            'x' => self.hex(2),
            'u' => self.unicode_escape(has_braces),
            _ => None,
        };
        match point {
            Some(point) => Ok(ClassItem::Point(point)),
            // JS takes the letter itself, but whoever writes `\y` or `\h` in a string has another dialect in mind.
            None if letter.is_ascii_alphabetic() && self.has_extras && !start.starts_with("k<") => {
                Err(self.invalid(&format!("\\{letter} begins no known escape here")))
            }
            None => Ok(ClassItem::Point(letter.into())),
        }
    }

    /// Reads what follows `\u`. Two escapes that form a surrogate pair are one code point.
    pub fn unicode_escape(&mut self, has_braces: bool) -> Option<u32> {
        if has_braces && self.rest.starts_with('{') {
            return self.braced_hex();
        }
        let first = self.hex(4)?;
        let after_first = self.rest;
        if (0xD800..0xDC00).contains(&first)
            && self.eat("\\u")
            && let Some(second @ 0xDC00..0xE000) = self.hex(4)
        {
            return Some(0x10000 + ((first - 0xD800) << 10) + (second - 0xDC00));
        }
        self.rest = after_first;
        Some(first)
    }

    fn hex(&mut self, length: usize) -> Option<u32> {
        let point = code_point(self.rest.get(..length)?)?;
        self.rest = &self.rest[length..];
        Some(point)
    }

    fn braced_hex(&mut self) -> Option<u32> {
        let inner = self.rest.strip_prefix('{')?;
        let (digits, rest) = inner.split_at(inner.bytes().take_while(u8::is_ascii_hexdigit).count());
        let point = code_point(digits)?;
        self.rest = rest.strip_prefix('}')?;
        Some(point)
    }

    fn property(&mut self, is_negated: bool) -> Result<ClassItem> {
        const OPEN: &str = "\\p needs the name of a property in braces";
        let name = if self.eat("{") {
            let (name, rest) = self.rest.split_once('}').ok_or_else(|| self.invalid(OPEN))?;
            self.rest = rest;
            name.to_owned()
        } else {
            self.next(OPEN)?.into()
        };
        // A look-up takes about as long as reading this many characters.
        self.spend(1_000)?;
        let set = sets::property(&name).ok_or_else(|| {
            let what = format!("the property \\p{{{}}}", shortened(&name));
            self.refused(&what, "Name a property of single characters, such as L, Script=Greek or Emoji.")
        })?;
        // Under `u`, JS negates before it folds, so that `\P{Lu}` matches "A" by way of "a".
        if is_negated && self.is_unicode && !self.has_sets {
            return self.named_set(sets::complement(&set), false);
        }
        self.named_set(set, is_negated)
    }

    pub fn named_set(&mut self, set: ClassUnicode, is_negated: bool) -> Result<ClassItem> {
        let set = self.folded(set)?;
        Ok(ClassItem::Set(if is_negated { sets::complement(&set) } else { set }))
    }

    /// `set` with the other cases of its members, if case is ignored.
    pub fn folded(&mut self, set: ClassUnicode) -> Result<ClassUnicode> {
        let (set, work) = match self.folding() {
            Some(folding) => folding.closure(&set),
            None => (set, 0),
        };
        self.spend(set.ranges().len() + work / 4)?;
        Ok(set)
    }

    pub fn half_a_character(&self) -> Error {
        self.refused("half of a surrogate pair", "Write the whole character, as in /\\u{1F600}/u.")
    }
}

fn code_point(hex: &str) -> Option<u32> {
    u32::from_str_radix(hex, 16).ok().filter(|point| *point <= char::MAX.into() && !hex.starts_with('+'))
}
