//! Chooses the parts of a tree that run together on blocks. The nodes below such a chain give whole columns.

use std::collections::HashSet;
use std::sync::Arc;

use pipeframe_plan::logical::typed::Typed;

use super::blocks::{Builder, Fused, is_fusable};
use super::evaluator::Program;
use super::logic::is_logic;

/// The inputs of a chain are all held at once, so a larger tree is cut into several.
const MOST_OPERANDS: usize = 256;

/// How far down from a node its chain would go.
#[derive(Clone, Copy)]
pub struct Reach {
    /// 0 for a node that runs on whole columns.
    nodes: usize,
    operands: usize,
    /// Whether it has only columns, literals and parameters below it.
    is_whole: bool,
}

impl Reach {
    pub fn of(node: &Typed, args: &[Arc<Program>]) -> Self {
        let reaches = || args.iter().map(|arg| arg.reach);
        let (operands, is_whole) =
            (args.len() + reaches().map(|it| it.operands).sum::<usize>(), reaches().all(|it| it.is_whole));
        // Polars is faster on a column of texts. A choice over other functions must not compute a branch that no row takes.
        let fits = !args.is_empty()
            && operands <= MOST_OPERANDS
            && [node].into_iter().chain(&node.args).all(|it| !it.data_type.has_any_size())
            && (is_whole || !is_logic(node))
            && is_fusable(node);
        match fits {
            true => Self { nodes: 1 + reaches().map(|it| it.nodes).sum::<usize>(), operands, is_whole },
            false => Self { nodes: 0, operands: 0, is_whole: args.is_empty() && !node.traits.calls_udf },
        }
    }

    pub fn is_chain(&self) -> bool {
        self.nodes > 1
    }
}

pub struct Chain {
    pub inputs: Vec<Arc<Program>>,
    pub program: Fused,
}

impl Chain {
    pub fn of(root: &Program) -> Option<Self> {
        let (mut builder, mut inputs, mut seen) = (Builder::default(), Vec::new(), HashSet::new());
        let mut pending = Vec::from_iter(&root.args);
        while let Some(next) = pending.pop() {
            if next.reach.nodes > 0 {
                pending.extend(&next.args);
            } else if next.node.as_literal().is_none() && seen.insert(&next.node) {
                let input = builder.input();
                builder.define(next.node.clone(), input);
                inputs.push(next.clone());
            }
        }
        let result = builder.value(&root.node)?;
        Some(Self { inputs, program: builder.finish(vec![result]) })
    }
}
