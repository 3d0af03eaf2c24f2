//! Watches sqlparser from the hooks of our dialect, and stops it before it takes too much time or stack.
//!
//! Where a form such as CASE or ARRAY fails, sqlparser goes back and reads the keyword as a name. It does so at every
//! level of a nest, and also where the failure was its own limit of depth.

use std::cell::Cell;

use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Token, TokenWithSpan};

#[derive(Debug, Default)]
pub struct ParserGuard {
    /// For each token, the total cost of parsing the tokens before it.
    offsets: Vec<usize>,
    /// The stack that the parser may need between two hooks.
    reserve: usize,
    offset: Cell<usize>,
    /// How far the parser has gone back in all.
    reread: Cell<usize>,
    is_probing: Cell<bool>,
    stop: Cell<Option<Stop>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    TooDeep,
    TooMuchRereading,
    OutOfStack,
}

impl ParserGuard {
    pub fn new(tokens: &[TokenWithSpan], reserve: usize) -> Self {
        let work = |token: &Token| 1 + bytes_of(token) / 256;
        let ends = tokens.iter().scan(0, |offset, it| {
            *offset += work(&it.token);
            Some(*offset)
        });
        Self { offsets: [0].into_iter().chain(ends).collect(), reserve, ..Self::default() }
    }

    pub fn stop(&self) -> Option<Stop> {
        self.stop.get()
    }

    /// Notes where the parser is. After a stop every step fails, however often sqlparser swallows the error.
    pub fn step(&self, parser: &Parser) -> Result<(), ParserError> {
        let offset = self.offsets.get(parser.index()).copied().unwrap_or_else(|| self.length());
        self.reread.set(self.reread.get() + self.offset.replace(offset).saturating_sub(offset));
        if self.reread.get() > 2 * self.allowance() {
            self.stop_for(Stop::TooMuchRereading);
        } else if stacker::remaining_stack().is_some_and(|left| left < self.reserve) {
            self.stop_for(Stop::OutOfStack);
        }
        if self.stop().is_some() { Err(ParserError::RecursionLimitExceeded) } else { Ok(()) }
    }

    /// The step at the start of an operand. sqlparser does not tell its depth, but it counts a level before it asks
    /// the dialect for a type. So asking for one, which the dialect answers at once, shows whether a level is left.
    pub fn operand(&self, parser: &mut Parser) -> Result<(), ParserError> {
        self.is_probing.set(true);
        if parser.parse_data_type().is_err() {
            self.stop_for(Stop::TooDeep);
        }
        self.is_probing.set(false);
        self.step(parser)
    }

    pub fn is_probing(&self) -> bool {
        self.is_probing.get()
    }

    /// Whether a keyword whose form has failed may still be read as a name. If not, the failure is the text's error.
    pub fn may_go_back(&self) -> bool {
        self.stop().is_none() && self.reread.get() <= self.allowance()
    }

    fn stop_for(&self, reason: Stop) {
        self.stop.set(self.stop().or(Some(reason)));
    }

    fn length(&self) -> usize {
        self.offsets.last().copied().unwrap_or(0)
    }

    fn allowance(&self) -> usize {
        20_000 + 3 * self.length()
    }
}

/// The length of a token that may be long, which the parser copies each time that it reads it.
fn bytes_of(token: &Token) -> usize {
    match token {
        Token::Word(word) => word.value.len(),
        Token::DollarQuotedString(text) => text.value.len(),
        Token::Number(text, _)
        | Token::Placeholder(text)
        | Token::SingleQuotedString(text)
        | Token::EscapedStringLiteral(text)
        | Token::UnicodeStringLiteral(text)
        | Token::NationalStringLiteral(text)
        | Token::HexStringLiteral(text) => text.len(),
        _ => 0,
    }
}
