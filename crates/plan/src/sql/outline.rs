//! What the brackets of a text tell before it is parsed: how deep it goes, and which parentheses hold a query.
//!
//! In FROM and after IN, sqlparser first reads a parenthesis as a query, and reads it again if it is none. Nested, that
//! takes quadratic time. So a few tokens that mean nothing go in, which make the wrong reading fail at its first token.

use sqlparser::ast::{self, Ident, TableFactor};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, TokenWithSpan, Word};

use super::{Result, SqlError};
use crate::limits;

/// The name of the tables that are put in. No text can write it without quotes, and a syntax error shows it as the
/// parenthesis at whose place it is.
const FILLER: &str = "(";

/// The sizes that decide how much stack a text needs.
#[derive(Clone, Copy, Default)]
pub struct Outline {
    /// Tokens other than spaces.
    pub tokens: usize,
    /// The most brackets that are open at once, and one more for each clause that nests without any.
    pub levels: usize,
    pub joins: usize,
}

/// The outline of `tokens`, and the tokens with their fillers.
pub fn outlined(tokens: Vec<TokenWithSpan>) -> Result<(Outline, Vec<TokenWithSpan>)> {
    let mut text = Text {
        tokens: tokens.iter().enumerate().filter(|(_, it)| !matches!(it.token, Token::Whitespace(_))).collect(),
        brackets: Vec::new(),
    };
    let outline = text.match_brackets()?;
    text.find_queries();
    let mut fillers = text.fillers().into_iter().peekable();
    if fillers.peek().is_none() {
        return Ok((outline, tokens));
    }
    let mut filled = Vec::with_capacity(tokens.len());
    for (index, token) in tokens.into_iter().enumerate() {
        while let Some((_, filler)) = fillers.next_if(|(before, _)| *before == index) {
            filled.extend(filler.tokens().into_iter().map(|it| TokenWithSpan::new(it, token.span)));
        }
        filled.push(token);
    }
    Ok((outline, filled))
}

pub fn is_filler(name: &Ident) -> bool {
    name.quote_style.is_none() && name.value == FILLER
}

/// The first table and the joins after it, as the text has them.
pub fn as_written(table: &ast::TableWithJoins) -> (&TableFactor, &[ast::Join]) {
    match (&table.relation, &table.joins[..]) {
        (TableFactor::Table { name, .. }, [first, joins @ ..]) if name.0[0].as_ident().is_some_and(is_filler) => {
            (&first.relation, joins)
        }
        (first, joins) => (first, joins),
    }
}

#[derive(Clone, Copy)]
enum Filler {
    /// `filler CROSS JOIN`, with which no query begins.
    Join,
    /// `WITH filler AS (SELECT 1)`, with which no join begins.
    With,
    /// A plus sign, with which no query begins.
    Plus,
}

impl Filler {
    fn tokens(self) -> Vec<Token> {
        let word = |keyword| Token::Word(Word { value: FILLER.to_owned(), quote_style: None, keyword });
        let (name, one) = (word(Keyword::NoKeyword), Token::Number("1".to_owned(), false));
        match self {
            Self::Join => vec![name, word(Keyword::CROSS), word(Keyword::JOIN)],
            Self::With => vec![
                word(Keyword::WITH),
                name,
                word(Keyword::AS),
                Token::LParen,
                word(Keyword::SELECT),
                one,
                Token::RParen,
            ],
            Self::Plus => vec![Token::Plus],
        }
    }
}

struct Text<'t> {
    /// Without spaces, each with its index among all tokens.
    tokens: Vec<(usize, &'t TokenWithSpan)>,
    /// For each of `tokens`, what is known of the bracket that it opens.
    brackets: Vec<Bracket>,
}

#[derive(Clone, Copy, Default)]
struct Bracket {
    /// The position after the bracket that closes it.
    end: usize,
    has_join: bool,
    is_query: bool,
}

/// The clause that the tokens directly inside one bracket have reached.
#[derive(Clone, Copy)]
enum Clause {
    SelectList,
    /// Tables, of which the first is at this position.
    From(usize),
    Other,
}

