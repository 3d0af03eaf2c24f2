//! The verbs that turn columns into rows, open nested values, and stack frames.

use std::collections::HashSet;

use crate::ast::expr::Expr;
use crate::bind::check::Checker;
use crate::bind::decorrelate::unite;
use crate::bind::frame::{Context, Field, Frame, Origin, Shape};
use crate::error::quoted;
use crate::functions::coerce::unify;
use crate::logical::plan::{Plan, Step, define};
use crate::logical::typed::{ColumnId, Op, Typed};
use crate::types::{DataType, Name};
use crate::{Error, Result, limits};

pub fn explode(input: &Shape, name: &Name) -> Result<Shape> {
    let list = input.fields.find(name)?.column.clone();
    let item_type = match &list.data_type {
        DataType::List(item) => (**item).clone(),
        DataType::Null => return Ok(input.clone()),
        found => {
            return Err(
                Error::type_mismatch(format!("column {} must be a List, but is {found}.", quoted(name))).about(name)
            );
        }
    };
    let item = ColumnId::fresh();
    let fields = replaced(input, name, vec![Field::new(name.clone(), Typed::column(item, item_type))]);
    input.with(input.plan.clone().then(Step::Explode { list, item }), fields)
}

pub fn unnest(input: &Shape, name: &Name) -> Result<Shape> {
    let column = &input.fields.find(name)?.column;
    let DataType::Struct(parts) = &column.data_type else {
        return Err(Error::type_mismatch(format!(
            "column {} must be a Struct, but is {}.",
            quoted(name),
            column.data_type
        )));
    };
    let mut definitions = Vec::new();
    let part = |(position, (name, data_type)): (usize, &(Name, DataType))| {
        Field::new(
            name.clone(),
            define(&mut definitions, Typed::new(Op::Field(position), vec![column.clone()], data_type.clone())),
        )
    };
    let fields = replaced(input, name, parts.iter().enumerate().map(part).collect());
    input.with(input.plan.clone().extend(definitions), fields)
}

fn replaced(input: &Shape, name: &Name, mut by: Vec<Field>) -> Vec<Field> {
    input
        .fields
        .iter()
        .flat_map(|field| if field.name == *name { std::mem::take(&mut by) } else { vec![field.clone()] })
        .collect()
}

/// All rows for the first column of `on`, then all for the next.
pub fn unpivot(input: &Shape, index: &[Name], on: Option<&[Name]>, (variable, value): &(Name, Name)) -> Result<Shape> {
    let find = |names: &[Name]| names.iter().map(|name| input.fields.find(name)).collect::<Result<Vec<_>>>();
    let kept: HashSet<&Name> = index.iter().collect();
    let on = on.map_or_else(|| Ok(input.fields.iter().filter(|field| !kept.contains(&field.name)).collect()), find)?;
    if on.is_empty() {
        return Err(Error::invalid("there is no column to turn into rows. Name at least one in `on`."));
    }
    limits::within(on.len() * index.len(), limits::EXPRESSION_NODES, "pairs of an index column and a column of `on`")?;
    let values = unify(on.iter().map(|field| field.column.clone()).collect())
        .map_err(|error| error.at("the columns of `on`"))?;
    let mut columns = Vec::new();
    let mut fields: Vec<Field> = find(index)?
        .into_iter()
        .map(|field| Field::new(field.name.clone(), unite(&mut columns, vec![field.column.clone(); on.len()])))
        .collect();
    fields.push(Field::new(
        variable.clone(),
        unite(&mut columns, on.iter().map(|field| Typed::text(&field.name)).collect()),
    ));
    fields.push(Field::new(value.clone(), unite(&mut columns, values)));
    Shape::unsorted(Plan::new(Step::Union(columns), vec![input.plan.clone(); on.len()]), fields)
}

/// Columns are matched by name, and come in the first frame's order.
pub fn concat<'a>(first: &'a Shape, others: impl Iterator<Item = &'a Shape>) -> Result<Shape> {
    let frames: Vec<&Shape> = [first].into_iter().chain(others).collect();
    for (position, frame) in frames.iter().enumerate().skip(1) {
        for (has, lacks, number) in [(first, *frame, position + 1), (*frame, first, 1)] {
            for field in has.fields.iter() {
                lacks.fields.find(&field.name).map_err(|error| {
                    error.at(format_args!("frame {number}")).hint("All frames need the same columns.")
                })?;
            }
        }
    }
    let mut columns = Vec::new();
    let united = |field: &Field| {
        let values =
            frames.iter().map(|frame| Ok(frame.fields.find(&field.name)?.column.clone())).collect::<Result<_>>()?;
        let values = unify(values).map_err(|error| error.in_column(&field.name))?;
        Ok(Field::new(field.name.clone(), unite(&mut columns, values)))
    };
    let fields = first.fields.iter().map(united).collect::<Result<_>>()?;
    Shape::unsorted(Plan::new(Step::Union(columns), frames.iter().map(|frame| frame.plan.clone()).collect()), fields)
}

pub fn values(input: &Shape, names: &[Name], rows: &[Vec<Expr>], context: Context) -> Result<Shape> {
    let mut checker = Checker::new(input, context).plain("VALUES");
    let mut columns = Vec::new();
    let field = |(position, name): (usize, &Name)| {
        let values = rows.iter().map(|row| checker.check(&row[position])).collect::<Result<_>>()?;
        Ok(Field::new(name.clone(), unite(&mut columns, unify(values).map_err(|error| error.at(name))?)))
    };
    let fields = names.iter().enumerate().map(field).collect::<Result<_>>()?;
    Shape::unsorted(Plan::new(Step::Union(columns), vec![checker.finish(input.plan.clone())?; rows.len()]), fields)
}

/// Columns are matched by position, and have the types of `working`.
pub fn recursive(first: &Shape, working: &Frame, step: &Shape, distinct: bool) -> Result<Shape> {
    let Origin::Source(table) = &working.origin else { return Err(Error::internal("a working table is a source")) };
    let mut columns = Vec::new();
    let field = |(position, own): (usize, &Field)| {
        let values = [first, step].map(|shape| shape.fields[position].column.clone().converted(own.data_type()));
        Field::new(own.name.clone(), unite(&mut columns, values.to_vec()))
    };
    let fields = working.shape.fields.iter().enumerate().map(field).collect();
    Shape::unsorted(
        Plan::new(
            Step::Recursion { columns, working: table.clone(), distinct },
            vec![first.plan.clone(), step.plan.clone()],
        ),
        fields,
    )
}
