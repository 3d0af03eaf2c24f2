//! What each request from JS does.

use std::sync::Arc;

use pipeframe_engine::host::SharedHost;
use pipeframe_engine::{Table, constant_scalar, context, io, run, tuning, wire};
use pipeframe_plan::ast::expr::FrameId;
use pipeframe_plan::bind::explain::explain;
use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::bind::row_wise::check_row_wise;
use pipeframe_plan::bind::simplify::simplify;
use pipeframe_plan::bind::stored;
use pipeframe_plan::bind::tree::Schema;
use pipeframe_plan::logical::range::RangeTable;
use pipeframe_plan::protocol::request::{Build, Job, Question};
use pipeframe_plan::types::{Name, TypeSpec, resolve_schema};
use pipeframe_plan::{Error, Result, limits, sql};
use pipeframe_spark::Remote;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::frames::{self, Memory, find, share};
use crate::{pool, shared, spark};

pub fn parse<Request: DeserializeOwned>(json: &str) -> Result<Request> {
    // A level of an expression is at most four of JSON, and a literal at the bottom may be nested too.
    let most = 4 * (limits::EXPRESSION_DEPTH + limits::TYPE_DEPTH) + 16;
    if json.len() > most && nesting(json) > most {
        return Err(Error::limit(format!("the expression has more than {} levels.", limits::EXPRESSION_DEPTH)));
    }
    let mut reader = serde_json::Deserializer::from_str(json);
    reader.disable_recursion_limit();
    Request::deserialize(&mut reader)
        .map_err(|error| Error::invalid(format!("an argument has the wrong form: {error}.")))
}