impl Text<'_> {
    fn token(&self, at: usize) -> &Token {
        self.tokens.get(at).map_or(&Token::EOF, |(_, it)| &it.token)
    }

    fn before(&self, at: usize) -> &Token {
        at.checked_sub(1).map_or(&Token::EOF, |before| self.token(before))
    }

    fn is_paren(&self, at: usize) -> bool {
        matches!(self.token(at), Token::LParen)
    }

    /// A keyword after a period or AS is a name.
    fn keyword(&self, at: usize) -> Keyword {
        match (self.before(at), self.token(at)) {
            (Token::Period | Token::Word(Word { keyword: Keyword::AS, .. }), _) => Keyword::NoKeyword,
            (_, Token::Word(word)) => word.keyword,
            _ => Keyword::NoKeyword,
        }
    }

    fn match_brackets(&mut self) -> Result<Outline> {
        let count = self.tokens.len();
        self.brackets = vec![Bracket { end: count, ..Bracket::default() }; count];
        // Each open bracket comes with the number of square ones that lead up to it, as in `INT[][]` or `a[1][2]`.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let (mut deepest, mut joins, mut clauses, mut suffixes) = (0, 0, 0, 0);
        for at in 0..count {
            match (self.token(at), self.keyword(at), self.token(at + 1)) {
                (Token::LParen | Token::LBracket | Token::LBrace, ..) => {
                    open.push((at, if matches!(self.before(at), Token::RBracket) { suffixes + 1 } else { 0 }));
                    deepest = open.len().max(deepest);
                }
                (Token::RParen | Token::RBracket | Token::RBrace, ..) => {
                    if let Some((start, before)) = open.pop() {
                        (self.brackets[start].end, suffixes) = (at + 1, before);
                    }
                }
                (Token::Word(Word { keyword: Keyword::JOIN, .. }), ..) => {
                    joins += 1;
                    if let Some(&(start, _)) = open.last() {
                        self.brackets[start].has_join = true;
                    }
                }
                (_, Keyword::INSERT | Keyword::PIVOT | Keyword::UNPIVOT, Token::Word(_) | Token::LParen) => {
                    clauses += 1
                }
                _ => {}
            }
            limits::within(suffixes, limits::EXPRESSION_DEPTH, "levels of an expression")
                .map_err(|error| SqlError::at(self.tokens[at].1.span.start, error))?;
        }
        limits::within(joins, limits::PLAN_SIZE / 10, "joins")?;
        limits::within(clauses, limits::PLAN_DEPTH, "uses of INSERT, PIVOT and UNPIVOT")?;
        Ok(Outline { tokens: count, levels: deepest + clauses, joins })
    }

    fn find_queries(&mut self) {
        use Keyword::{EXCEPT, FETCH, FOR, INTERSECT, LIMIT, MINUS, OFFSET, ORDER, SELECT, TABLE, UNION, VALUES, WITH};
        for at in (0..self.tokens.len()).rev() {
            self.brackets[at].is_query = match (self.token(at), self.token(at + 1)) {
                (Token::LParen, Token::LParen) => {
                    let Bracket { is_query, end, .. } = self.brackets[at + 1];
                    let goes_on = matches!(
                        self.keyword(end),
                        UNION | EXCEPT | INTERSECT | MINUS | ORDER | LIMIT | OFFSET | FETCH | FOR
                    );
                    is_query && (goes_on || matches!(self.token(end), Token::RParen | Token::EOF))
                }
                (Token::LParen, Token::Word(first)) => matches!(first.keyword, SELECT | WITH | VALUES | TABLE),
                _ => false,
            };
        }
    }

    /// Each filler with the index of the token that it goes before, in order.
    fn fillers(&self) -> Vec<(usize, Filler)> {
        use Keyword::{BY, DISTINCT, FROM, HAVING, IN, JOIN, LIMIT, OFFSET, QUALIFY, SELECT, VALUES, WHERE, WINDOW};
        let (mut fillers, mut enclosing, mut clause) = (Vec::new(), Vec::new(), Clause::Other);
        let mut previous = Keyword::NoKeyword;
        for at in 0..self.tokens.len() {
            let keyword = self.keyword(at);
            match (self.token(at), keyword, clause) {
                (Token::LParen, _, Clause::From(first))
                    if at == first || previous == JOIN || matches!(self.before(at), Token::Comma) =>
                {
                    fillers.extend(self.filler_of_table(at));
                    enclosing.push(clause);
                    clause = if self.brackets[at].is_query { Clause::Other } else { Clause::From(at + 1) };
                }
                (Token::LParen | Token::LBracket | Token::LBrace, ..) => {
                    if previous == IN {
                        fillers.extend(self.filler_of_list(at));
                    }
                    enclosing.push(std::mem::replace(&mut clause, Clause::Other));
                }
                (Token::RParen | Token::RBracket | Token::RBrace, ..) => {
                    clause = enclosing.pop().unwrap_or(Clause::Other)
                }
                (_, SELECT, _) => clause = Clause::SelectList,
                (_, FROM, Clause::SelectList) if previous != DISTINCT => clause = Clause::From(at + 1),
                (_, WHERE | BY | HAVING | WINDOW | QUALIFY | LIMIT | OFFSET | VALUES, Clause::From(_)) => {
                    clause = Clause::Other
                }
                _ => {}
            }
            previous = keyword;
        }
        fillers.into_iter().map(|(at, filler)| (self.tokens[at].0, filler)).collect()
    }

    fn filler_of_table(&self, at: usize) -> Option<(usize, Filler)> {
        if !self.is_paren(at + 1) {
            return None;
        }
        let Bracket { is_query, has_join, .. } = self.brackets[at];
        let filler = if is_query {
            // After a mistake in the query, sqlparser would try each of the parentheses as a join.
            self.is_paren(at + 2).then_some(Filler::With)
        } else {
            (has_join || !self.brackets[at + 1].is_query).then_some(Filler::Join)
        };
        filler.map(|filler| (at + 1, filler))
    }

    /// The sign goes before the subquery with which a list begins, unless it would hide that one's collation.
    fn filler_of_list(&self, at: usize) -> Option<(usize, Filler)> {
        let query = (at..).take_while(|&inner| self.is_paren(inner)).find(|&inner| self.brackets[inner].is_query)?;
        (query > at && self.keyword(self.brackets[query].end) != Keyword::COLLATE).then_some((query, Filler::Plus))
    }
}
