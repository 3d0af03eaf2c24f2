//! Finds where regex-automata could give another answer than JS. It may find too much, but never too little.

use regex_syntax::hir::Look;

use super::sets;
use super::tree::{Kind, Node};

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
    pub fn of(tree: &Node, groups: usize) -> Self {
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
    fn visit(&mut self, node: &Node, mut around: Around, [before, after]: [Option<&Node>; 2]) {
        self.splits_characters |= matches!(node.kind, Kind::Look(Look::WordAsciiNegate | Look::WordUnicodeNegate));
        match &node.kind {
            Kind::Text(_) | Kind::Class(_) => {}
            Kind::Look(look @ (Look::StartCRLF | Look::EndCRLF)) => {
                self.add(["\u{2028}", "\u{2029}"]);
                let can_split = match look {
                    Look::StartCRLF => after.is_none_or(|it| it.can_be_empty || has_at(Edge::First, it, '\n')),
                    _ => before.is_none_or(|it| it.can_be_empty || has_at(Edge::Last, it, '\r')),
                };
                self.add(can_split.then_some("\r\n"));
            }
            Kind::Look(Look::WordUnicode | Look::WordUnicodeNegate) => self.add(["\u{17F}", "\u{212A}"]),
            Kind::Look(_) => {}
            Kind::Group(index, _) => self.groups[*index] = around.is_in_doubt,
            Kind::Repeat(repeat) => {
                if repeat.body.can_be_empty && repeat.max != Some(repeat.min) {
                    self.moves_matches |= !tries_empty_last(&repeat.body);
                    around.is_in_doubt = true;
                }
                around.is_in_doubt |= around.is_repeated && repeat.min == 0;
                around.is_repeated |= repeat.max.is_none_or(|max| max > 1);
            }
            Kind::Sequence(parts) => {
                for (at, part) in parts.iter().enumerate() {
                    self.visit(part, around, [parts[..at].last(), parts.get(at + 1)]);
                }
                return;
            }
            Kind::Choice(_) => around.is_in_doubt |= around.is_repeated,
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
fn tries_empty_last(node: &Node) -> bool {
    if !node.can_be_empty {
        return true;
    }
    let in_order = match &node.kind {
        Kind::Repeat(repeat) => repeat.is_greedy || repeat.max == Some(repeat.min),
        Kind::Choice(choices) => !choices.iter().rev().skip(1).any(|choice| choice.can_be_empty),
        Kind::Text(_) | Kind::Class(_) | Kind::Look(_) | Kind::Group(..) | Kind::Sequence(_) => true,
    };
    in_order && node.kind.children().iter().all(tries_empty_last)
}

#[derive(Clone, Copy)]
enum Edge {
    First,
    Last,
}

/// Whether a match of `node` can have `character` at that edge.
fn has_at(edge: Edge, node: &Node, character: char) -> bool {
    let has = |node: &Node| has_at(edge, node, character);
    match (&node.kind, edge) {
        (Kind::Text(text), Edge::First) => text.starts_with(character),
        (Kind::Text(text), Edge::Last) => text.ends_with(character),
        (Kind::Class(class), _) => sets::contains(class, character),
        (Kind::Sequence(parts), Edge::First) => {
            parts.iter().take(1 + parts.iter().take_while(|part| part.can_be_empty).count()).any(has)
        }
        (Kind::Sequence(parts), Edge::Last) => {
            parts.iter().rev().take(1 + parts.iter().rev().take_while(|part| part.can_be_empty).count()).any(has)
        }
        (Kind::Look(_) | Kind::Group(..) | Kind::Repeat(_) | Kind::Choice(_), _) => {
            node.kind.children().iter().any(has)
        }
    }
}
