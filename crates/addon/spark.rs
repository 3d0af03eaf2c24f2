//! The two ends of a query on Spark: what is sent, and the frame that comes back. JS carries both.

use pipeframe_engine::host::SharedHost;
use pipeframe_engine::{Table, constant_scalar, io, run};
use pipeframe_plan::Result;
use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::protocol::request::SparkGoal;
use pipeframe_plan::types::Name;
use pipeframe_spark::{StatementInput, carried, statement};

/// A line of JSON with the SQL and its sources, then the Arrow stream of each source that is a number of bytes.
pub fn request(frame: &Frame, goal: SparkGoal, host: &SharedHost) -> Result<Vec<u8>> {
    let printed = statement(frame, goal, &constant_scalar)?;
    let (mut sources, mut streams) = (Vec::new(), Vec::new());
    for (name, source) in printed.sources {
        sources.push(match source {
            StatementInput::Relation(encoded) => serde_json::json!([name, encoded]),
            StatementInput::Local { plan, columns } => {
                let stream = io::numbered_stream(&run::columns_of(&plan, &columns, host)?, carried)?;
                streams.extend_from_slice(&stream);
                serde_json::json!([name, stream.len()])
            }
        });
    }
    Ok([format!("{}\n", serde_json::json!({ "sql": printed.sql, "sources": sources })).into_bytes(), streams].concat())
}

/// The table for `Frame::held_in`.
pub fn received(frame: &Frame, bytes: &[u8], lengths: &[usize]) -> Result<Table> {
    let schema = frame.columns_to_hold().iter().map(|column| (Name::from(""), column.data_type.clone())).collect();
    io::table_of_streams(bytes, lengths, schema)
}
