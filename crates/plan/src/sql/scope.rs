//! Names: which column, table or function an identifier means.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use sqlparser::ast::{Ident, ObjectName, ObjectNamePart};

use super::{Binder, Result, SqlError, unsupported};
use crate::ast::expr::{Expr, Key};
use crate::bind::frame::{Field, Fields, Frame};
use crate::error::quoted;
use crate::types::{DataType, Name};
use crate::{Error, ErrorCode};

/// A frame, and what SQL calls its columns. Those names may repeat, which the frame's own cannot.
#[derive(Clone)]
pub struct NamedFrame {
    pub frame: Frame,
    pub columns: Vec<ScopeColumn>,
}

#[derive(Clone)]
pub struct ScopeColumn {
    pub table: Option<Name>,
    pub name: Name,
    /// The column's name in the frame, which may differ from its name in SQL.
    pub field: Name,
    /// Whether only `table.name` reaches it, as after USING.
    pub is_hidden: bool,
}

impl NamedFrame {
    pub fn of(frame: Frame) -> Self {
        Self::named(frame.shape.fields.iter().map(|field| field.name.clone()).collect(), frame)
    }

    /// `names` are those of the frame's columns, in order.
    pub fn named(names: Vec<Name>, frame: Frame) -> Self {
        let column = |(name, field): (Name, &Field)| ScopeColumn {
            table: None,
            name,
            field: field.name.clone(),
            is_hidden: false,
        };
        Self { columns: names.into_iter().zip(frame.shape.fields.iter()).map(column).collect(), frame }
    }
}

/// What the expressions of one query can name.
#[derive(Clone)]
pub struct Scope {
    pub columns: Vec<ScopeColumn>,
    pub fields: Arc<Fields>,
    by_folded_name: HashMap<String, Vec<usize>>,
    /// The select list, for the clauses that come after it. A column of any table goes first.
    pub outputs: Vec<(Name, Expr)>,
    /// The references that were resolved in an enclosing query, so that each is searched for only once.
    found_outside: HashMap<(Option<Ident>, Ident), (u32, ScopeColumn)>,
}

impl Scope {
    /// The relations' frames have no name in common.
    pub fn of<'a>(relations: impl IntoIterator<Item = &'a NamedFrame>) -> Result<Self> {
        let (mut columns, mut fields) = (Vec::<ScopeColumn>::new(), Vec::new());
        let (mut taken, mut previous) = (HashSet::new(), &[][..]);
        for relation in relations {
            columns.extend_from_slice(&relation.columns);
            // A frame that stands twice brings its ids twice, and an expression must tell the two apart.
            taken.extend(previous.iter().map(Field::id));
            previous = &relation.frame.shape.fields;
            let apart = |field: &Field| if taken.contains(&field.id()) { field.with_fresh_id() } else { field.clone() };
            fields.extend(previous.iter().map(apart));
        }
        let mut by_folded_name: HashMap<String, Vec<usize>> = HashMap::new();
        for (position, column) in columns.iter().enumerate() {
            by_folded_name.entry(column.name.to_lowercase()).or_default().push(position);
        }
        Ok(Self {
            columns,
            fields: Fields::new(fields)?,
            by_folded_name,
            outputs: Vec::new(),
            found_outside: HashMap::new(),
        })
    }

    pub fn find(&self, table: Option<&Ident>, name: &Ident) -> Result<Option<&ScopeColumn>> {
        let similar = self
            .by_folded_name
            .get(&name.value.to_lowercase())
            .into_iter()
            .flatten()
            .map(|&position| &self.columns[position]);
        let reached = similar.filter(|column| table.map_or(!column.is_hidden, |table| column.is_of(table)));
        match best_matches(name, reached, |column| &column.name)[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            [first, ..] => {
                let hint = first
                    .table
                    .as_ref()
                    .filter(|_| table.is_none())
                    .map(|table| format!(" Name its table, as in {table}.{}.", name.value));
                let message =
                    format!("more than one column is named {}.{}", quoted(&name.value), hint.unwrap_or_default());
                Err(SqlError::at(name.span.start, Error::invalid(message)))
            }
        }
    }
}

impl ScopeColumn {
    pub fn is_of(&self, table: &Ident) -> bool {
        self.table.as_ref().is_some_and(|own| means(table, own))
    }
}

/// A quoted identifier means exactly its text, and any other that text in any case.
pub fn means(identifier: &Ident, name: &str) -> bool {
    let folded = |text| str::chars(text).flat_map(char::to_lowercase);
    identifier.value == name || (identifier.quote_style.is_none() && folded(&identifier.value).eq(folded(name)))
}

/// The candidates that `identifier` means; of those, only the ones in its own case if there are such.
pub fn best_matches<'a, T>(
    identifier: &Ident,
    candidates: impl IntoIterator<Item = &'a T>,
    name_of: impl Fn(&T) -> &str,
) -> Vec<&'a T> {
    let (exact, others): (Vec<_>, _) = candidates
        .into_iter()
        .filter(|it| means(identifier, name_of(it)))
        .partition(|it| name_of(it) == identifier.value);
    if exact.is_empty() { others } else { exact }
}

pub fn parts(name: &ObjectName) -> Result<Vec<Ident>> {
    let part =
        |part: &ObjectNamePart| part.as_ident().cloned().ok_or_else(|| unsupported(format_args!("the name {name}")));
    name.0.iter().map(part).collect()
}

/// Hands out names that differ from one another and from those it began with.
#[derive(Default)]
pub struct Namer {
    taken: HashSet<Name>,
    last_suffixes: HashMap<Name, usize>,
}

