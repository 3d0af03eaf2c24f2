//! A matcher with exactly the rules of JS. It is a Pike VM: it follows every path through the regex at once, in the
//! order in which JS would try them, so a search takes time in step with the length of the text.

use std::ops::Range;
use std::rc::Rc;

use regex_automata::util::primitives::NonMaxUsize;
use regex_syntax::hir::{ClassUnicode, Look};

use super::tree::{RegexKind, RegexNode, Repeat};
use super::{Slot, sets};
use crate::limits;

#[derive(Debug)]
pub struct Automaton {
    steps: Vec<Instruction>,
    /// The size that the steps have in the units of `RegexNode::size`.
    size: usize,
}

#[derive(Debug)]
enum Instruction {
    Character(char),
    Class(ClassUnicode),
    Look(Look),
    /// Goes on at both steps, and prefers the first.
    Fork(usize, usize),
    Jump(usize),
    Save(usize),
    Forget(Range<usize>),
    /// Begins an optional round of a repetition.
    BeginRound,
    /// Ends that round, and fails if it matched nothing.
    EndRound,
    Accept,
}

impl Automaton {
    /// Gives `None` if the program would be too large.
    pub fn of(tree: &RegexNode, groups: usize) -> Option<Self> {
        let mut program = Self { steps: vec![Instruction::Save(0)], size: 0 };
        program.add(tree)?;
        program.steps.extend([Instruction::Save(1), Instruction::Accept]);
        (program.steps.len() * groups <= 2 * limits::REGEX_SIZE_TIMES_GROUPS).then_some(program)
    }

    pub fn bytes(&self) -> usize {
        self.size * size_of::<Instruction>()
    }

    fn add(&mut self, node: &RegexNode) -> Option<()> {
        self.size += if node.kind.children().is_empty() { node.size } else { 1 };
        if self.size > limits::REGEX_SIZE {
            return None;
        }
        match &node.kind {
            RegexKind::Text(text) => self.steps.extend(text.chars().map(Instruction::Character)),
            RegexKind::Class(class) => self.steps.push(Instruction::Class(class.clone())),
            RegexKind::Look(look) => self.steps.push(Instruction::Look(*look)),
            RegexKind::Group(index, body) => {
                self.steps.push(Instruction::Save(2 * index));
                self.add(body)?;
                self.steps.push(Instruction::Save(2 * index + 1));
            }
            RegexKind::Repeat(repeat) => self.add_repeat(repeat)?,
            RegexKind::Sequence(parts) => parts.iter().try_for_each(|part| self.add(part))?,
            RegexKind::Choice(choices) => {
                let (last, others) = choices.split_last().expect("a choice has at least two sides");
                let mut exits = Vec::new();
                for choice in others {
                    let fork = self.reserve();
                    self.add(choice)?;
                    exits.push(self.reserve());
                    self.steps[fork] = Instruction::Fork(fork + 1, self.steps.len());
                }
                self.add(last)?;
                for exit in exits {
                    self.steps[exit] = Instruction::Jump(self.steps.len());
                }
            }
        }
        Some(())
    }

    fn add_repeat(&mut self, repeat: &Repeat) -> Option<()> {
        let fork = |again, done| {
            if repeat.is_greedy { Instruction::Fork(again, done) } else { Instruction::Fork(done, again) }
        };
        let mut last_round = None;
        for _ in 0..repeat.min {
            last_round = Some(self.steps.len());
            self.add_round(repeat)?;
        }
        // A body that cannot be empty needs no check, so its last required round serves as the loop.
        if let Some(start) = last_round.filter(|_| repeat.max.is_none() && !repeat.body.can_be_empty) {
            self.steps.push(fork(start, self.steps.len() + 1));
            return Some(());
        }
        let mut forks = Vec::new();
        for _ in 0..repeat.max.map_or(1, |max| max - repeat.min) {
            forks.push(self.reserve());
            self.steps.extend(repeat.body.can_be_empty.then_some(Instruction::BeginRound));
            self.add_round(repeat)?;
            self.steps.extend(repeat.body.can_be_empty.then_some(Instruction::EndRound));
        }
        if repeat.max.is_none() {
            self.steps.push(Instruction::Jump(forks[0]));
        }
        for at in forks {
            self.steps[at] = fork(at + 1, self.steps.len());
        }
        Some(())
    }

