//! From text to sqlparser's tree, within our limits.

use sqlparser::ast::{self, Ident, Statement};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Location, Span, Token, TokenWithSpan, Tokenizer, Whitespace};

use super::dialect::Pipeframe;
use super::{Fault, Result};
use crate::error::shortened;
use crate::{Error, ErrorCode, limits};

/// An expression on its own, which may also be what only a select list, GROUP BY or ORDER BY holds.
pub struct Item {
    pub expr: ast::Expr,
    pub alias: Option<Ident>,
    pub descending: Option<bool>,
    pub nulls_first: Option<bool>,
}

pub fn with_query<T>(text: &str, read: impl FnOnce(&ast::Query) -> Result<T>) -> Result<T> {
    let statement = |parser: &mut Parser| {
        let (start, statement) = (parser.peek_token().span.start, parser.parse_statement()?);
        while parser.consume_token(&Token::SemiColon) {}
        Ok((start, statement))
    };
    with_parsed(text, statement, |(start, statement)| match statement {
        Statement::Query(query) => read(query),
        _ => Err(Fault::at(*start, Error::unsupported("only queries are run: SELECT, WITH and VALUES."))),
    })
}

pub fn with_item<T>(text: &str, read: impl FnOnce(&Item) -> Result<T>) -> Result<T> {
    let item = |parser: &mut Parser| {
        let is_grouping = match parser.peek_tokens() {
            [Token::Word(first), Token::LParen] => matches!(first.keyword, Keyword::ROLLUP | Keyword::CUBE),
            [Token::Word(first), Token::Word(second)] => {
                (first.keyword, second.keyword) == (Keyword::GROUPING, Keyword::SETS)
            }
            _ => false,
        };
        let expr = if is_grouping { grouping(parser)? } else { parser.parse_wildcard_expr()? };
        let alias = parser.parse_keyword(Keyword::AS).then(|| parser.parse_identifier()).transpose()?;
        let descending = parser.parse_asc_desc().map(|ascending| !ascending);
        let nulls = parser
            .parse_keyword(Keyword::NULLS)
            .then(|| parser.expect_one_of_keywords(&[Keyword::FIRST, Keyword::LAST]))
            .transpose()?;
        Ok(Item { expr, alias, descending, nulls_first: nulls.map(|place| place == Keyword::FIRST) })
    };
    with_parsed(text, item, read)
}

/// sqlparser reads grouping sets only after GROUP BY.
fn grouping(parser: &mut Parser) -> std::result::Result<ast::Expr, ParserError> {
    let form = parser.expect_one_of_keywords(&[Keyword::ROLLUP, Keyword::CUBE, Keyword::GROUPING])?;
    if form == Keyword::GROUPING {
        parser.expect_keyword(Keyword::SETS)?;
    }
    let set = |parser: &mut Parser| {
        if parser.consume_tokens(&[Token::LParen, Token::RParen]) {
            return Ok(Vec::new());
        }
        parser.parse_expr().map(|keys| if let ast::Expr::Tuple(keys) = keys { keys } else { vec![keys] })
    };
    parser.expect_token(&Token::LParen)?;
    let sets = parser.parse_comma_separated0(set, Token::RParen)?;
    parser.expect_token(&Token::RParen)?;
    Ok(match form {
        Keyword::ROLLUP => ast::Expr::Rollup(sets),
        Keyword::CUBE => ast::Expr::Cube(sets),
        _ => ast::Expr::GroupingSets(sets),
    })
}

fn with_parsed<Tree, T>(
    text: &str,
    parse: impl FnOnce(&mut Parser) -> std::result::Result<Tree, ParserError>,
    read: impl FnOnce(&Tree) -> Result<T>,
) -> Result<T> {
    limits::within(text.len(), limits::SQL_BYTES, "bytes of SQL")?;
    let (tokens, end) = tokens(text)?;
    // A chain of operators is as deep as it is long, and sqlparser's tree is dropped by recursion.
    let stack = (2 << 20) + 512 * tokens.len();
    stacker::maybe_grow(stack, stack, || {
        let mut parser =
            Parser::new(&Pipeframe).with_recursion_limit(4 * limits::PLAN_DEPTH).with_tokens_with_locations(tokens);
        let tree = parse(&mut parser).and_then(|tree| match parser.peek_token() {
            next if next.token == Token::EOF => Ok(tree),
            next => parser.expected("the end of the text", next),
        });
        drop(parser);
        read(&tree.map_err(|error| syntax_fault(error, end))?)
    })
}

