//! Holds the rows and adds the results of window functions.

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::{Definitions, SortKey, WindowCall};
use pipeframe_plan::logical::typed::Typed;

use super::rows::Rows;
use crate::fault::Fault;
use crate::functions::window;
use crate::host::SharedHost;

pub fn window(
    rows: Rows,
    partition: &[Typed],
    order: &[SortKey],
    calls: &Definitions<WindowCall>,
    host: &SharedHost,
) -> Result<Rows> {
    let (mut partition, mut order, mut calls) = (partition.to_vec(), order.to_vec(), calls.clone());
    let mut batch = rows.computing(window::operands(&mut partition, &mut order, &mut calls), host)?.hold(host)?;
    let results = window::compute(&batch, &partition, &order, &calls, &**host).map_err(Fault::into_error)?;
    batch.columns.extend(results);
    Ok(Rows::Held(batch))
}
