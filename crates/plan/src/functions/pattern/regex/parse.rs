//! Reads the syntax of JS regexes, with the lenient forms of Annex B under any flags.
//!
//! It also reads forms of other dialects. Most are errors in JS. The few that JS reads in another way, such as `\A`
//! and `[[:alpha:]]`, count only while `Parser::has_extras` is set.

use regex_syntax::hir::Look;

use super::sets::{self, Folding};
use super::tree::{RegexKind, RegexNode, Repeat};
use crate::error::quoted;
use crate::functions::pattern::too_large;
use crate::{Error, Result, limits};

/// The tree of a regex and the names of its groups, from group 0.
pub fn parse(pattern: &str, flags: &str) -> Result<(RegexNode, Vec<Option<String>>)> {
    if let Some(flag) = flags.chars().find(|flag| !"gimsuvdj".contains(*flag)) {
        return Err(Error::invalid(format!("the regex flag \"{flag}\" is not supported. Use g, i, m or s.")));
    }
    let mut parser = Parser {
        pattern,
        rest: pattern,
        is_unicode: flags.contains(['u', 'v']),
        has_sets: flags.contains('v'),
        has_extras: !flags.contains('j'),
        modes: Modes {
            ignores_case: flags.contains('i'),
            is_multiline: flags.contains('m'),
            dot_matches_all: flags.contains('s'),
            ..Modes::default()
        },
        names: vec![None],
        lowest_reference: usize::MAX,
        has_named_reference: false,
        depth: 0,
        spent: 0,
    };
    let tree = parser.choice()?;
    if !parser.rest.is_empty() {
        return Err(parser.invalid("a ) closes no group"));
    }
    // Whether `\2` or `\k` refers to a group depends on the groups of the whole pattern.
    let has_names = parser.names.iter().any(Option::is_some);
    if parser.lowest_reference < parser.names.len() || parser.has_named_reference && has_names {
        return Err(parser.refused("a back-reference", "Extract the parts and compare them."));
    }
    Ok((parser.within_limits(tree)?, parser.names))
}

pub struct Parser<'a> {
    pattern: &'a str,
    pub rest: &'a str,
    /// The flag `u` or `v`.
    pub is_unicode: bool,
    /// The flag `v`.
    pub has_sets: bool,
    pub has_extras: bool,
    pub modes: Modes,
    names: Vec<Option<String>>,
    /// The lowest number in an escape such as `\2`.
    pub lowest_reference: usize,
    pub has_named_reference: bool,
    depth: usize,
    /// The work done so far, in the units of `RegexNode::size`.
    spent: usize,
}

/// The flags that a group can change.
#[derive(Clone, Copy, Default)]
pub struct Modes {
    pub ignores_case: bool,
    is_multiline: bool,
    dot_matches_all: bool,
    ignores_space: bool,
    swaps_greed: bool,
}

