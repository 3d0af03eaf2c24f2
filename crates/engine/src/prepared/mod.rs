//! A step that is planned once and run on many inputs. A run takes the first of these ways that gives a result:
//!
//! 1. `direct`: one list of kernels, from JS's buffers to JS's.
//! 2. The kept plan on the JS thread, for few rows.
//! 3. The kept plan as a query with threads.
//! 4. An ordinary query, in which the input and the parameters' values are planned with the step.
//!
//! Only the last tells of a failure, so a prepared run fails in the words of an ordinary one.

mod direct;

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::logical::needs::Needs;
use pipeframe_plan::logical::plan::Step;
use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::types::js_value::Value;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::types::{DataType, Name};
use polars::prelude as pl;

pub use self::direct::Direct;
use crate::columns::convert::column_of;
use crate::columns::{Batch, Table};
use crate::context::{self, QueryContext, Scratch};
use crate::exec::{self, Retained};
use crate::functions::Latest;
use crate::functions::bindings::{Bindings, Programs};
use crate::host::{NoHost, SharedHost};
use crate::io::{Request, Scanned, provider_of};
use crate::physical::tuning::few_rows;
use crate::physical::{self, PhysicalPlan};
use crate::{run, wire};

/// A step that only computes and filters takes many rows in slices, whose columns then stay in the processor's cache.
const SLICE_ROWS: usize = 8192;

pub type Schema = Vec<(Name, DataType)>;

pub struct Prepared {
    pub frame: Frame,
    placeholder: Frame,
    pub input: Schema,
    /// In the order in which their columns are given.
    pub parameters: Schema,
    /// The column of each parameter in the run before, by its buffers.
    latest_parameters: Vec<Latest<Vec<Option<Vec<u8>>>, pl::Series>>,
    /// Whether the result is for `Frame::held_in`.
    pub holds: bool,
    /// The columns of the result, and what `Table` calls them.
    output: (Vec<Typed>, Schema),
    /// `None` for a step that reads files or Spark. What to skip of those is planned from each run's own values.
    kept: Option<Kept>,
}

struct Kept {
    plan: PhysicalPlan,
    retained: Retained,
    programs: Arc<Programs>,
    direct: Option<Direct>,
    no_host: SharedHost,
    calls_udf: bool,
    /// Whether it only computes columns and filters.
    is_sliceable: bool,
    /// The rows of the other frames that it reads. A larger input is worth a plan of its own.
    other_rows: usize,
}

impl Prepared {
    pub fn new(frame: Frame, placeholder: Frame, holds: bool) -> Self {
        let output = match holds {
            true => (frame.columns_to_hold(), run::unnamed(&frame.columns_to_hold())),
            false => (run::visible(&frame), frame.schema()),
        };
        let parameters: Schema = frame.parameters.clone().into_iter().collect();
        let kept = Kept::new(&frame, &placeholder, &parameters, &output.0);
        Self {
            input: placeholder.schema(),
            frame,
            placeholder,
            latest_parameters: parameters.iter().map(|_| Latest::default()).collect(),
            parameters,
            holds,
            output,
            kept,
        }
    }

    /// About the memory that it holds, once it has indexed the other frames.
    pub fn bytes(&self) -> usize {
        const INDEX_BYTES_PER_ROW: usize = 32;
        4096 + self.kept.as_ref().map_or(0, |kept| kept.other_rows.min(1 << 24) * INDEX_BYTES_PER_ROW)
    }

    pub fn direct(&self) -> Option<&Direct> {
        self.kept.as_ref()?.direct.as_ref()
    }

    /// Whether `run_in_place` can be tried on so many rows.
    pub fn runs_in_place(&self, rows: usize) -> bool {
        self.kept.as_ref().is_some_and(|kept| !kept.calls_udf && (kept.is_sliceable || rows <= few_rows()))
    }

    /// A column of one row for each parameter, if all have a value that fits.
    pub fn parameter_columns(&self, values: &[(Name, Value)]) -> Option<Vec<pl::Series>> {
        let column = |(name, data_type): &(Name, DataType)| {
            let (_, value) = values.iter().find(|(given, _)| given == name)?;
            column_of(&[Scalar::of(value, data_type).ok()?], data_type).ok()
        };
        self.parameters.iter().map(column).collect()
    }

    /// The same from their buffers in the mailbox. A value that repeats gives the very same column, and so keeps its set.
    pub fn mailed_parameters(&self, mut buffers: &[Option<&[u8]>]) -> Option<Vec<pl::Series>> {
        let column = |(parameter, latest): (&(Name, DataType), &Latest<Vec<_>, _>)| {
            let own = buffers.split_off(..wire::mailbox::buffers_of(&parameter.1))?;
            let decoded = || {
                let column = wire::columns(std::slice::from_ref(parameter), 1, own)?.remove(0);
                Ok((own.iter().map(|it| it.map(<[u8]>::to_vec)).collect(), column))
            };
            let column = latest.get(|known| known.iter().map(Option::as_deref).eq(own.iter().copied()), decoded);
            column.ok().map(|column| pl::Series::clone(&column))
        };
        self.parameters.iter().zip(&self.latest_parameters).map(column).collect()
    }

