//! The fast path of `prepare`: a plan whose steps each look at one row, compiled once and run on the calling thread.

use std::collections::BTreeSet;

use pipeframe_plan::bind::frame::{Frame, Origin};
use pipeframe_plan::logical::needs::Needs;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::types::js_value::Value;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::types::{DataType, Name};
use polars::prelude as pl;

use crate::columns::cells::truths;
use crate::columns::convert::column_of;
use crate::columns::{Batch, Table};
use crate::context::Scratch;
use crate::fault::Outcome;
use crate::functions::evaluator::{Program, predicate};
use crate::host::NoHost;
use crate::physical::{self, Operator};

/// Each kernel's input and output then stay in the processor's cache.
const SLICE_ROWS: usize = 8192;

pub struct RowWise {
    pub input: Vec<(Name, DataType)>,
    input_ids: Vec<ColumnId>,
    parameters: Vec<(Name, DataType)>,
    /// Each with the columns that are needed after it.
    stages: Vec<(Stage, BTreeSet<ColumnId>)>,
    output: Vec<(Name, DataType)>,
    output_ids: Vec<ColumnId>,
}

enum Stage {
    Extend(Vec<(ColumnId, Program)>),
    Filter(Program),
}

impl RowWise {
    /// `None` unless `frame` only computes columns and filters the rows of `placeholder`, without a udf.
    pub fn new(frame: &Frame, placeholder: &Frame) -> Option<Self> {
        let Origin::Source(wanted) = &placeholder.origin else { return None };
        let columns: Vec<Typed> = frame.shape.fields.iter().map(|field| field.column.clone()).collect();
        let plan = (frame.reach == 0).then(|| physical::plan(&frame.shape.plan, &Needs::reading(&columns, true)))?;
        let compiled = |value: &Typed| (!value.traits.calls_udf).then(|| Program::new(value));
        let (mut node, mut stages) = (&plan.root, Vec::new());
        loop {
            let stage = match &node.operator {
                Operator::Project { columns, .. } => Stage::Extend(
                    columns.iter().map(|(id, value)| Some((*id, compiled(value)?))).collect::<Option<_>>()?,
                ),
                Operator::Filter { terms, .. } => Stage::Filter(compiled(&predicate(terms))?),
                Operator::Scan(scan) if scan.table.address() == wanted.address() => break,
                _ => return None,
            };
            stages.push((stage, node.columns.clone()));
            node = &node.inputs[0];
        }
        stages.reverse();
        let ids = |frame: &Frame| frame.shape.fields.iter().map(|field| field.id()).collect();
        let parameters = frame.parameters.clone().into_iter().collect();
        Some(Self {
            input: placeholder.schema(),
            input_ids: ids(placeholder),
            parameters,
            stages,
            output: frame.schema(),
            output_ids: ids(frame),
        })
    }

    /// `None` if anything fails. The caller then takes the ordinary path, so both fail in the same words.
    pub fn run(&self, input: Table, values: &[(Name, Value)]) -> Option<Table> {
        let parameter = |(name, data_type): &(Name, DataType)| {
            let (_, value) = values.iter().find(|(given, _)| given == name)?;
            Some((name.clone(), column_of(&[Scalar::of(value, data_type).ok()?], data_type).ok()?))
        };
        let parameters: Vec<(Name, pl::Series)> = self.parameters.iter().map(parameter).collect::<Option<_>>()?;
        let whole = Batch { columns: self.input_ids.iter().copied().zip(input.columns).collect(), rows: input.rows };
        let mut result = self
            .apply(if whole.rows > SLICE_ROWS { whole.slice(0, SLICE_ROWS) } else { whole.clone() }, &parameters)
            .ok()?;
        let (mut bytes, mut room) = (0, Scratch::default());
        for start in (SLICE_ROWS..whole.rows).step_by(SLICE_ROWS) {
            let more = self.apply(whole.slice(start, SLICE_ROWS), &parameters).ok()?;
            bytes += more.bytes();
            room.grow_to(bytes).and_then(|()| result.append(&more)).ok()?;
        }
        let columns = self.output_ids.iter().map(|id| result.columns[id].clone()).collect();
        Some(Table { schema: self.output.clone(), columns, rows: result.rows, origin: None })
    }

    fn apply(&self, mut batch: Batch, parameters: &[(Name, pl::Series)]) -> Outcome<Batch> {
        for (stage, needed) in &self.stages {
            let kept = match stage {
                Stage::Extend(programs) => {
                    for (id, program) in programs {
                        batch.columns.insert(*id, program.run_with(&batch, parameters, &NoHost)?);
                    }
                    None
                }
                Stage::Filter(program) => {
                    Some(truths(&program.run_with(&batch, parameters, &NoHost)?.rechunk(), batch.rows))
                }
            };
            batch.columns.retain(|id, _| needed.contains(id));
            batch = kept.into_iter().try_fold(batch, Batch::filtered)?;
        }
        Ok(batch)
    }
}
