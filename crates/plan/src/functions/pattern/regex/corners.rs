//! Finds where regex-automata could give another answer than JS. It may find too much, but never too little.

use regex_syntax::hir::Look;

use super::sets;
use super::tree::{RegexKind, RegexNode};

#[derive(Debug)]
pub struct Corners {
    /// An assertion may differ in a text that has one of these: JS knows more line ends and word characters, and it
    /// finds an empty line between `\r` and `\n`.
    texts: Vec<&'static str>,
    /// `\B` may give an empty match between the bytes of one character, and hide a true match.
    splits_characters: bool,
    /// A match may end elsewhere, because a repeated part prefers to match nothing, which JS rejects.
    pub moves_matches: bool,
    /// For each group, whether it may hold a capture from an empty or earlier round, which JS forgets.
    pub groups: Vec<bool>,
}

/// What the repetitions around a node imply for a group inside it.
#[derive(Clone, Copy, Default)]
struct Around {
    is_repeated: bool,
    is_in_doubt: bool,
}

impl Corners {
    pub fn of(tree: &RegexNode, groups: usize) -> Self {
        let mut corners =
            Self { texts: Vec::new(), splits_characters: false, moves_matches: false, groups: vec![false; groups] };
        corners.visit(tree, Around::default(), [None, None]);
        corners.splits_characters &= tree.can_be_empty;
        corners
    }

    pub fn exist(&self) -> bool {
        !self.texts.is_empty() || self.splits_characters || self.moves_matches || self.groups.contains(&true)
    }

    pub fn are_in(&self, text: &str) -> bool {
        self.splits_characters && !text.is_ascii() || self.texts.iter().any(|corner| text.contains(corner))
    }

    /// `before` and `after` are the neighbours of `node` in its sequence.
    fn visit(&mut self, node: &RegexNode, mut around: Around, [before, after]: [Option<&RegexNode>; 2]) {
        self.splits_characters |= matches!(node.kind, RegexKind::Look(Look::WordAsciiNegate | Look::WordUnicodeNegate));
        match &node.kind {
            RegexKind::Text(_) | RegexKind::Class(_) => {}
            RegexKind::Look(look @ (Look::StartCRLF | Look::EndCRLF)) => {
                self.add(["\u{2028}", "\u{2029}"]);
                let can_split = match look {
                    Look::StartCRLF => after.is_none_or(|it| it.can_be_empty || has_at(MatchEnd::First, it, '\n')),
                    _ => before.is_none_or(|it| it.can_be_empty || has_at(MatchEnd::Last, it, '\r')),
                };
                self.add(can_split.then_some("\r\n"));
            }
            RegexKind::Look(Look::WordUnicode | Look::WordUnicodeNegate) => self.add(["\u{17F}", "\u{212A}"]),
            RegexKind::Look(_) => {}
            RegexKind::Group(index, _) => self.groups[*index] = around.is_in_doubt,
            RegexKind::Repeat(repeat) => {
                if repeat.body.can_be_empty && repeat.max != Some(repeat.min) {
                    self.moves_matches |= !tries_empty_last(&repeat.body);
                    around.is_in_doubt = true;
                }
                around.is_in_doubt |= around.is_repeated && repeat.min == 0;
                around.is_repeated |= repeat.max.is_none_or(|max| max > 1);
            }
            RegexKind::Sequence(parts) => {
                for (at, part) in parts.iter().enumerate() {
                    self.visit(part, around, [parts[..at].last(), parts.get(at + 1)]);
                }
                return;
            }
            RegexKind::Choice(_) => around.is_in_doubt |= around.is_repeated,
        }
        node.kind.children().iter().for_each(|child| self.visit(child, around, [None, None]));
    }

    fn add(&mut self, texts: impl IntoIterator<Item = &'static str>) {
        for text in texts {
            if !self.texts.contains(&text) {
                self.texts.push(text);
            }
        }
    }
}

/// Whether `node` tries every way of matching something before it matches nothing.
fn tries_empty_last(node: &RegexNode) -> bool {
    if !node.can_be_empty {
        return true;
    }
    let in_order = match &node.kind {
        RegexKind::Repeat(repeat) => repeat.is_greedy || repeat.max == Some(repeat.min),
        RegexKind::Choice(choices) => !choices.iter().rev().skip(1).any(|choice| choice.can_be_empty),
        RegexKind::Text(_)
        | RegexKind::Class(_)
        | RegexKind::Look(_)
        | RegexKind::Group(..)
        | RegexKind::Sequence(_) => true,
    };
    in_order && node.kind.children().iter().all(tries_empty_last)
}

#[derive(Clone, Copy)]
enum MatchEnd {
    First,
    Last,
}

/// Whether a match of `node` can have `character` at that edge.
fn has_at(edge: MatchEnd, node: &RegexNode, character: char) -> bool {
    let has = |node: &RegexNode| has_at(edge, node, character);
    match (&node.kind, edge) {
        (RegexKind::Text(text), MatchEnd::First) => text.starts_with(character),
        (RegexKind::Text(text), MatchEnd::Last) => text.ends_with(character),
        (RegexKind::Class(class), _) => sets::contains(class, character),
        (RegexKind::Sequence(parts), MatchEnd::First) => {
            parts.iter().take(1 + parts.iter().take_while(|part| part.can_be_empty).count()).any(has)
        }
        (RegexKind::Sequence(parts), MatchEnd::Last) => {
            parts.iter().rev().take(1 + parts.iter().rev().take_while(|part| part.can_be_empty).count()).any(has)
        }
        (RegexKind::Look(_) | RegexKind::Group(..) | RegexKind::Repeat(_) | RegexKind::Choice(_), _) => {
            node.kind.children().iter().any(has)
        }
    }
}