impl Namer {
    pub fn avoiding<'a>(names: impl IntoIterator<Item = &'a Name>) -> Self {
        Self { taken: names.into_iter().cloned().collect(), ..Self::default() }
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// `wanted`, or that with `_1`, `_2` and so on.
    pub fn fresh(&mut self, wanted: &Name) -> Name {
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.last_suffixes.entry(wanted.clone()).or_default();
            *suffix += 1;
            name = format!("{wanted}_{suffix}").into();
        }
        name
    }

    /// `names`, with another for each that repeats an earlier one.
    pub fn distinct(names: &[Name]) -> Vec<Name> {
        let (mut namer, mut seen) = (Self::avoiding(names), HashSet::new());
        names.iter().map(|name| if seen.insert(name) { name.clone() } else { namer.fresh(name) }).collect()
    }
}

impl Binder<'_> {
    /// A column, perhaps after its table and before fields of structs, and its SQL name if no field follows.
    pub(super) fn reference(&mut self, path: &[Ident]) -> Result<(Expr, Option<Name>)> {
        crate::limits::within(
            self.depth + path.len() - 1,
            crate::limits::EXPRESSION_DEPTH + 1,
            "levels of an expression",
        )?;
        let as_written = || self.tables.is_none().then(|| Expr::column(path[0].value.as_str()));
        if let Some(column) = self.item_named(&path[0]).or_else(as_written) {
            return Ok((path[1..].iter().fold(column, |value, field| self.field_of(value, field)), None));
        }
        let mut readings = vec![(None, &path[0], &path[1..])];
        readings.splice(..0, path.get(1).map(|name| (Some(&path[0]), name, &path[2..])));
        for (table, name, fields) in readings {
            if let Some((levels_out, column)) = self.nearest(table, name)? {
                let value = Expr::Column { name: column.field, outer: Some(levels_out).filter(|&levels| levels > 0) };
                let name = fields.last().map_or(column.name, |field| field.value.as_str().into());
                return Ok((fields.iter().fold(value, |value, field| self.field_of(value, field)), Some(name)));
            }
        }
        let outputs = self.scopes.last().into_iter().flat_map(|scope| &scope.outputs).filter(|_| path.len() == 1);
        if let [(_, output)] = best_matches(&path[0], outputs, |(name, _)| name)[..] {
            return self.copy(&output.clone()).map(|output| (output, None));
        }
        Err(self.not_found(path))
    }

    /// The column of the innermost query that has it, and how many queries out that is.
    fn nearest(&mut self, table: Option<&Ident>, name: &Ident) -> Result<Option<(u32, ScopeColumn)>> {
        let Some((own, enclosing)) = self.scopes.split_last_mut() else { return Ok(None) };
        let has_table = |scope: &Scope| table.is_some_and(|it| scope.columns.iter().any(|column| column.is_of(it)));
        match own.find(table, name)? {
            Some(column) => return Ok(Some((0, column.clone()))),
            None if has_table(own) => return Ok(None),
            None => {}
        }
        let key = (table.cloned(), name.clone());
        if let Some(found) = own.found_outside.get(&key) {
            return Ok(Some(found.clone()));
        }
        for (levels_out, scope) in (1..).zip(enclosing.iter().rev()) {
            match scope.find(table, name)? {
                Some(column) => {
                    return Ok(Some(own.found_outside.entry(key).or_insert((levels_out, column.clone())).clone()));
                }
                None if has_table(scope) => break,
                None => {}
            }
        }
        Ok(None)
    }

    fn not_found(&self, path: &[Ident]) -> SqlError {
        let columns = || self.scopes.iter().rev().flat_map(|scope| &scope.columns);
        match path {
            [table, name, ..] if columns().any(|column| column.is_of(table)) => {
                let known = columns().filter(|column| column.is_of(table)).map(|column| &*column.name);
                SqlError::at(name.span.start, Error::not_found("column", &name.value, known))
            }
            [table, _, ..] => self.no_such_table(table),
            _ => {
                let error = Error::not_found("column", &path[0].value, columns().map(|column| &*column.name));
                SqlError::at(
                    path[0].span.start,
                    if path[0].quote_style.is_some() { error.hint("A text goes in single quotes.") } else { error },
                )
            }
        }
    }

    pub(super) fn no_such_table(&self, table: &Ident) -> SqlError {
        let mut known: Vec<&str> = self
            .scopes
            .iter()
            .rev()
            .flat_map(|scope| &scope.columns)
            .filter_map(|column| column.table.as_deref())
            .collect();
        known.dedup();
        let error = Error::new(ErrorCode::ColumnNotFound, format!("FROM has no table {}.", quoted(&table.value)));
        SqlError::at(table.span.start, error.suggest(&table.value, known))
    }

    pub(super) fn field_of(&self, value: Expr, field: &Ident) -> Expr {
        let known = match self.stored_type(&value) {
            Some(DataType::Struct(fields)) => {
                best_matches(field, fields.iter(), |(name, _)| name).first().map(|(name, _)| name.clone())
            }
            _ => None,
        };
        Expr::GetIndexedField {
            expr: Box::new(value),
            key: Key::Field(known.unwrap_or_else(|| field.value.as_str().into())),
        }
    }

    /// The type of a column or of a part of one.
    fn stored_type(&self, value: &Expr) -> Option<&DataType> {
        match value {
            Expr::Column { name, outer } => {
                Some(self.scopes.iter().rev().nth(outer.unwrap_or(0) as usize)?.fields.find(name).ok()?.data_type())
            }
            Expr::GetIndexedField { expr, key } => match (self.stored_type(expr)?, key) {
                (DataType::Struct(fields), Key::Field(wanted)) => {
                    fields.iter().find(|(name, _)| name == wanted).map(|(_, field)| field)
                }
                (DataType::List(item), Key::Index(_)) => Some(item),
                _ => None,
            },
            _ => None,
        }
    }
}
