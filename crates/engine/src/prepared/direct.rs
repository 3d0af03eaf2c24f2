//! A step that only computes and filters plain values, as one list of kernels from JS's buffers to JS's. No column of
//! Polars' is made, which for one row would cost more than all the rest.

use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::logical::typed::{Op, Typed};
use pipeframe_plan::types::DataType;

use super::Schema;
use crate::functions::blocks::{Block, Builder, Fused, Results, Value};
use crate::physical::{Operator, PhysicalPlan};
use crate::wire::Sink;
use crate::wire::blocks::{self, Buffers, Layout};

pub struct Direct {
    program: Fused,
    /// Those of the parameters, and then those of the columns.
    inputs: Vec<Layout>,
    parameters: usize,
    outputs: Vec<Layout>,
    /// Whether a last output tells which rows are kept.
    has_filter: bool,
}

/// The operators after the input's scan, in order, if they all compute columns or filter.
pub(super) fn stages(plan: &PhysicalPlan) -> Option<Vec<&Operator>> {
    let (mut node, mut stages) = (&plan.root, Vec::new());
    while let Operator::Project { .. } | Operator::Filter { .. } = node.operator {
        stages.push(&node.operator);
        node = &node.inputs[0];
    }
    stages.reverse();
    matches!(&node.operator, Operator::Scan(scan) if scan.table.is_run_input()).then_some(stages)
}

impl Direct {
    /// `None` unless every function has a kernel for blocks.
    pub(super) fn new(stages: &[&Operator], input: &Frame, parameters: &Schema, columns: &[Typed]) -> Option<Self> {
        let parameter = |(name, data_type): &(_, DataType)| {
            Typed::new(Op::Parameter(Clone::clone(name)), Vec::new(), data_type.clone())
        };
        let (mut builder, mut inputs, mut terms) = (Builder::default(), Vec::new(), Vec::new());
        for leaf in parameters.iter().map(parameter).chain(input.shape.fields.iter().map(|it| it.column.clone())) {
            inputs.push(Layout::of(&leaf.data_type)?);
            let given = builder.input();
            let value = blocks::from_js(&leaf.data_type).map_or(given, |kernel| builder.apply(kernel, &[given]));
            builder.define(leaf, value);
        }
        for stage in stages {
            match stage {
                Operator::Project { columns, .. } => {
                    for (id, definition) in columns {
                        let value = builder.value(definition)?;
                        builder.define(Typed::column(*id, definition.data_type.clone()), value);
                    }
                }
                Operator::Filter { terms: own, .. } => terms.extend_from_slice(own),
                _ => return None,
            }
        }
        let mut output = |column: &Typed| {
            let value = builder.value(column)?;
            Some(blocks::to_js(&column.data_type).map_or(value, |kernel| builder.apply(kernel, &[value])))
        };
        let has_filter = !terms.is_empty();
        let is_kept = has_filter.then(|| Typed::all(terms));
        let values: Vec<Value> = columns.iter().chain(&is_kept).map(&mut output).collect::<Option<_>>()?;
        let outputs = columns.iter().map(|column| Layout::of(&column.data_type)).collect::<Option<_>>()?;
        Some(Self { program: builder.finish(values), inputs, parameters: parameters.len(), outputs, has_filter })
    }

    pub fn block_rows(&self) -> usize {
        self.program.block_rows
    }

    /// For an input of one block. It tells the rows of the result. `buffers` begin with those of the parameters.
    pub fn run(&self, buffers: &[Option<&[u8]>], rows: usize, sink: &mut dyn Sink) -> Option<usize> {
        let mut count = None;
        let write = |results: &Results, _| {
            let kept = self.kept(results, rows);
            count = Some(kept.as_ref().map_or(rows, Vec::len));
            let mut outputs = self.outputs.iter().enumerate();
            outputs.try_for_each(|(at, layout)| layout.write(&results.output(at), rows, kept.as_deref(), sink))
        };
        let inputs = Buffers::new(&self.inputs, self.parameters, buffers, rows)?;
        (rows <= self.block_rows()).then(|| self.program.run(&inputs, rows, write).ok())??;
        count
    }

    /// For any number of rows, and a result of numbers without nulls. Each of `arrays` has room for all rows.
    pub fn run_into(&self, buffers: &[Option<&[u8]>], rows: usize, arrays: &mut [&mut [u8]]) -> Option<usize> {
        let mut count = 0;
        let write = |results: &Results, own: std::ops::Range<usize>| {
            let kept = self.kept(results, own.len());
            for (at, (layout, array)) in self.outputs.iter().zip(&mut *arrays).enumerate() {
                layout.write_at(&results.output(at), own.len(), kept.as_deref(), array, count)?;
            }
            count += kept.map_or(own.len(), |kept| kept.len());
            Some(())
        };
        self.program.run(&Buffers::new(&self.inputs, self.parameters, buffers, rows)?, rows, write).ok()?;
        Some(count)
    }

    /// The rows of the block that the filters keep, or `None` for all.
    fn kept(&self, results: &Results, rows: usize) -> Option<Vec<u32>> {
        let test: Block = self.has_filter.then(|| results.output(self.outputs.len()))?;
        if test.rows == 1 {
            return (test.get::<u8>(0) != Some(1)).then(Vec::new);
        }
        let (mut kept, mut count) = (vec![0; rows], 0);
        for (row, &is_true) in test.bytes.iter().enumerate() {
            kept[count] = row as u32;
            count += usize::from(is_true & test.valid.get(row).unwrap_or(&1) & 1);
        }
        kept.truncate(count);
        (count < rows).then_some(kept)
    }
}