    /// The input's columns of a frame that has them in memory, in the very types that were prepared.
    pub fn columns_in(&self, frame: &Frame) -> Option<(Vec<pl::Series>, usize)> {
        let Step::Source { table, columns } = &frame.shape.plan.step else { return None };
        let provider = provider_of(&**table).filter(|it| it.is_in_memory() && table.as_range().is_none())?;
        let mut request = Request::default();
        for (name, data_type) in &self.input {
            let field = &frame.shape.fields[frame.shape.fields.position(name)?];
            let position = columns.iter().position(|own| *own == field.column && own.data_type == *data_type)?;
            request.columns.push(position);
            request.ids.push(field.id());
        }
        let (ids, host) = (request.ids.clone(), &self.kept.as_ref()?.no_host);
        let Scanned::Whole(batch) = provider.scan(request, None, host).ok()? else { return None };
        frame.runnable().is_ok().then(|| (ids.iter().map(|id| batch.columns[id].clone()).collect(), batch.rows))
    }

    /// Runs on this thread, in `context`. It gives `None` if anything fails, or needs more time or other threads.
    /// The result may share the buffers of `input`, and nothing else outlives the call.
    pub fn run_in_place(
        &self,
        input: (Vec<pl::Series>, usize),
        parameters: Vec<pl::Series>,
        context: &Arc<QueryContext>,
    ) -> Option<Table> {
        let kept = self.kept.as_ref()?;
        let run = |input| {
            let _bound = context.attach(self.bindings(kept, input, &parameters, true));
            exec::execute_prepared(&kept.plan, &kept.retained, &kept.no_host)?.hold(&kept.no_host)
        };
        let in_slices = |(columns, rows): (Vec<pl::Series>, usize)| {
            let slice = |start: usize| {
                let own = columns.iter().map(|column| column.slice(start as i64, SLICE_ROWS).rechunk());
                run((own.collect(), SLICE_ROWS.min(rows - start)))
            };
            let (mut all, mut bytes, mut room): (Batch, _, _) = (slice(0)?, 0, Scratch::default());
            for start in (SLICE_ROWS..rows).step_by(SLICE_ROWS) {
                context.settle(0);
                let more = slice(start)?;
                bytes += more.bytes();
                room.grow_to(bytes).and_then(|()| all.append(&more))?;
            }
            Ok(all)
        };
        let whole = || {
            let batch = if kept.is_sliceable && input.1 > SLICE_ROWS { in_slices(input) } else { run(input) }?;
            let batch = if self.holds { batch.copied().map_err(|fault| fault.error)? } else { batch };
            run::table_of(&batch, &self.output.0, self.output.1.clone())
        };
        context.run(whole).ok()?.ok()
    }

    /// Runs as a query.
    pub fn run(&self, input: &Frame, values: &[(Name, Value)], host: &SharedHost) -> Result<Table> {
        let context = context::current();
        if let Some(kept) = &self.kept
            && let Some(input) = self.columns_in(input).filter(|input| input.1 <= few_rows().max(kept.other_rows))
            && let Some(parameters) = self.parameter_columns(values)
        {
            let _bound = context.attach(self.bindings(kept, input, &parameters, false));
            let held = context.retrying(|| exec::execute_prepared(&kept.plan, &kept.retained, host)?.hold(host));
            match held {
                Ok(batch) if self.holds => return run::table_to_hold(batch, &self.output.0),
                Ok(batch) => return run::table_of(&batch, &self.output.0, self.output.1.clone()),
                // A udf must not be called twice for a row.
                Err(error) if !context.may_retry() => return Err(kept.plan.root.blamed(error)),
                Err(_) => context.release(),
            }
        }
        let fed = self.frame.fed(&self.placeholder, input, values)?;
        if self.holds { run::hold(&fed, host) } else { run::collect(&fed, host) }
    }

    fn bindings(
        &self,
        kept: &Kept,
        input: (Vec<pl::Series>, usize),
        parameters: &[pl::Series],
        is_in_place: bool,
    ) -> Bindings {
        let parameters = self.parameters.iter().map(|(name, _)| name.clone()).zip(parameters.to_vec()).collect();
        Bindings { parameters, input, programs: kept.programs.clone(), is_in_place }
    }
}

impl Kept {
    fn new(frame: &Frame, placeholder: &Frame, parameters: &Schema, columns: &[Typed]) -> Option<Self> {
        let Step::Source { table: input, .. } = &placeholder.shape.plan.step else { return None };
        let (steps, mut other_rows, mut working) = (frame.shape.plan.nodes(), 0_usize, Vec::new());
        for (node, _) in &steps {
            match &node.step {
                Step::Recursion { working: own, .. } => working.push(own.address()),
                Step::Source { table, .. } if table == input || working.contains(&table.address()) => {}
                Step::Source { table, .. } => {
                    provider_of(&**table).filter(|it| it.is_in_memory() || table.as_range().is_some())?;
                    other_rows = other_rows.saturating_add(table.rows().unwrap_or(0));
                }
                _ => {}
            }
        }
        let calls_udf = steps.iter().any(|(node, _)| node.step.exprs().iter().any(|it| it.traits.calls_udf));
        // A parameter's value may leave a udf uncalled, and a run that has called one cannot be tried again.
        if frame.reach > 0 || (calls_udf && !parameters.is_empty()) {
            return None;
        }
        let plan = physical::plan(&frame.shape.plan, &Needs::reading(columns, true));
        let stages = direct::stages(&plan);
        Some(Self {
            direct: stages.as_ref().and_then(|stages| Direct::new(stages, placeholder, parameters, columns)),
            is_sliceable: stages.is_some(),
            retained: Retained::default(),
            programs: Arc::default(),
            no_host: Arc::new(NoHost),
            plan,
            calls_udf,
            other_rows,
        })
    }
}
