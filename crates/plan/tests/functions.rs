//! The definitions of functions: their names, their stored form, what they say of failure and null, and lambdas.

use std::collections::BTreeSet;

use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::functions::typed::{ColumnId, Combine, Op, Typed};
use pipeframe_plan::functions::{Aggregate, Function, Operator, Positional, call};
use pipeframe_plan::logical::display::Printer;
use pipeframe_plan::sql;
use pipeframe_plan::types::DataType;

fn column(data_type: DataType) -> Typed {
    Typed::column(ColumnId::fresh(), data_type)
}

#[test]
fn no_two_functions_share_a_name() {
    let signatures = Function::all()
        .map(Function::signature)
        .chain(Aggregate::ALL.iter().map(|it| it.signature()))
        .chain(Positional::ALL.iter().map(|it| it.signature()));
    let mut seen = BTreeSet::new();
    for signature in signatures {
        for name in [&signature.name].into_iter().chain(signature.aliases) {
            assert!(seen.insert(*name), "{name}");
        }
    }
}

#[test]
fn the_manual_lists_exactly_the_functions_that_sql_knows() {
    let manual = include_str!("../../../docs/sql.md");
    let section = manual.split("\n## ").find(|section| section.starts_with("Functions")).unwrap();
    let rows = section.lines().filter(|line| line.starts_with('|'));
    let code = rows.flat_map(|row| row.split('`').skip(1).step_by(2));
    let listed: BTreeSet<&str> = code.filter(|name| name.starts_with(char::is_alphabetic)).collect();
    // The manual has these two among the forms with a syntax of their own.
    let known: BTreeSet<&str> = sql::function_names().filter(|name| !["substring", "trim"].contains(name)).collect();
    assert_eq!(Vec::from_iter(listed.symmetric_difference(&known)), Vec::<&&str>::new());
}

#[test]
fn a_function_is_stored_by_its_name_alone_and_ordered_as_declared() {
    assert_eq!(serde_json::to_string(&Function::StrLength).unwrap(), r#""StrLength""#);
    for function in Function::all() {
        assert_eq!(serde_json::from_str::<Function>(&format!("\"{function:?}\"")).unwrap(), function);
    }
    assert!(Function::all().is_sorted());
    let error = serde_json::from_str::<Function>(r#""Math""#).unwrap_err().to_string();
    assert!(error.starts_with("unknown variant `Math`, expected one of `Abs`, `Sign`"), "{error}");
}

#[test]
fn failure_may_depend_on_the_arguments() {
    let (text, integer) = (column(DataType::String), column(DataType::Int64));
    for (function, args, can_fail, can_refuse) in [
        (Function::Abs, vec![column(DataType::Float64)], false, false),
        (Function::Abs, vec![integer.clone()], true, false),
        (Function::StrMatches, vec![text.clone(), Typed::text("a+")], false, false),
        (Function::StrMatches, vec![text.clone(), text.clone()], true, true),
        (Function::StrSlice, vec![text.clone(), integer.clone(), Typed::integer(2)], false, false),
        (Function::StrSlice, vec![text, integer.clone(), integer], true, true),
    ] {
        let traits = call(function, args).unwrap().traits;
        assert_eq!((traits.can_fail, traits.can_refuse), (can_fail, can_refuse), "{function:?}");
    }
}

#[test]
fn a_comparison_with_the_items_of_a_list_is_a_lambda() {
    let schema = vec![("sizes".into(), DataType::list(DataType::Int64)), ("x".into(), DataType::Int64)];
    let frame = Frame::placeholder("a table", schema).unwrap();
    let columns: Vec<Typed> = frame.shape.fields.iter().map(|field| field.column.clone()).collect();
    let any = || call(Function::ListAny, [&columns[..], &[Typed::text("<")]].concat()).unwrap();
    assert_eq!(
        Printer::new(&frame.shape.plan, &columns).expr(&any()),
        "any_item(sizes, x, (item, value1) -> value1 < item)"
    );
    assert_eq!(any(), any());
}

#[test]
fn a_lambda_of_constants_is_constant_but_its_body_is_not() {
    let list = call(Function::List, vec![Typed::integer(1)]).unwrap();
    let contains = call(Function::ListContains, vec![list, Typed::integer(2)]).unwrap();
    assert!(contains.is_constant());
    assert!(!contains.args.last().unwrap().is_constant());
}

#[test]
fn opening_a_lambda_leaves_the_variables_of_one_inside_it() {
    let numbers = DataType::list(DataType::Int64);
    let inner = |list: Typed, outer_value: Typed| {
        let body = Typed::variable(0, DataType::Int64).compare(Operator::Lt, outer_value);
        Typed::lambda(Combine::Any, list, [], body)
    };
    let outer_value = Typed::new(Op::Variable { depth: 1, position: 1 }, Vec::new(), DataType::Int64);
    let body = inner(Typed::variable(0, numbers.clone()), outer_value);
    let outer = Typed::lambda(Combine::Any, column(DataType::list(numbers.clone())), [Typed::integer(1)], body.clone());
    assert_eq!((body.traits.lambdas_needed, outer.traits.lambdas_needed), (1, 0));
    let (item, value) = (column(numbers), column(DataType::Int64));
    assert_eq!(outer.body_over(&[item.clone(), value.clone()]), inner(item, value));
}
