//! Regexes with the meaning that JS gives them, matched by code point and in linear time.
//!
//! `parse` reads a pattern into a `tree`, which regex-automata runs. Its rules differ from those of JS in a few
//! corners, which `corners` finds. Only there does the slower matcher of `exact` run.

mod classes;
mod corners;
mod escapes;
mod exact;
mod parse;
mod replacement;
mod sets;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;

use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Input, meta};
use regex_syntax::hir::{Hir, Look};

use self::corners::Corners;
use self::exact::Automaton;
pub use self::replacement::ReplacementPart;
use self::tree::RegexNode;
use super::too_large;
use crate::{Error, Result, limits};

/// Compiles a regex with the flags of JS. The flag `j` turns off the forms of other dialects that JS reads otherwise.
pub fn regex(pattern: &str, flags: &str) -> Result<Regex> {
    let (tree, names) = parse::parse(pattern, flags)?;
    // Each state of a matcher has room for every group.
    if tree.size.saturating_mul(names.len()) > limits::REGEX_SIZE_TIMES_GROUPS {
        return Err(too_large(pattern));
    }
    with_stack_for(tree.height, || {
        let corners = Corners::of(&tree, names.len());
        let exact =
            corners.exist().then(|| Automaton::of(&tree, names.len()).ok_or_else(|| too_large(pattern))).transpose()?;
        let fast = fast_matcher(&tree, pattern)?;
        Ok(Regex { tree, names, corners, fast, exact })
    })
}

#[derive(Debug)]
pub struct Regex {
    tree: RegexNode,
    /// The name of each group, from group 0, which is the whole match.
    names: Vec<Option<String>>,
    corners: Corners,
    fast: meta::Regex,
    /// The exact matcher, which is compiled only if regex-automata could differ from JS for this pattern.
    exact: Option<Automaton>,
}

/// Where a group begins or ends. Group `n` has the slots `2n` and `2n + 1`.
type Slot = Option<NonMaxUsize>;

impl Regex {
    pub fn is_well_formed(pattern: &str, flags: &str) -> bool {
        parse::parse(pattern, flags).is_ok()
    }

    pub fn is_match(&self, text: &str) -> bool {
        match &self.exact {
            Some(exact) if self.corners.are_in(text) => exact.search(text, 0, &mut []),
            _ => self.fast.is_match(text),
        }
    }

    /// What `group` captures in the first match.
    pub fn extract<'a>(&self, text: &'a str, group: usize) -> Option<&'a str> {
        if group >= self.group_count() {
            return None;
        }
        let (mut few, mut many) = ([None; 8], Vec::new());
        let slots = few.get_mut(..2 * group + 2).unwrap_or_else(|| {
            many.resize(2 * group + 2, None);
            &mut many
        });
        self.search(self.matcher_for(text, [group]), text, 0, slots)?;
        span(slots, group).map(|span| &text[span])
    }

    /// The number of groups, with group 0.
    pub fn group_count(&self) -> usize {
        self.names.len()
    }

    pub fn group_named(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known.as_deref() == Some(name))
    }

    pub fn can_match_empty(&self) -> bool {
        self.tree.can_be_empty
    }

    /// About how many bytes the compiled regex holds.
    pub fn bytes(&self) -> usize {
        self.fast.memory_usage()
            + self.tree.size * size_of::<RegexNode>()
            + self.exact.as_ref().map_or(0, Automaton::bytes)
    }

    /// The regex for another engine to print. Four assertions stand for those of JS: `StartCRLF` and `EndCRLF` hold
    /// beside each of `\n`, `\r`, U+2028 and U+2029, and `WordUnicode` and its negation know the ASCII word
    /// characters, U+017F and U+212A.
    pub fn hir(&self) -> Hir {
        with_stack_for(self.tree.height, || self.tree.hir(|look| look))
    }

    /// Whether an engine with Perl's rules for repetition captures in `group` what JS does. JS rejects a round that
    /// matches nothing, and forgets the captures of earlier rounds.
    pub fn captures_as_in_perl(&self, group: usize) -> bool {
        !self.corners.moves_matches && !self.corners.groups[group]
    }

    /// The fastest way to find `groups` in `text` as JS does.
    fn matcher_for(&self, text: &str, groups: impl IntoIterator<Item = usize>) -> RegexEngine<'_> {
        match &self.exact {
            Some(exact) if self.corners.are_in(text) => RegexEngine::Exact(exact),
            Some(exact) if !groups.into_iter().all(|group| self.captures_as_in_perl(group)) => {
                RegexEngine::ExactFromStart(exact)
            }
            _ => RegexEngine::Fast,
        }
    }

    /// Finds the first match at or after `from`, and fills `slots`, of which there are at least two.
    fn search(&self, matcher: RegexEngine, text: &str, from: usize, slots: &mut [Slot]) -> Option<Range<usize>> {
        let input = Input::new(text).range(from..);
        let is_found = match matcher {
            RegexEngine::Fast if slots.len() == 2 => return self.find(&input, slots),
            RegexEngine::Fast => {
                slots.fill(None);
                self.fast.search_slots(&input, slots).is_some()
            }
            RegexEngine::ExactFromStart(exact) => exact.search(text, self.fast.search(&input)?.start(), slots),
            RegexEngine::Exact(exact) => exact.search(text, from, slots),
        };
        span(slots, 0).filter(|_| is_found)
    }

    fn find(&self, input: &Input, slots: &mut [Slot]) -> Option<Range<usize>> {
        let found = self.fast.search(input)?;
        slots.copy_from_slice(&[found.start(), found.end()].map(NonMaxUsize::new));
        Some(found.range())
    }
}

#[derive(Clone, Copy)]
enum RegexEngine<'a> {
    Fast,
    /// The fast matcher finds where the match starts, and the exact one its end and its groups.
    ExactFromStart(&'a Automaton),
    Exact(&'a Automaton),
}

fn span(slots: &[Slot], group: usize) -> Option<Range<usize>> {
    Some(slots[2 * group]?.get()..slots[2 * group + 1]?.get())
}

fn fast_matcher(tree: &RegexNode, pattern: &str) -> Result<meta::Regex> {
    let hir = tree.hir(|look| match look {
        Look::WordUnicode => Look::WordAscii,
        Look::WordUnicodeNegate => Look::WordAsciiNegate,
        other => other,
    });
    // With less room than its automaton needs, a regex such as `\p{L}{1,255}` would run without the lazy DFA.
    let cache_bytes = (tree.size * 128).clamp(2 << 20, limits::REGEX_BYTES / 2);
    let config = meta::Config::new().nfa_size_limit(Some(limits::REGEX_BYTES)).hybrid_cache_capacity(cache_bytes);
    meta::Builder::new().configure(config).build_from_hir(&hir).map_err(|error| match error.size_limit() {
        Some(_) => too_large(pattern),
        None => Error::internal(error),
    })
}

/// Runs `work` with enough stack for recursion, ours and that of regex-automata, over a tree of this height.
fn with_stack_for<T>(height: usize, work: impl FnOnce() -> T) -> T {
    let needed = (256 << 10) + height * (16 << 10);
    stacker::maybe_grow(needed, needed, work)
}
