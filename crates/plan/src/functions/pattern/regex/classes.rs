//! Reads a class in brackets, with the nesting, operators and strings that it may have under the flag `v`.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::escapes::{ClassItem, EscapeContext};
use super::parse::Parser;
use super::sets;
use super::tree::{RegexKind, RegexNode};
use crate::Result;
use crate::error::shortened;

const OPEN: &str = "a class is not closed";

/// The members of a class. When case is ignored, it has every case of a character and one case of a string.
struct ClassMembers {
    characters: ClassUnicode,
    /// The strings that do not have exactly one character.
    strings: BTreeSet<Vec<char>>,
}

impl From<ClassUnicode> for ClassMembers {
    fn from(characters: ClassUnicode) -> Self {
        Self { characters, strings: BTreeSet::new() }
    }
}

impl Parser<'_> {
    /// Reads from after the opening bracket.
    pub fn class(&mut self) -> Result<RegexNode> {
        let ClassMembers { characters, strings } = self.members()?;
        let mut strings = Vec::from_iter(strings);
        // JS tries the longest member first.
        strings.sort_by_key(|string| Reverse(string.len()));
        let spelled = |string: &Vec<char>| RegexNode::sequence(string.iter().map(|&it| self.literal(it)).collect());
        let mut choices: Vec<RegexNode> = strings.iter().map(spelled).collect();
        choices
            .insert(strings.partition_point(|string| !string.is_empty()), RegexNode::new(RegexKind::Class(characters)));
        Ok(RegexNode::choice(choices))
    }

    fn members(&mut self) -> Result<ClassMembers> {
        let is_negated = self.eat("^");
        let (mut ranges, mut strings) = (Vec::new(), BTreeSet::new());
        // In POSIX, `[]a]` has two members. In JS it begins with an empty class and can never match.
        let mut takes_bracket = self.has_extras
            && !self.has_sets
            && !is_negated
            && self.rest.strip_prefix(']').is_some_and(|rest| rest.contains(']'));
        let mut is_first = true;
        loop {
            self.skip_space();
            if !std::mem::take(&mut takes_bracket) && self.eat("]") {
                break;
            }
            let mut operand = self.operand()?;
            if let Some(operator) = self.operator() {
                operand = self.operation(operand, operator)?;
                if !is_first || !self.rest.starts_with(']') {
                    return Err(self.invalid("each side of && or -- must be one member or a class in brackets"));
                }
            }
            ranges.extend(operand.characters.iter());
            strings.extend(operand.strings);
            is_first = false;
        }
        self.spend(ranges.len() + strings.len())?;
        let characters = ClassUnicode::new(ranges);
        if is_negated && !strings.is_empty() {
            return Err(self.invalid("a negated class cannot hold strings"));
        }
        Ok(ClassMembers { characters: if is_negated { sets::complement(&characters) } else { characters }, strings })
    }

    fn operator(&self) -> Option<&'static str> {
        ["&&", "--"].into_iter().find(|operator| self.has_sets && self.rest.starts_with(operator))
    }

    fn operation(&mut self, mut left: ClassMembers, operator: &str) -> Result<ClassMembers> {
        while self.eat(operator) {
            if self.rest.starts_with(']') {
                return Err(self.invalid(&format!("{operator} has nothing on its right")));
            }
            let right = self.operand()?;
            self.spend(left.characters.ranges().len() + left.strings.len())?;
            let keeps_shared = operator == "&&";
            if keeps_shared {
                left.characters.intersect(&right.characters);
            } else {
                left.characters.difference(&right.characters);
            }
            left.strings.retain(|string| right.strings.contains(string) == keeps_shared);
        }
        Ok(left)
    }

    /// Reads a character, a range, a named set, or under `v` a nested class or strings.
    fn operand(&mut self) -> Result<ClassMembers> {
        if self.has_sets && self.eat("[") {
            return self.nested(Self::members);
        }
        if self.has_sets && self.eat("\\q{") {
            return self.strings();
        }
        let first = self.item()?;
        self.skip_space();
        let is_range = self.rest.starts_with('-') && !self.rest.starts_with("-]") && self.operator().is_none();
        if !is_range {
            return self.set_of(first).map(ClassMembers::from);
        }
        self.eat("-");
        self.skip_space();
        Ok(ClassMembers::from(match (first, self.item()?) {
            (ClassItem::Point(first), ClassItem::Point(last)) => self.range(first, last)?,
            // Beside a set, as in `[.-\w]`, the hyphen is an ordinary character.
            (first, last) => {
                let mut all = sets::of(&[('-', '-')]);
                all.union(&self.set_of(first)?);
                all.union(&self.set_of(last)?);
                all
            }
        }))
    }

    fn item(&mut self) -> Result<ClassItem> {
        if self.has_extras
            && let Some(inner) = self.rest.strip_prefix("[:")
            && let (name, after) = inner.split_at(inner.bytes().take_while(u8::is_ascii_lowercase).count())
            && let Some(rest) = after.strip_prefix(":]")
        {
            let unknown = || self.invalid(&format!("[:{}:] is no POSIX class", shortened(name)));
            let set = sets::posix(name).ok_or_else(unknown)?;
            self.rest = rest;
            return self.named_set(set, false);
        }
        match self.next(OPEN)? {
            '\\' => self.escape(EscapeContext::InClass),
            other => Ok(ClassItem::Point(other.into())),
        }
    }

    fn set_of(&mut self, item: ClassItem) -> Result<ClassUnicode> {
        match item {
            ClassItem::Point(point) => self.range(point, point),
            ClassItem::Set(set) => Ok(set),
        }
    }

    fn range(&mut self, first: u32, last: u32) -> Result<ClassUnicode> {
        if first > last {
            return Err(self.invalid("the ends of a range are out of order"));
        }
        let (start, end) = (char::from_u32(first), char::from_u32(last));
        // Without `u`, a range over all surrogates matches both halves of every character beyond U+FFFF.
        let has_all_halves = !self.is_unicode && !self.has_extras && first <= 0xD800 && last >= 0xDFFF;
        if !self.is_unicode && !has_all_halves && start.and(end).is_none() {
            return Err(self.half_a_character());
        }
        let (start, end) = (start.unwrap_or('\u{E000}'), end.unwrap_or('\u{D7FF}'));
        let ranges = [(start <= end).then_some((start, end)), has_all_halves.then_some(('\u{10000}', char::MAX))];
        self.folded(ClassUnicode::new(
            ranges.into_iter().flatten().map(|(start, end)| ClassUnicodeRange::new(start, end)),
        ))
    }

    /// Reads from after `\q{`.
    fn strings(&mut self) -> Result<ClassMembers> {
        let (mut ranges, mut strings, mut string) = (Vec::new(), BTreeSet::new(), Vec::new());
        loop {
            self.spend(1)?;
            let is_last = self.eat("}");
            if !is_last && !self.eat("|") {
                let ClassItem::Point(point) = self.item()? else {
                    return Err(self.invalid("\\q holds only characters"));
                };
                let character = char::from_u32(point).ok_or_else(|| self.half_a_character())?;
                string.push(self.folded(sets::of(&[(character, character)]))?.ranges()[0].start());
                continue;
            }
            match std::mem::take(&mut string) {
                one if one.len() == 1 => ranges.push(ClassUnicodeRange::new(one[0], one[0])),
                other => drop(strings.insert(other)),
            }
            if is_last {
                return Ok(ClassMembers { characters: self.folded(ClassUnicode::new(ranges))?, strings });
            }
        }
    }
}