impl Parser<'_> {
    fn choice(&mut self) -> Result<RegexNode> {
        let mut choices = vec![self.sequence()?];
        while self.eat("|") {
            choices.push(self.sequence()?);
        }
        Ok(RegexNode::choice(choices))
    }

    fn sequence(&mut self) -> Result<RegexNode> {
        let (mut parts, mut size) = (Vec::new(), 0);
        loop {
            self.spend(1)?;
            self.skip_space();
            if self.rest.is_empty() || self.rest.starts_with(['|', ')']) {
                return Ok(RegexNode::sequence(parts));
            }
            let first_group = self.names.len();
            let Some(mut part) = self.atom()? else { continue };
            while let Some((min, max)) = self.count()? {
                let is_greedy = self.eat("?") == self.modes.swaps_greed;
                let repeat = Repeat { body: part, min, max, is_greedy, groups: first_group..self.names.len() };
                part = self.within_limits(RegexNode::new(RegexKind::Repeat(Box::new(repeat))))?;
            }
            size += part.size;
            if size > limits::REGEX_SIZE {
                return Err(too_large(self.pattern));
            }
            parts.push(part);
        }
    }

    /// Gives `None` for a form such as `(?i)`, which only changes the modes.
    fn atom(&mut self) -> Result<Option<RegexNode>> {
        if self.count()?.is_some() {
            return Err(self.invalid("a quantifier has nothing to repeat"));
        }
        let Modes { is_multiline, dot_matches_all, .. } = self.modes;
        Ok(Some(match self.next("it ends too soon")? {
            '(' => return self.nested(Self::group),
            '[' => self.class()?,
            '\\' => self.escaped_atom()?,
            '^' => RegexNode::new(RegexKind::Look(if is_multiline { Look::StartCRLF } else { Look::Start })),
            '$' => RegexNode::new(RegexKind::Look(if is_multiline { Look::EndCRLF } else { Look::End })),
            '.' => {
                RegexNode::new(RegexKind::Class(sets::all_but(if dot_matches_all { &[] } else { &sets::LINE_ENDS })))
            }
            other => self.literal(other),
        }))
    }

    pub fn literal(&self, character: char) -> RegexNode {
        RegexNode::new(match self.folding() {
            Some(folding) => RegexKind::Class(folding.closure(&sets::of(&[(character, character)])).0),
            None => RegexKind::Text(character.into()),
        })
    }

    /// Reads a quantifier, if one comes next. A brace that begins none is an ordinary character.
    fn count(&mut self) -> Result<Option<(u32, Option<u32>)>> {
        self.skip_space();
        for (sign, count) in [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))] {
            if self.eat(sign) {
                return Ok(Some(count));
            }
        }
        let Some((Some(min), rest)) = self.rest.strip_prefix('{').map(leading_number) else { return Ok(None) };
        let (max, rest) = rest.strip_prefix(',').map_or((Some(min), rest), leading_number);
        let Some(rest) = rest.strip_prefix('}') else { return Ok(None) };
        if max.is_some_and(|max| max < min) {
            return Err(self.invalid("the numbers of a count are out of order"));
        }
        self.rest = rest;
        Ok(Some((min, max)))
    }

    fn group(&mut self) -> Result<Option<RegexNode>> {
        if ["?=", "?!", "?<=", "?<!"].iter().any(|start| self.rest.starts_with(start)) {
            return Err(self.refused("look-around", "Match the surroundings too, and capture the part that you need."));
        }
        let (outer, index) = (self.modes, self.names.len());
        if self.eat("?<") || self.eat("?P<") {
            let name = self.group_name()?;
            self.names.push(Some(name));
        } else if self.eat("?") {
            self.change_modes()?;
            if self.eat(")") {
                return Ok(None);
            }
            self.eat(":");
        } else {
            self.names.push(None);
        }
        let captures = self.names.len() > index;
        if self.names.len().saturating_pow(2) > limits::REGEX_SIZE_TIMES_GROUPS {
            return Err(too_large(self.pattern));
        }
        let body = self.choice()?;
        if !self.eat(")") {
            return Err(self.invalid("a group is not closed"));
        }
        self.modes = outer;
        self.within_limits(if captures { RegexNode::new(RegexKind::Group(index, Box::new(body))) } else { body })
            .map(Some)
    }

    fn group_name(&mut self) -> Result<String> {
        const BAD: &str = "a group's name must be an identifier between < and >";
        let mut name = String::new();
        while !self.eat(">") || name.is_empty() {
            let next = if self.eat("\\u") {
                self.unicode_escape(true).and_then(char::from_u32)
            } else {
                Some(self.next(BAD)?)
            };
            let fits = |it: &char| match it {
                '0'..='9' | '.' | '[' | ']' => !name.is_empty(),
                _ => it.is_ascii_alphabetic() || matches!(it, '_' | '$') || !it.is_ascii(),
            };
            name.push(next.filter(fits).ok_or_else(|| self.invalid(BAD))?);
        }
        if self.names.iter().flatten().any(|known| *known == name) {
            return Err(self.refused(&format!("two groups named {}", quoted(&name)), "Give each its own name."));
        }
        Ok(name)
    }

    /// Reads the letters of `(?i-s:` or `(?i)`, up to the colon or the parenthesis.
    fn change_modes(&mut self) -> Result<()> {
        const BAD: &str = "(? begins no known kind of group";
        if self.rest.starts_with(')') {
            return Err(self.invalid(BAD));
        }
        let mut is_on = true;
        while !self.rest.starts_with([':', ')']) {
            match self.next(BAD)? {
                '-' if is_on => is_on = false,
                'i' => self.modes.ignores_case = is_on,
                'm' => self.modes.is_multiline = is_on,
                's' => self.modes.dot_matches_all = is_on,
                'x' => self.modes.ignores_space = is_on,
                'U' => self.modes.swaps_greed = is_on,
                // Patterns written for Rust ask with these for what holds anyway, as in `(?-u:\b)` and `(?R)`.
                'u' => {}
                'R' if is_on => {}
                _ => return Err(self.invalid(BAD)),
            }
        }
        Ok(())
    }

    /// Skips white space and comments after `(?x)`.
    pub fn skip_space(&mut self) {
        while self.modes.ignores_space {
            self.rest = self.rest.trim_start();
            if !self.rest.starts_with('#') {
                break;
            }
            self.rest = self.rest.split_once('\n').map_or("", |(_, after)| after);
        }
    }

    pub fn folding(&self) -> Option<Folding> {
        self.modes.ignores_case.then_some(if self.is_unicode { Folding::Simple } else { Folding::Upper })
    }

    pub fn eat(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).map(|rest| self.rest = rest).is_some()
    }

    /// The next character. At the end of the pattern, `reason` is what is wrong.
    pub fn next(&mut self, reason: &str) -> Result<char> {
        let next = self.rest.chars().next().ok_or_else(|| self.invalid(reason))?;
        self.rest = &self.rest[next.len_utf8()..];
        Ok(next)
    }

    /// Reads one level further into groups or classes.
    pub fn nested<T>(&mut self, read: fn(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == limits::REGEX_DEPTH {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let found = limits::deep(|| read(self));
        self.depth -= 1;
        found
    }

    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.spent += work;
        if self.spent > 2 * limits::REGEX_SIZE { Err(too_large(self.pattern)) } else { Ok(()) }
    }

    fn within_limits(&self, node: RegexNode) -> Result<RegexNode> {
        // A level of groups is at most a quantifier, a group, a choice and a sequence, unless quantifiers are stacked.
        if node.height > 4 * (limits::REGEX_DEPTH + 2) {
            return Err(self.too_deep());
        }
        if node.size > limits::REGEX_SIZE { Err(too_large(self.pattern)) } else { Ok(node) }
    }

    fn too_deep(&self) -> Error {
        Error::limit(format!("the pattern {} is nested more than {} deep.", quoted(self.pattern), limits::REGEX_DEPTH))
    }

    pub fn invalid(&self, reason: &str) -> Error {
        Error::invalid(format!("{} is not a valid regex: {reason}.", quoted(self.pattern)))
    }

    /// The error for something that JS has and we lack.
    pub fn refused(&self, what: &str, hint: &str) -> Error {
        Error::invalid(format!("the regex {} has {what}, which is not supported.", quoted(self.pattern))).hint(hint)
    }
}

/// The decimal number that `text` begins with, at most `u32::MAX`, and the text after it.
pub fn leading_number(text: &str) -> (Option<u32>, &str) {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    ((!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX)), rest)
}
