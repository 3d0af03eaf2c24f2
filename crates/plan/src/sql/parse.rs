//! From text to sqlparser's tree, within our limits.

use sqlparser::ast::{self, Ident};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Location, Token};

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

/// Other statements never reach sqlparser, whose grammar for them has no guard against deep nesting.
pub fn with_query<T>(text: &str, read: impl FnOnce(&ast::Query) -> Result<T>) -> Result<T> {
    use Keyword::{
        ALTER, ANALYZE, ATTACH, BEGIN, CALL, COMMIT, COPY, CREATE, DELETE, DESCRIBE, DROP, EXPLAIN, GRANT, INSERT,
        INSTALL, LOAD, MERGE, PRAGMA, REVOKE, ROLLBACK, SET, SHOW, TABLE, TRUNCATE, UPDATE, USE, VACUUM,
    };
    const STATEMENTS: [Keyword; 27] = [
        ALTER, ANALYZE, ATTACH, BEGIN, CALL, COMMIT, COPY, CREATE, DELETE, DESCRIBE, DROP, EXPLAIN, GRANT, INSERT,
        INSTALL, LOAD, MERGE, PRAGMA, REVOKE, ROLLBACK, SET, SHOW, TABLE, TRUNCATE, UPDATE, USE, VACUUM,
    ];
    let query = |parser: &mut Parser| {
        if parser.peek_one_of_keywords(&STATEMENTS).is_some() {
            return Ok(Err(parser.peek_token().span.start));
        }
        let query = parser.parse_query()?;
        while parser.consume_token(&Token::SemiColon) {}
        Ok(Ok(query))
    };
    let only_queries =
        |start: &Location| Fault::at(*start, Error::unsupported("only queries are run: SELECT, WITH and VALUES."));
    with_parsed(text, query, |query| read(query.as_ref().map_err(only_queries)?))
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
    let (tokens, end) = super::tokens::tokens(text)?;
    // A chain of operators is as deep as it is long, and sqlparser's tree is dropped by recursion.
    let joins =
        tokens.iter().filter(|it| matches!(&it.token, Token::Word(word) if word.keyword == Keyword::JOIN)).count();
    // It also calls itself for each JOIN that waits for its ON, with large frames and no guard.
    let stack = (2 << 20) + 512 * tokens.len() + (32 << 10) * joins;
    limits::within(joins, limits::PLAN_SIZE / 10, "joins")?;
    stacker::maybe_grow(stack, stack, || {
        let mut parser =
            Parser::new(&Pipeframe).with_recursion_limit(4 * limits::PLAN_DEPTH).with_tokens_with_locations(tokens);
        let tree = parse(&mut parser).and_then(|tree| match parser.peek_token() {
            // A parser that has read nothing has refused the whole text.
            next if next.token == Token::EOF || parser.index() == 0 => Ok(tree),
            next => parser.expected("the end of the text", next),
        });
        drop(parser);
        read(&tree.map_err(|error| syntax_fault(error, end))?)
    })
}

pub fn syntax(place: Location, message: &str) -> Fault {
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