fn syntax(place: Location, message: &str) -> Fault {
    Fault::at(place, Error::new(ErrorCode::SqlSyntax, format!("{}.", message.trim_end_matches('.'))))
}

fn syntax_fault(error: ParserError, end: Location) -> Fault {
    let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = error else {
        return Error::limit(format!("the SQL is nested more than {} levels deep.", limits::EXPRESSION_DEPTH)).into();
    };
    let placed = message.rsplit_once(" at Line: ").and_then(|(message, place)| {
        let (line, column) = place.split_once(", Column: ")?;
        Some((message, Location::new(line.parse().ok()?, column.parse().ok()?)))
    });
    let (message, place) = placed.unwrap_or((&message, end));
    match message.strip_prefix("Expected: ").and_then(|rest| rest.split_once(", found: ")) {
        Some((wanted, "EOF")) => syntax(place, &format!("expected {wanted}, but the text ends")),
        Some((wanted, found)) => syntax(place, &format!("expected {wanted}, but found {}", shortened(found))),
        None => syntax(place, &shortened(message)),
    }
}

/// The tokens, and where the text ends. sqlparser makes a large token of every space, so it gets the text in pieces.
fn tokens(text: &str) -> Result<(Vec<TokenWithSpan>, Location)> {
    const PIECE: usize = 1 << 16;
    let mut tokens = Tokens::default();
    let (mut rest, mut origin, mut length) = (text, Location::new(1, 1), PIECE);
    while !rest.is_empty() {
        let cut = rest
            .bytes()
            .skip(length)
            .position(|byte| matches!(byte, b' ' | b'\n' | b'\t' | b',' | b'(' | b')' | b'[' | b'+'));
        let cut =
            cut.map(|cut| length + cut).filter(|&cut| !matches!(rest.as_bytes()[cut - 1..=cut], [b'e' | b'E', b'+']));
        let (piece, after) = rest.split_at(cut.unwrap_or(rest.len()));
        let moved = |at: Location| {
            Location::new(
                origin.line + at.line - 1,
                if at.line == 1 { origin.column + at.column - 1 } else { at.column },
            )
        };
        let found = Tokenizer::new(&Pipeframe, piece).tokenize_with_location();
        let ends_in_comment = |found: &Vec<TokenWithSpan>| {
            matches!(found.last().map(|it| &it.token), Some(Token::Whitespace(Whitespace::SingleLineComment { .. })))
        };
        if !after.is_empty() && found.as_ref().map_or(true, ends_in_comment) {
            length = piece.len() * 2;
            continue;
        }
        let found = found.map_err(|error| syntax(moved(error.location), &shortened(&error.message)))?;
        let end = found.last().map_or(origin, |last| moved(last.span.end));
        for TokenWithSpan { token, span } in found {
            tokens.push(token, Span::new(moved(span.start), moved(span.end)))?;
        }
        (rest, origin, length) = (after, end, PIECE);
    }
    Ok((tokens.list, origin))
}

#[derive(Default)]
struct Tokens {
    list: Vec<TokenWithSpan>,
    open_brackets: usize,
}

impl Tokens {
    fn push(&mut self, token: Token, span: Span) -> Result<()> {
        match (self.list.last().map(|last| &last.token), &token) {
            (Some(Token::Whitespace(_)), Token::Whitespace(_)) => return Ok(()),
            (_, Token::LParen | Token::LBracket | Token::LBrace) => self.open_brackets += 1,
            (_, Token::RParen | Token::RBracket | Token::RBrace) => {
                self.open_brackets = self.open_brackets.saturating_sub(1)
            }
            (_, Token::Char(character)) => {
                return Err(syntax(span.start, &format!("the character {character:?} has no meaning here")));
            }
            // `@name` is a parameter, and never PostgreSQL's absolute value.
            (Some(at @ (Token::AtSign | Token::ArrowAt)), Token::Word(word)) => {
                let (follows_less, parameter) = (*at == Token::ArrowAt, Token::Placeholder(format!("@{}", word.value)));
                let start = self.list.pop().map_or(span.start, |at| at.span.start);
                self.list.extend(follows_less.then(|| TokenWithSpan::new(Token::Lt, Span::new(start, start))));
                return self.push(parameter, Span::new(start, span.end));
            }
            _ => {}
        }
        self.list.push(TokenWithSpan::new(token, span));
        let within = limits::within(self.open_brackets, limits::PLAN_DEPTH, "open brackets");
        within
            .and_then(|()| limits::within(self.list.len(), 4 * limits::EXPRESSION_NODES, "words and signs of SQL"))
            .map_err(|error| Fault::at(span.start, error))
    }
}
