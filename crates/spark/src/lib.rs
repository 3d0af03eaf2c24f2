//! Prints a checked plan as Spark SQL that means the same, or tells why there is none. It does no I/O.
//!
//! The text holds no name of the user's: sources arrive as `s0`, `s1` and so on, and results leave as `r0`, `r1`. It counts
//! on the settings that `src/spark/session.ts` makes, ANSI mode and UTC above all.

mod casts;
mod expr;
mod formats;
mod joins;
mod nested;
mod numbers;
mod patterns;
mod reductions;
mod sql;
mod steps;
mod text;
mod time;
mod types;
mod windows;
mod written;

use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::logical::display;
use pipeframe_plan::logical::needs::{Demand, Needs};
use pipeframe_plan::logical::plan::{Plan, Step};
use pipeframe_plan::logical::source::TableSource;
use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::optimizer::{Settings, optimize};
use pipeframe_plan::protocol::request::SparkGoal;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::{Error, Result};

use self::sql::{listed, name_of};
use self::steps::SparkPrinter;
pub use self::types::carried;

/// A source whose steps run on the cluster.
#[derive(Debug)]
pub enum Remote {
    /// Rows that are there, as a relation that only JS reads.
    Relation { encoded: String, description: String },
    /// Rows that are sent there with each query. The source has the frame's own column ids.
    Upload(Frame),
}

impl TableSource for Remote {
    fn describe(&self) -> String {
        match self {
            Self::Relation { description, .. } => format!("{description} on Spark"),
            Self::Upload(_) => "rows uploaded to Spark".to_owned(),
        }
    }

    fn unreadable(&self) -> Error {
        Error::unsupported("the rows of this frame are on Spark, where only async terminals run. Collect it first.")
    }
}

pub struct Statement {
    pub sql: String,
    /// The inputs, each with the name by which the SQL reads it.
    pub sources: Vec<(String, StatementInput)>,
}

pub enum StatementInput {
    Relation(String),
    /// These columns of a local plan, each as its `carried` type, and then the rows' numbers.
    Local {
        plan: Plan,
        columns: Vec<Typed>,
    },
}

/// `fold` gives the value of a constant. For `Rows`, the result has the frame's `columns_to_hold`.
pub fn statement(frame: &Frame, goal: SparkGoal, fold: &dyn Fn(&Typed) -> Result<Scalar>) -> Result<Statement> {
    let columns = match goal {
        SparkGoal::Rows => frame.columns_to_hold(),
        SparkGoal::Count => Vec::new(),
        _ => frame.shape.fields.iter().map(|field| field.column.clone()).collect(),
    };
    let wanted = Needs::reading(&columns, goal != SparkGoal::Count);
    let plan = optimized(frame.runnable()?, &wanted, fold);
    let demand = Demand::new(&plan, &wanted);

    let mut printer = SparkPrinter::new(&plan, &demand);
    let last = printer.relation(&plan)?;
    let result = |(position, column): (usize, &Typed)| {
        let (value, own) = (name_of(column.as_column().expect("a field is a column")), &column.data_type);
        let value = match goal {
            SparkGoal::Parquet => written::in_parquet(&value, own)?,
            SparkGoal::Csv { escapes_formulas } if columns.len() == 1 => {
                written::alone_in_csv(&written::in_csv(&value, own, escapes_formulas)?)
            }
            SparkGoal::Csv { escapes_formulas } => written::in_csv(&value, own, escapes_formulas)?,
            SparkGoal::Rows | SparkGoal::Count => value,
        };
        Ok(format!("{value} AS r{position}"))
    };
    let results = match goal {
        SparkGoal::Count => "count(*) AS r0".to_owned(),
        _ => sql::select_list(columns.iter().enumerate().map(result).collect::<Result<Vec<_>>>()?),
    };
    let steps = listed(printer.queries.iter().enumerate().map(|(at, query)| format!("\nq{at} AS ({query})")));
    Ok(Statement {
        sql: format!("WITH {steps}\nSELECT {results} FROM {}{}", last.name, sql::order_clause(last.order.as_deref())),
        sources: printer.sources,
    })
}

/// The plan that would be printed for Spark, as text, if the frame has a source there.
pub fn explain(frame: &Frame, fold: &dyn Fn(&Typed) -> Result<Scalar>) -> Option<String> {
    let (plan, columns) = (&frame.shape.plan, frame.columns_to_hold());
    plan.has_step(|step| remote_table(step).is_some()).then(|| {
        let plan = optimized(plan, &Needs::reading(&columns, true), fold);
        display::Printer::new(&plan, &columns).plan(&plan)
    })
}

fn optimized(plan: &Plan, wanted: &Needs, fold: &dyn Fn(&Typed) -> Result<Scalar>) -> Plan {
    // The optimizer leaves long and nested constants to the engine, but Spark cannot spell every function that makes one.
    let mut folded = |node: &Typed| {
        let value = (node.is_constant() && node.as_literal().is_none()).then(|| fold(node).ok())??;
        Some(Typed::literal(value, node.data_type.clone()))
    };
    let plan = plan.rebuild(|node, inputs| Plan::new(node.step.replace(&mut folded), inputs));
    optimize(&plan, wanted, &Settings { evaluate: fold, is_remote: true, skip: &[], force: &[] }).plan
}

fn remote_table(step: &Step) -> Option<&Remote> {
    let Step::Source { table, .. } = step else { return None };
    (&**table as &dyn std::any::Any).downcast_ref()
}

/// The error for `what`, which Spark does not run.
fn unsupported(what: impl std::fmt::Display, reason: &str) -> Error {
    Error::unsupported(format!("{what} does not run on Spark: {reason}"))
}
