//! Where a part of sqlparser's tree begins in the text. Its own `span` walks the whole part, by unguarded recursion.

use sqlparser::ast::{self, SetExpr, TableFactor};
use sqlparser::tokenizer::Location;

use super::outline::as_written;

/// A form whose keyword has no place in the tree begins at its first operand. Line 0 stands for no place.
pub fn start_of(sql: &ast::Expr) -> Location {
    start(SyntaxNode::Expr(sql))
}

pub fn start_of_body(body: &SetExpr) -> Location {
    start(SyntaxNode::Body(body))
}

pub fn start_of_table(table: &TableFactor) -> Location {
    start(SyntaxNode::Table(table))
}

enum SyntaxNode<'t> {
    Expr(&'t ast::Expr),
    Query(&'t ast::Query),
    Body(&'t SetExpr),
    Table(&'t TableFactor),
    Name(&'t ast::ObjectName),
    At(Location),
    Unknown,
}

fn start(mut part: SyntaxNode) -> Location {
    loop {
        part = match part {
            SyntaxNode::Expr(sql) => first_of_expr(sql),
            SyntaxNode::Query(ast::Query { with: Some(with), .. }) => SyntaxNode::At(with.with_token.0.span.start),
            SyntaxNode::Query(query) => SyntaxNode::Body(&query.body),
            SyntaxNode::Body(body) => first_of_body(body),
            SyntaxNode::Table(table) => first_of_table(table),
            SyntaxNode::Name(name) => name
                .0
                .first()
                .and_then(|part| part.as_ident())
                .map_or(SyntaxNode::Unknown, |it| SyntaxNode::At(it.span.start)),
            SyntaxNode::At(place) => return place,
            SyntaxNode::Unknown => return Location::empty(),
        }
    }
}

fn first_of_expr(sql: &ast::Expr) -> SyntaxNode<'_> {
    use ast::Expr as E;
    match sql {
        E::Identifier(name) => SyntaxNode::At(name.span.start),
        E::CompoundIdentifier(path) => path.first().map_or(SyntaxNode::Unknown, |name| SyntaxNode::At(name.span.start)),
        E::Value(value) | E::TypedString(ast::TypedString { value, .. }) => SyntaxNode::At(value.span.start),
        E::Case { case_token: token, .. } | E::Wildcard(token) => SyntaxNode::At(token.0.span.start),
        E::Function(ast::Function { name, .. }) | E::QualifiedWildcard(name, _) => SyntaxNode::Name(name),
        E::Exists { subquery, .. } | E::Subquery(subquery) => SyntaxNode::Query(subquery),
        E::Tuple(items) | E::Array(ast::Array { elem: items, .. }) => {
            items.first().map_or(SyntaxNode::Unknown, SyntaxNode::Expr)
        }
        E::GroupingSets(sets) | E::Cube(sets) | E::Rollup(sets) => {
            sets.iter().flatten().next().map_or(SyntaxNode::Unknown, SyntaxNode::Expr)
        }
        E::Trim { trim_what: Some(expr), .. }
        | E::Trim { expr, .. }
        | E::BinaryOp { left: expr, .. }
        | E::AnyOp { left: expr, .. }
        | E::AllOp { left: expr, .. }
        | E::CompoundFieldAccess { root: expr, .. }
        | E::AtTimeZone { timestamp: expr, .. }
        | E::JsonAccess { value: expr, .. }
        | E::Prefixed { value: expr, .. }
        | E::Interval(ast::Interval { value: expr, .. })
        | E::MemberOf(ast::MemberOf { value: expr, .. })
        | E::Nested(expr)
        | E::IsFalse(expr)
        | E::IsNotFalse(expr)
        | E::IsTrue(expr)
        | E::IsNotTrue(expr)
        | E::IsNull(expr)
        | E::IsNotNull(expr)
        | E::IsUnknown(expr)
        | E::IsNotUnknown(expr)
        | E::IsDistinctFrom(expr, _)
        | E::IsNotDistinctFrom(expr, _)
        | E::IsJson { expr, .. }
        | E::IsNormalized { expr, .. }
        | E::In { expr, .. }
        | E::Between { expr, .. }
        | E::Like { expr, .. }
        | E::ILike { expr, .. }
        | E::RLike { expr, .. }
        | E::SimilarTo { expr, .. }
        | E::UnaryOp { expr, .. }
        | E::Cast { expr, .. }
        | E::Convert { expr, .. }
        | E::Collate { expr, .. }
        | E::Ceil { expr, .. }
        | E::Floor { expr, .. }
        | E::Extract { expr, .. }
        | E::Position { expr, .. }
        | E::Substring { expr, .. }
        | E::Overlay { expr, .. } => SyntaxNode::Expr(expr),
        _ => SyntaxNode::Unknown,
    }
}

fn first_of_body(body: &SetExpr) -> SyntaxNode<'_> {
    match body {
        SetExpr::Select(select) => SyntaxNode::At(select.select_token.0.span.start),
        SetExpr::Query(query) => SyntaxNode::Body(&query.body),
        SetExpr::SetOperation { left, .. } => SyntaxNode::Body(left),
        SetExpr::Values(values) => {
            values.rows.first().map_or(SyntaxNode::Unknown, |row| SyntaxNode::At(row.opening_token.0.span.start))
        }
        SetExpr::Insert(ast::Statement::Insert(ast::Insert { insert_token: token, .. }))
        | SetExpr::Update(ast::Statement::Update(ast::Update { update_token: token, .. }))
        | SetExpr::Delete(ast::Statement::Delete(ast::Delete { delete_token: token, .. }))
        | SetExpr::Merge(ast::Statement::Merge(ast::Merge { merge_token: token, .. })) => {
            SyntaxNode::At(token.0.span.start)
        }
        _ => SyntaxNode::Unknown,
    }
}

fn first_of_table(table: &TableFactor) -> SyntaxNode<'_> {
    match table {
        TableFactor::Table { name, .. } | TableFactor::Function { name, .. } => SyntaxNode::Name(name),
        TableFactor::Derived { subquery, .. } => SyntaxNode::Query(subquery),
        TableFactor::NestedJoin { table_with_joins, .. } => SyntaxNode::Table(as_written(table_with_joins).0),
        TableFactor::UNNEST { array_exprs, .. } => array_exprs.first().map_or(SyntaxNode::Unknown, SyntaxNode::Expr),
        TableFactor::TableFunction { expr, .. } => SyntaxNode::Expr(expr),
        TableFactor::Pivot { table, .. } | TableFactor::Unpivot { table, .. } => SyntaxNode::Table(table),
        _ => SyntaxNode::Unknown,
    }
}
