//! A parsed regex. Its flags are already applied, so a class holds every character that it matches.

use std::ops::Range;

use regex_syntax::hir::{self, Class, ClassUnicode, Hir, Look};

#[derive(Debug)]
pub struct RegexNode {
    pub kind: RegexKind,
    /// The characters, ranges and operators that it has once every count is written out.
    pub size: usize,
    pub height: usize,
    pub can_be_empty: bool,
}

#[derive(Debug)]
pub enum RegexKind {
    Text(String),
    Class(ClassUnicode),
    /// An assertion, with the meaning that `Regex::hir` describes.
    Look(Look),
    Group(usize, Box<RegexNode>),
    Repeat(Box<Repeat>),
    Sequence(Vec<RegexNode>),
    Choice(Vec<RegexNode>),
}

#[derive(Debug)]
pub struct Repeat {
    pub body: RegexNode,
    pub min: u32,
    pub max: Option<u32>,
    pub is_greedy: bool,
    /// The groups inside the body.
    pub groups: Range<usize>,
}

impl RegexNode {
    pub fn new(kind: RegexKind) -> Self {
        let children = kind.children();
        let inner = children.iter().fold(0, |sum: usize, child| sum.saturating_add(child.size));
        let (size, can_be_empty) = match &kind {
            RegexKind::Text(text) => (text.len(), text.is_empty()),
            RegexKind::Class(class) => (class.ranges().len(), false),
            RegexKind::Look(_) => (1, true),
            RegexKind::Group(_, body) => (inner.saturating_add(2), body.can_be_empty),
            RegexKind::Repeat(repeat) => {
                let copies = repeat.max.unwrap_or(repeat.min).max(1) as usize;
                (inner.saturating_add(1).saturating_mul(copies), repeat.min == 0 || repeat.body.can_be_empty)
            }
            RegexKind::Sequence(parts) => (inner, parts.iter().all(|part| part.can_be_empty)),
            RegexKind::Choice(choices) => (inner, choices.iter().any(|choice| choice.can_be_empty)),
        };
        let height = 1 + children.iter().map(|child| child.height).max().unwrap_or(0);
        Self { kind, size: size.max(1), height, can_be_empty }
    }

    pub fn sequence(parts: Vec<Self>) -> Self {
        let mut joined: Vec<Self> = Vec::new();
        for part in parts {
            match (joined.last_mut(), &part.kind) {
                (Some(Self { kind: RegexKind::Text(text), size, .. }), RegexKind::Text(more)) => {
                    text.push_str(more);
                    *size += more.len();
                }
                _ => joined.push(part),
            }
        }
        Self::one_or(joined, RegexKind::Sequence)
    }

    pub fn choice(choices: Vec<Self>) -> Self {
        Self::one_or(choices, RegexKind::Choice)
    }

    fn one_or(nodes: Vec<Self>, many: fn(Vec<Self>) -> RegexKind) -> Self {
        <[Self; 1]>::try_from(nodes).map_or_else(|nodes| Self::new(many(nodes)), |[only]| only)
    }

    /// The tree in the terms of regex-syntax, with each assertion passed through `look`.
    pub fn hir(&self, look: fn(Look) -> Look) -> Hir {
        let all = |nodes: &[Self]| nodes.iter().map(|node| node.hir(look)).collect();
        match &self.kind {
            RegexKind::Text(text) => Hir::literal(text.as_bytes()),
            RegexKind::Class(class) => Hir::class(Class::Unicode(class.clone())),
            RegexKind::Look(it) => Hir::look(look(*it)),
            RegexKind::Group(index, body) => Hir::capture(hir::Capture {
                index: u32::try_from(*index).expect("the size of a regex is limited"),
                name: None,
                sub: Box::new(body.hir(look)),
            }),
            RegexKind::Repeat(repeat) => {
                let (sub, max) = match (repeat.body.hir(look), repeat.max) {
                    // regex-syntax drops a body that is repeated no times, and its groups would lose their numbers.
                    (body, Some(0)) if !repeat.groups.is_empty() => (Hir::concat(vec![Hir::fail(), body]), Some(1)),
                    other => other,
                };
                Hir::repetition(hir::Repetition { min: repeat.min, max, greedy: repeat.is_greedy, sub: Box::new(sub) })
            }
            RegexKind::Sequence(parts) => Hir::concat(all(parts)),
            RegexKind::Choice(choices) => Hir::alternation(all(choices)),
        }
    }
}

impl RegexKind {
    pub fn children(&self) -> &[RegexNode] {
        match self {
            Self::Text(_) | Self::Class(_) | Self::Look(_) => &[],
            Self::Group(_, body) => std::slice::from_ref(body),
            Self::Repeat(repeat) => std::slice::from_ref(&repeat.body),
            Self::Sequence(nodes) | Self::Choice(nodes) => nodes,
        }
    }
}
