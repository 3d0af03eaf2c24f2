//! PostgreSQL's grammar, with a few forms of other systems and without operators of the user's own.

use std::any::TypeId;

use sqlparser::ast::{DataType, Expr, UnaryOperator};
use sqlparser::dialect::{Dialect, PostgreSqlDialect, Precedence};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

use super::watch::ParserGuard;

#[derive(Debug, Default)]
pub struct Pipeframe {
    pub watch: ParserGuard,
}

const POSTGRES: PostgreSqlDialect = PostgreSqlDialect {};

macro_rules! supports {
    ($($feature:ident)*) => {
        $(fn $feature(&self) -> bool {
            true
        })*
    };
}

impl Dialect for Pipeframe {
    fn dialect(&self) -> TypeId {
        TypeId::of::<PostgreSqlDialect>()
    }

    fn is_delimited_identifier_start(&self, character: char) -> bool {
        character == '"'
    }

    fn is_identifier_start(&self, character: char) -> bool {
        POSTGRES.is_identifier_start(character) && !character.is_whitespace()
    }

    fn is_identifier_part(&self, character: char) -> bool {
        POSTGRES.is_identifier_part(character) && !character.is_whitespace()
    }

    fn is_reserved_for_identifier(&self, keyword: Keyword) -> bool {
        POSTGRES.is_reserved_for_identifier(keyword) || !self.watch.may_go_back()
    }

    fn is_table_alias(&self, keyword: &Keyword, parser: &mut Parser) -> bool {
        POSTGRES.is_table_alias(keyword, parser)
    }

    fn is_interval_qualifier(&self, keyword: Keyword) -> bool {
        POSTGRES.is_interval_qualifier(keyword) || matches!(keyword, Keyword::WEEK | Keyword::QUARTER)
    }

    fn is_custom_type_typed_string(&self, keyword: Keyword, qualified: bool) -> bool {
        POSTGRES.is_custom_type_typed_string(keyword, qualified)
    }

    /// sqlparser would read the `FROM` of `a + FROM t` as a column, and binds two prefixes otherwise than PostgreSQL.
    fn parse_prefix(&self, parser: &mut Parser) -> Option<Result<Expr, ParserError>> {
        use Keyword::{
            AND, AS, ELSE, END, EXCEPT, FROM, GROUP, HAVING, INTERSECT, LIMIT, ON, OR, ORDER, SELECT, THEN, UNION,
            WHEN, WHERE,
        };
        if let Err(stopped) = self.watch.operand(parser) {
            return Some(Err(stopped));
        }
        let next = parser.peek_token().token;
        let mut unary = |op, binds: Precedence| {
            parser.advance_token();
            parser.parse_subexpr(self.prec_value(binds)).map(|operand| Expr::UnaryOp { op, expr: Box::new(operand) })
        };
        let word = match next {
            Token::Word(word) => word,
            Token::Minus => return Some(unary(UnaryOperator::Minus, Precedence::Caret)),
            Token::Tilde => return Some(unary(UnaryOperator::BitwiseNot, Precedence::PgOther)),
            _ => return None,
        };
        let is_reserved = matches!(
            word.keyword,
            AND | AS
                | ELSE
                | END
                | EXCEPT
                | FROM
                | GROUP
                | HAVING
                | INTERSECT
                | LIMIT
                | ON
                | OR
                | ORDER
                | SELECT
                | THEN
                | UNION
                | WHEN
                | WHERE
        );
        (is_reserved && parser.get_current_token().token != Token::Period)
            .then(|| parser.expected_ref("an expression", parser.peek_token_ref()))
    }

    fn parse_data_type(&self, parser: &mut Parser) -> Option<Result<DataType, ParserError>> {
        if self.watch.is_probing() {
            return Some(Ok(DataType::Unspecified));
        }
        self.watch.step(parser).err().map(Err)
    }

    fn get_next_precedence(&self, parser: &Parser) -> Option<Result<u8, ParserError>> {
        self.watch.step(parser).err().map(Err).or_else(|| POSTGRES.get_next_precedence(parser))
    }

    fn prec_value(&self, precedence: Precedence) -> u8 {
        POSTGRES.prec_value(precedence)
    }

    fn supports_string_literal_column_alias(&self, _: bool) -> bool {
        false
    }

    fn supports_string_literal_table_alias(&self, _: bool) -> bool {
        false
    }

    fn supports_left_associative_joins_without_parens(&self) -> bool {
        false
    }

    supports! {
        allow_extract_custom allow_extract_single_quotes supports_array_typedef_with_brackets supports_bitwise_shift_operators
        supports_comma_separated_trim supports_cte_materialization supports_dictionary_syntax supports_empty_projections
        supports_filter_during_aggregation supports_group_by_expr supports_in_empty_list supports_match_against
        supports_order_by_using_operator supports_nested_comments supports_notnull_operator supports_numeric_literal_underscores supports_select_wildcard_exclude
        supports_string_escape_constant supports_struct_literal supports_tilde_like_match_operator supports_unicode_string_literal
        supports_window_function_null_treatment_arg
    }
}