    fn add_round(&mut self, repeat: &Repeat) -> Option<()> {
        if !repeat.groups.is_empty() {
            self.steps.push(Instruction::Forget(2 * repeat.groups.start..2 * repeat.groups.end));
        }
        self.add(&repeat.body)
    }

    /// Makes room for a step whose target is not yet known.
    fn reserve(&mut self) -> usize {
        self.steps.push(Instruction::Accept);
        self.steps.len() - 1
    }

    /// Whether there is a match at or after `from`. The first one fills as many `slots` as there are.
    pub fn search(&self, text: &str, from: usize, slots: &mut [Slot]) -> bool {
        let fresh = Path { step: 0, has_advanced: true, slots: vec![None; slots.len()].into() };
        // For each step and each value of `has_advanced`, the last position at which a path came there.
        let mut visited = vec![[usize::MAX; 2]; self.steps.len()];
        let (mut paths, mut advanced): (Vec<Path>, Vec<Path>) = (Vec::new(), Vec::new());
        let (mut at, mut is_found) = (from, false);
        loop {
            let next = text[at..].chars().next();
            // `paths` is a stack, with the preferred path on top.
            paths.extend((!is_found).then(|| fresh.clone()));
            paths.extend(advanced.drain(..).rev());
            'paths: while let Some(mut path) = paths.pop() {
                while std::mem::replace(&mut visited[path.step][usize::from(path.has_advanced)], at) != at {
                    let step = &self.steps[path.step];
                    path.step += 1;
                    match step {
                        Instruction::Character(_) | Instruction::Class(_) => {
                            if next.is_some_and(|next| step.takes(next)) {
                                advanced.push(Path { has_advanced: true, ..path });
                            }
                            break;
                        }
                        Instruction::Look(look) if !holds(*look, text[..at].chars().next_back(), next) => break,
                        Instruction::EndRound if !path.has_advanced => break,
                        Instruction::Look(_) | Instruction::EndRound => {}
                        Instruction::BeginRound => path.has_advanced = false,
                        Instruction::Fork(preferred, other) => {
                            paths.push(Path { step: *other, ..path.clone() });
                            path.step = *preferred;
                        }
                        Instruction::Jump(target) => path.step = *target,
                        Instruction::Save(slot) => path.set(*slot..slot + 1, NonMaxUsize::new(at)),
                        Instruction::Forget(slots) => path.set(slots.clone(), None),
                        Instruction::Accept => {
                            slots.copy_from_slice(&path.slots);
                            is_found = true;
                            paths.clear();
                            break 'paths;
                        }
                    }
                }
            }
            match next {
                Some(next) if !is_found || !advanced.is_empty() && !slots.is_empty() => at += next.len_utf8(),
                _ => return is_found,
            }
        }
    }
}

impl Instruction {
    fn takes(&self, next: char) -> bool {
        matches!(self, Self::Character(wanted) if *wanted == next)
            || matches!(self, Self::Class(class) if sets::contains(class, next))
    }
}

#[derive(Clone)]
struct Path {
    step: usize,
    /// Whether it took a character since it last began a round. One flag serves all nested repetitions, because an
    /// inner round can only end by advancing the outer ones too.
    has_advanced: bool,
    slots: Rc<[Slot]>,
}

impl Path {
    fn set(&mut self, slots: Range<usize>, value: Slot) {
        let end = slots.end.min(self.slots.len());
        if slots.start < end {
            Rc::make_mut(&mut self.slots)[slots.start..end].fill(value);
        }
    }
}

fn holds(look: Look, before: Option<char>, after: Option<char>) -> bool {
    let ends_line = |side: Option<char>| side.is_none_or(|it| sets::LINE_ENDS.contains(&it));
    let is_wide = matches!(look, Look::WordUnicode | Look::WordUnicodeNegate);
    let is_word = |side: Option<char>| {
        side.is_some_and(|it| {
            it.is_ascii_alphanumeric() || it == '_' || is_wide && matches!(it, '\u{17F}' | '\u{212A}')
        })
    };
    match look {
        Look::Start => before.is_none(),
        Look::End => after.is_none(),
        Look::StartCRLF => ends_line(before),
        Look::EndCRLF => ends_line(after),
        Look::WordAscii | Look::WordUnicode => is_word(before) != is_word(after),
        Look::WordAsciiNegate | Look::WordUnicodeNegate => is_word(before) == is_word(after),
        _ => unreachable!("the parser makes no other assertion"),
    }
}
