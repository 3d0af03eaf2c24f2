//! From text to sqlparser's tree, within our limits.

use sqlparser::ast::{self, Ident};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Location, Token, TokenWithSpan};

use super::dialect::Pipeframe;
use super::outline::{Outline, outlined};
use super::watch::{ParserGuard, Stop};
use super::{Result, SqlError};
use crate::error::shortened;
use crate::{Error, ErrorCode, limits};

/// An expression on its own, which may also be what only a select list, GROUP BY or ORDER BY holds.
pub struct StandaloneExpr {
    pub expr: ast::Expr,
    pub alias: Option<Ident>,
    pub descending: Option<bool>,
    pub nulls_first: Option<bool>,
}

/// Other statements never reach sqlparser, whose grammar for them has no guard against deep nesting.
pub fn with_query<T>(text: &str, read: impl FnOnce(&ast::Query, usize) -> Result<T>) -> Result<T> {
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
        |start: &Location| SqlError::at(*start, Error::unsupported("only queries are run: SELECT, WITH and VALUES."));
    with_parsed(text, query, |query, tokens| read(query.as_ref().map_err(only_queries)?, tokens))
}

pub fn with_item<T>(text: &str, read: impl FnOnce(&StandaloneExpr, usize) -> Result<T>) -> Result<T> {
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
        Ok(StandaloneExpr { expr, alias, descending, nulls_first: nulls.map(|place| place == Keyword::FIRST) })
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

/// `read` gets the tree and the number of tokens.
fn with_parsed<Tree, T>(
    text: &str,
    parse: impl Fn(&mut Parser) -> std::result::Result<Tree, ParserError>,
    read: impl FnOnce(&Tree, usize) -> Result<T>,
) -> Result<T> {
    limits::within(text.len(), limits::SQL_BYTES, "bytes of SQL")?;
    let (tokens, end) = super::tokens::tokens(text)?;
    let (outline, mut tokens) = outlined(tokens)?;
    // How deep forms without brackets go is known only by parsing, so a parser that runs short begins again with more.
    let (reserve, mut spare) = (reserve_for(outline), (512 << 10) + BRACKET_BYTES * outline.levels);
    let tree = loop {
        match stacker::maybe_grow(reserve + spare, reserve + spare, || attempt(&mut tokens, reserve, &parse)) {
            Ok(tree) => break tree.map_err(|error| syntax_fault(error, end))?,
            Err(Stop::OutOfStack) => spare = (spare * 2).max(spare.min(64 << 20) * 8),
            Err(Stop::TooDeep) => return Err(too_deep()),
            Err(Stop::TooMuchRereading) => {
                return Err(Error::limit("the SQL nests too many forms that can be read in two ways.").into());
            }
        }
    };
    drop(tokens);
    stacker::maybe_grow(reserve, reserve + spare, move || {
        let result = limits::with_stack_for_nodes(outline.tokens, || read(&tree, outline.tokens));
        drop(tree);
        result
    })
}

/// The stack that sqlparser takes for one bracket, and for one JOIN that waits for its ON. Its frames in a debug build,
/// which are the larger ones, add up to 240 kB and 59 kB.
const BRACKET_BYTES: usize = 256 << 10;
const JOIN_BYTES: usize = 64 << 10;

/// The stack for the recursion in which sqlparser calls no hook of the dialect. Its own guard leaves too little.
fn reserve_for(Outline { tokens, levels, joins }: Outline) -> usize {
    // A chain of operators is as deep as it is long, and the tree is dropped by recursion, after an error too.
    let dropping = 256 * tokens;
    (512 << 10) + dropping + BRACKET_BYTES * levels + JOIN_BYTES * joins
}

fn attempt<Tree>(
    tokens: &mut Vec<TokenWithSpan>,
    reserve: usize,
    parse: impl Fn(&mut Parser) -> std::result::Result<Tree, ParserError>,
) -> std::result::Result<std::result::Result<Tree, ParserError>, Stop> {
    let dialect = Pipeframe { watch: ParserGuard::new(tokens, reserve) };
    let mut parser = Parser::new(&dialect)
        .with_recursion_limit(4 * limits::PLAN_DEPTH)
        .with_tokens_with_locations(std::mem::take(tokens));
    let tree = parse(&mut parser).and_then(|tree| match parser.peek_token() {
        // A parser that has read nothing has refused the whole text.
        next if next.token == Token::EOF || parser.index() == 0 => Ok(tree),
        next => parser.expected("the end of the text", next),
    });
    *tokens = parser.into_tokens();
    dialect.watch.stop().map_or(Ok(tree), Err)
}

fn too_deep() -> SqlError {
    Error::limit(format!("the SQL is nested more than {} levels deep.", limits::EXPRESSION_DEPTH)).into()
}

pub fn syntax(place: Location, message: &str) -> SqlError {
    SqlError::at(place, Error::new(ErrorCode::SqlSyntax, format!("{}.", message.trim_end_matches('.'))))
}

fn syntax_fault(error: ParserError, end: Location) -> SqlError {
    let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = error else {
        return too_deep();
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