fn nesting(json: &str) -> usize {
    let (mut depth, mut deepest, mut in_text) = (0_usize, 0, false);
    let mut bytes = json.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'"' => in_text = !in_text,
            b'[' | b'{' if !in_text => depth += 1,
            b']' | b'}' if !in_text => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// The frame, and about how much memory it newly holds.
pub fn build(request: Build, buffers: &[Option<&[u8]>]) -> Result<(Frame, Memory)> {
    let frame = match request {
        Build::Buffers { schema, rows } => return held(wire::decode(resolve_schema(&schema)?, rows, buffers)?, None),
        Build::Verb { input, verb } => find(input).map_err(|error| error.at(verb.name()))?.apply(verb, find)?,
        Build::Sql { source, tables } => sql::query(&source, &found(tables)?, constant_scalar)?,
        Build::Range { start, end, step, name } => {
            Frame::range(RangeTable::of_values(&start, &end, &step).map_err(|error| error.at("range"))?, name)?
        }
        Build::Shared(token) => return shared::receive(&token),
        Build::Scan(reading) => io::scan(reading)?,
        Build::Placeholder { schema } => Frame::run_input(resolve_schema(&schema)?)?,
        Build::Remote { relation, description, schema } => {
            Frame::source(Arc::new(Remote::Relation { encoded: relation, description }), resolve_schema(&schema)?)?
        }
        Build::Upload(frame) => {
            let frame = find(frame)?;
            frame.runnable()?;
            frame.held_in(Arc::new(Remote::Upload(frame.clone())))
        }
    };
    let memory = Memory::of(1024 + 128 * frame.shape.fields.len());
    Ok((frame, memory))
}

fn found(tables: Vec<(Name, FrameId)>) -> Result<Vec<(Name, Frame)>> {
    tables.into_iter().map(|(name, id)| Ok((name, find(id)?))).collect()
}

/// A frame of `table`, which holds the rows of `like` if that is given.
pub fn held(table: Table, like: Option<&Frame>) -> Result<(Frame, Memory)> {
    let (schema, table) = (table.schema.clone(), Arc::new(table));
    let memory = Memory::of_table(&table);
    let frame = match like {
        Some(frame) => frame.held_in(io::memory_source(table)),
        None => Frame::source(io::memory_source(table), schema)?,
    };
    Ok((frame, memory))
}

pub fn answer(question: Question) -> Result<String> {
    fn json(answer: impl Serialize) -> Result<String> {
        serde_json::to_string(&answer).map_err(Error::internal)
    }
    match question {
        Question::Schema(frame) => json(
            find(frame)?.schema().iter().map(|(name, data_type)| (name, TypeSpec::from(data_type))).collect::<Vec<_>>(),
        ),
        Question::Explain(frame) => json(explained(&find(frame)?)),
        Question::Sql(source) => json(sql::expression(&source)?),
        Question::ExprToSql(expr) => json(sql::print_expr(&expr)?),
        Question::FrameToSql { frame, tables } => json(sql::print_frame(&find(frame)?, &found(tables)?)?),
        Question::Name(expr) => json(expr.name()),
        Question::ToString(expr) => json(expr.to_string()),
        Question::Columns(expr) => json(expr.columns()),
        Question::Hash(expr) => json(expr.fingerprint()),
        Question::Compare(a, b) => json(a.normalized().cmp(&b.normalized()) as i8),
        Question::ToField { expr, schema } => json(Schema::new(&schema, &expr, find)?.field(&expr)?),
        Question::CastTo { expr, to, schema } => json(Schema::new(&schema, &expr, find)?.cast_to(expr, to)?),
        Question::Simplify { expr, schema } => {
            let schema = schema.map(|schema| Schema::new(&schema, &expr, find)).transpose()?;
            json(simplify(expr, schema.as_ref(), &constant_scalar)?)
        }
        Question::ToJson(expr) => json(stored::to_json(expr)?),
        Question::FromJson { json: stored, functions } => json(stored::from_json(&stored, &functions)?),
        Question::Parameters(frame) => json(
            find(frame)?
                .parameters
                .iter()
                .map(|(name, data_type)| (name, TypeSpec::from(data_type)))
                .collect::<Vec<_>>(),
        ),
        Question::CheckRowWise(frame, source) => json(check_row_wise(&find(frame)?, &find(source)?)?),
        Question::Renew(renewal, credentials) => {
            io::renew(renewal, &credentials);
            json(())
        }
        Question::Share(frame) => json(share(frame)?),
        Question::Configure(limits) => {
            context::configure(limits);
            json(())
        }
        Question::Stats(()) => json(context::stats(pool::queued())),
        Question::Tune(given) => json(given.map(tuning::tune).transpose().map(|_| tuning::choices())?),
        Question::TypeOfCells(cells) => json(TypeSpec::from(&io::type_of_cells(cells.iter().map(String::as_str)))),
        Question::CheckTypes(types) => json(types.iter().try_for_each(|spec| spec.resolve().map(drop))?),
    }
}

/// The verbs, and below them the plan that would run. A frame that reads an enclosing query has no plan of its own.
fn explained(frame: &Frame) -> String {
    let plan = || pipeframe_spark::explain(frame, &constant_scalar).unwrap_or_else(|| run::explain(frame));
    if frame.reach > 0 { explain(frame) } else { format!("{}\n\n{}", explain(frame), plan()) }
}

/// What a query leaves for JS to take.
pub enum QueryResult {
    Rows(Table),
    Frame(Frame, Memory),
    Bytes(Vec<u8>),
    Nothing,
}

/// Gives the output and the number of rows.
pub type Work = Box<dyn FnOnce(&SharedHost) -> Result<(QueryResult, usize)> + Send>;

/// The frames are found now, so that disposing of them later does not disturb the query.
pub fn work(job: Job, bytes: Option<Vec<u8>>) -> Result<Work> {
    fn kept(table: Table, like: Option<&Frame>) -> Result<(QueryResult, usize)> {
        let rows = table.rows;
        held(table, like).map(|(frame, memory)| (QueryResult::Frame(frame, memory), rows))
    }
    fn on(
        frame: FrameId,
        work: impl FnOnce(&Frame, &SharedHost) -> Result<(QueryResult, usize)> + Send + 'static,
    ) -> Result<Work> {
        let frame = find(frame)?;
        Ok(Box::new(move |host| work(&frame, host)))
    }
    match job {
        Job::Collect(frame) => on(frame, |frame, host| {
            let table = run::collect(frame, host)?;
            let rows = table.rows;
            Ok((QueryResult::Rows(table), rows))
        }),
        Job::Hold(frame) => on(frame, |frame, host| kept(run::hold(frame, host)?, Some(frame))),
        Job::Prepared(prepared, input, params) => {
            let prepared = frames::prepared(prepared)?;
            on(input, move |input, host| {
                let table = prepared.run(input, &params, host)?;
                let rows = table.rows;
                if prepared.holds { kept(table, Some(&prepared.frame)) } else { Ok((QueryResult::Rows(table), rows)) }
            })
        }
        Job::Stream(frame) => on(frame, |frame, host| {
            run::stream(frame, host, |table| host.send(table)).map(|()| (QueryResult::Nothing, 0))
        }),
        Job::Count(frame) => on(frame, |frame, host| Ok((QueryResult::Nothing, run::count(frame, host)?))),
        Job::Profile(frame) => on(frame, |frame, host| {
            Ok((QueryResult::Bytes(serde_json::to_vec(&run::profile(frame, host)?).map_err(Error::internal)?), 0))
        }),
        Job::Write(frame, writing) => on(frame, move |frame, host| {
            Ok((run::write(frame, &writing, host)?.map_or(QueryResult::Nothing, QueryResult::Bytes), 0))
        }),
        Job::Read(reading) => Ok(Box::new(move |host| kept(io::read(reading, bytes, host)?, None))),
        Job::Scan(reading) => Ok(Box::new(move |_| {
            let (frame, memory) = build(Build::Scan(reading), &[])?;
            Ok((QueryResult::Frame(frame, memory), 0))
        })),
        Job::SheetNames(reading) => Ok(Box::new(move |_| {
            Ok((
                QueryResult::Bytes(serde_json::to_vec(&io::sheet_names(&reading, bytes)?).map_err(Error::internal)?),
                0,
            ))
        })),
        Job::Workbook(sheets, to) => {
            let sheets = found(sheets)?;
            Ok(Box::new(move |host| run::write_workbook(&sheets, &to, host).map(|()| (QueryResult::Nothing, 0))))
        }
        Job::ToSpark(frame, goal) => {
            on(frame, move |frame, host| Ok((QueryResult::Bytes(spark::request(frame, goal, host)?), 0)))
        }
        Job::FromSpark(frame, lengths) => {
            on(frame, move |frame, _| kept(spark::received(frame, &bytes.unwrap_or_default(), &lengths)?, Some(frame)))
        }
    }
}
