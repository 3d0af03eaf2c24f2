//! One run of a prepared step on the JS thread, in one call. `src/native.ts` describes the arguments.

use std::sync::Arc;

use napi::bindgen_prelude::Unknown;
use napi::{Env, JsValue, ValueType};
use pipeframe_engine::Table;
use pipeframe_engine::context::QueryContext;
use pipeframe_engine::prepared::{Direct, Prepared};
use pipeframe_engine::wire::{self, Element, mailbox};
use pipeframe_plan::ast::expr::FrameId;
use pipeframe_plan::{Error, Result};

use crate::buffers::{self, Values};
use crate::frames::{self, Owned};
use crate::requests;

/// With more, a brief run is not even tried.
const FEW_CELLS: usize = 20_000;
const FEW_BYTES: usize = 256 << 10;
/// Up to this many rows, a list of kernels is done before it needs a way to be stopped.
const MOMENT_ROWS: usize = 128;

/// The mailbox begins with these, as Float64s.
struct Header {
    prepared: FrameId,
    rows: usize,
    /// Where the buffers of the input begin and end. Those of the parameters come before, and those of the result after.
    start: usize,
    end: usize,
    form: Form,
    is_brief: bool,
    memory_limit: Option<usize>,
}

const HEADER_BYTES: usize = 7 * size_of::<f64>();

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Mailbox,
    Buffers,
    /// Numbers without nulls. They may come in arrays that are as long as the input.
    Arrays,
}

impl Header {
    fn of(mailbox: &[u8]) -> Option<Self> {
        let (numbers, _) = mailbox.get(..HEADER_BYTES)?.as_chunks::<8>();
        let [prepared, rows, start, end, form, is_brief, limit] =
            std::array::from_fn(|at| f64::from_le_bytes(numbers[at]));
        Some(Self {
            prepared: FrameId(prepared as u64),
            rows: (rows as usize).min(u32::MAX as usize),
            start: start as usize,
            end: end as usize,
            form: *[Form::Mailbox, Form::Buffers, Form::Arrays].get(form as usize)?,
            is_brief: is_brief != 0.0,
            memory_limit: (limit > 0.0).then_some(limit as usize),
        })
    }

    fn context(&self) -> Arc<QueryContext> {
        if self.is_brief { QueryContext::brief(self.memory_limit) } else { QueryContext::inline(self.memory_limit) }
    }
}

/// What a run has besides the mailbox.
#[derive(Default)]
pub struct Extras<'a> {
    /// The input's buffers, or the id of a frame.
    pub input: Option<Unknown<'a>>,
    pub params: Option<String>,
    /// The owner of a result that is a frame.
    pub owner: Option<Unknown<'a>>,
}

