//! Where a part of sqlparser's tree begins in the text. Its own `span` walks the whole part, by unguarded recursion.

use sqlparser::ast::{self, SetExpr, TableFactor};
use sqlparser::tokenizer::Location;

use super::outline::as_written;

/// A form whose keyword has no place in the tree begins at its first operand. Line 0 stands for no place.
pub fn start_of(sql: &ast::Expr) -> Location {
    start(Part::Expr(sql))
}

pub fn start_of_body(body: &SetExpr) -> Location {
    start(Part::Body(body))
}

pub fn start_of_table(table: &TableFactor) -> Location {
    start(Part::Table(table))
}

enum Part<'t> {
    Expr(&'t ast::Expr),
    Query(&'t ast::Query),
    Body(&'t SetExpr),
    Table(&'t TableFactor),
    Name(&'t ast::ObjectName),
    At(Location),
    Unknown,
}

fn start(mut part: Part) -> Location {
    loop {
        part = match part {
            Part::Expr(sql) => first_of_expr(sql),
            Part::Query(ast::Query { with: Some(with), .. }) => Part::At(with.with_token.0.span.start),
            Part::Query(query) => Part::Body(&query.body),
            Part::Body(body) => first_of_body(body),
            Part::Table(table) => first_of_table(table),
            Part::Name(name) => {
                name.0.first().and_then(|part| part.as_ident()).map_or(Part::Unknown, |it| Part::At(it.span.start))
            }
            Part::At(place) => return place,
            Part::Unknown => return Location::empty(),
        }
    }
}

fn first_of_expr(sql: &ast::Expr) -> Part<'_> {
    use ast::Expr as E;
    match sql {
        E::Identifier(name) => Part::At(name.span.start),
        E::CompoundIdentifier(path) => path.first().map_or(Part::Unknown, |name| Part::At(name.span.start)),
        E::Value(value) | E::TypedString(ast::TypedString { value, .. }) => Part::At(value.span.start),
        E::Case { case_token: token, .. } | E::Wildcard(token) => Part::At(token.0.span.start),
        E::Function(ast::Function { name, .. }) | E::QualifiedWildcard(name, _) => Part::Name(name),
        E::Exists { subquery, .. } | E::Subquery(subquery) => Part::Query(subquery),
        E::Tuple(items) | E::Array(ast::Array { elem: items, .. }) => items.first().map_or(Part::Unknown, Part::Expr),
        E::GroupingSets(sets) | E::Cube(sets) | E::Rollup(sets) => {
            sets.iter().flatten().next().map_or(Part::Unknown, Part::Expr)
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
        | E::Overlay { expr, .. } => Part::Expr(expr),
        _ => Part::Unknown,
    }
}

fn first_of_body(body: &SetExpr) -> Part<'_> {
    match body {
        SetExpr::Select(select) => Part::At(select.select_token.0.span.start),
        SetExpr::Query(query) => Part::Body(&query.body),
        SetExpr::SetOperation { left, .. } => Part::Body(left),
        SetExpr::Values(values) => {
            values.rows.first().map_or(Part::Unknown, |row| Part::At(row.opening_token.0.span.start))
        }
        SetExpr::Insert(ast::Statement::Insert(ast::Insert { insert_token: token, .. }))
        | SetExpr::Update(ast::Statement::Update(ast::Update { update_token: token, .. }))
        | SetExpr::Delete(ast::Statement::Delete(ast::Delete { delete_token: token, .. }))
        | SetExpr::Merge(ast::Statement::Merge(ast::Merge { merge_token: token, .. })) => Part::At(token.0.span.start),
        _ => Part::Unknown,
    }
}

fn first_of_table(table: &TableFactor) -> Part<'_> {
    match table {
        TableFactor::Table { name, .. } | TableFactor::Function { name, .. } => Part::Name(name),
        TableFactor::Derived { subquery, .. } => Part::Query(subquery),
        TableFactor::NestedJoin { table_with_joins, .. } => Part::Table(as_written(table_with_joins).0),
        TableFactor::UNNEST { array_exprs, .. } => array_exprs.first().map_or(Part::Unknown, Part::Expr),
        TableFactor::TableFunction { expr, .. } => Part::Expr(expr),
        TableFactor::Pivot { table, .. } | TableFactor::Unpivot { table, .. } => Part::Table(table),
        _ => Part::Unknown,
    }
}