/// `None` if the run must be a query.
pub fn run<'env>(env: &'env Env, mailbox: &Unknown, extras: Extras) -> Result<Option<Unknown<'env>>> {
    let (mut lent, mut frame) = (Vec::new(), None);
    match &extras.input {
        Some(id) if id.get_type().is_ok_and(|it| it == ValueType::Number) => {
            let id = id.coerce_to_number().and_then(|id| id.get_double()).map_err(Error::internal)?;
            frame = Some(frames::find(FrameId(id as u64))?);
        }
        Some(list) => lent = buffers::borrowed(env, list)?,
        None => {}
    }
    let misshapen = || Error::internal("the mailbox does not fit its header");
    let mailbox = buffers::exclusive(env, mailbox, &lent).ok_or_else(misshapen)?;
    let header = Header::of(mailbox).ok_or_else(misshapen)?;
    let prepared = frames::prepared(header.prepared)?;
    let (given, reply) = mailbox.split_at_mut_checked(header.end).ok_or_else(misshapen)?;
    let (count, given) = given.split_at_mut_checked(HEADER_BYTES).ok_or_else(misshapen)?;
    let mut all = Vec::with_capacity(3 * (prepared.input.len() + prepared.parameters.len()));
    let (parameters, given) = given.split_at_checked(header.start.wrapping_sub(HEADER_BYTES)).ok_or_else(misshapen)?;
    mailbox::read(parameters, &mut all).ok_or_else(misshapen)?;
    let first_of_input = all.len();
    mailbox::read(given, &mut all).ok_or_else(misshapen)?;
    all.extend(lent);

    let is_long = |rows: usize| header.is_brief && rows.saturating_mul(prepared.input.len()) > FEW_CELLS;
    if is_long(header.rows) || (header.is_brief && all.iter().flatten().map(|it| it.len()).sum::<usize>() > FEW_BYTES) {
        return Ok(None);
    }
    let mut run = Run { env, prepared: &prepared, header: &header, buffers: &all, count, reply };
    if let (Some(direct), None, None, false) = (prepared.direct(), &extras.params, &frame, prepared.holds)
        && let Some(result) = run.directly(direct)
    {
        return Ok(Some(result));
    }

    let rest = &all[first_of_input..];
    let parameters = match &extras.params {
        Some(json) => prepared.parameter_columns(&requests::parse::<Vec<_>>(json)?),
        None => prepared.mailed_parameters(&all[..first_of_input]),
    };
    let input = match &frame {
        Some(frame) => prepared.columns_in(frame).filter(|(_, rows)| !is_long(*rows) && prepared.runs_in_place(*rows)),
        None if !prepared.runs_in_place(header.rows) => None,
        // SAFETY: the result is copied in this call, and a run keeps nothing of its input.
        None => unsafe { wire::borrowed_columns(&prepared.input, header.rows, rest) }.ok().map(|it| (it, header.rows)),
    };
    let table = input.zip(parameters).and_then(|(input, given)| prepared.run_in_place(input, given, &header.context()));
    match (table, &extras.owner) {
        (Some(table), Some(owner)) if prepared.holds => {
            let (frame, memory) = requests::held(table, Some(&prepared.frame))?;
            buffers::number(env, frames::add(env, Owned::Frame(frame), memory, owner.raw())? as f64).map(Some)
        }
        (Some(table), _) => Ok(run.sent(&table)),
        (None, _) => Ok(None),
    }
}

struct Run<'a, 'env> {
    env: &'env Env,
    prepared: &'a Prepared,
    header: &'a Header,
    buffers: &'a [Option<&'a [u8]>],
    /// The header's bytes, where the result's number of rows replaces the input's.
    count: &'a mut [u8],
    reply: &'a mut [u8],
}

impl<'env> Run<'_, 'env> {
    fn directly(&mut self, direct: &Direct) -> Option<Unknown<'env>> {
        let (&Header { rows, form, .. }, buffers) = (self.header, self.buffers);
        match form {
            Form::Mailbox => self.mailed(|sink| direct.run(buffers, rows, sink)),
            Form::Buffers => {
                let mut values = Values::new(self.env);
                let count = direct.run(buffers, rows, &mut values)?;
                values.into_slice(count).ok()
            }
            Form::Arrays => {
                let (mut values, fields) = (Values::new(self.env), self.prepared.frame.shape.fields.iter());
                let mut arrays: Vec<&mut [u8]> = fields
                    .map(|field| values.array_without_nulls(Element::of(field.data_type())?, rows).ok())
                    .collect::<Option<_>>()?;
                let mut fill = || direct.run_into(buffers, rows, &mut arrays);
                let count = if rows <= MOMENT_ROWS { fill() } else { self.header.context().run(fill).ok()? }?;
                values.into_slice(count).ok()
            }
        }
    }

    fn sent(&mut self, table: &Table) -> Option<Unknown<'env>> {
        let write = |sink: &mut mailbox::Writer| wire::encode(table, 0, sink).ok().map(|()| table.rows);
        let mailed = (self.header.form == Form::Mailbox).then(|| self.mailed(write)).flatten();
        mailed.or_else(|| buffers::created(self.env, table, 0).ok())
    }

    /// `write` tells the number of rows. The result is the text of all columns.
    fn mailed(&mut self, write: impl FnOnce(&mut mailbox::Writer) -> Option<usize>) -> Option<Unknown<'env>> {
        let mut sink = mailbox::Writer::new(self.reply);
        let rows = write(&mut sink)?;
        self.count[8..16].copy_from_slice(&(rows as f64).to_le_bytes());
        buffers::text(self.env, &sink.text).ok()
    }
}
