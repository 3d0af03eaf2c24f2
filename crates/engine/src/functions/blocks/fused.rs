//! The kernels of some trees as one list of steps. Equal parts are computed once, and a step takes over the buffer of a
//! value that nothing reads any more.
//!
//! Every step sees every row, as in the evaluator's first try. If one fails, the careful run decides.

use std::cell::Cell;
use std::ops::Range;

use pipeframe_plan::functions::{Function, Operator};
use pipeframe_plan::limits::deep;
use pipeframe_plan::logical::typed::{Op, Typed};
use polars::prelude as pl;

use super::block::{Block, Register, has_element};
use super::columns::Constant;
use super::kernel::Kernel;
use crate::context::checkpoint;
use crate::functions::{dispatch, logic};

/// A few blocks of 8-byte values then fit the first-level cache.
const BLOCK_ROWS: usize = 1024;
const LEAST_BLOCK_ROWS: usize = 128;
/// The cells of all registers together, unless the blocks would get too short.
const REGISTER_CELLS: usize = 1 << 16;
const MOST_STEPS: usize = 4096;

thread_local! {
    static REGISTERS: Cell<Vec<Register>> = const { Cell::new(Vec::new()) };
}

/// Where a value is. While a program is built, `Computed` counts steps, and afterwards registers.
#[derive(Clone, Copy)]
pub enum Value {
    Input(usize),
    Constant(usize),
    Computed(usize),
}

struct Step {
    kernel: Kernel,
    args: Vec<Value>,
    register: usize,
}

pub struct Fused {
    inputs: usize,
    constants: Vec<Constant>,
    steps: Vec<Step>,
    registers: usize,
    outputs: Vec<Value>,
    /// The rows that it computes at a time.
    pub block_rows: usize,
}

/// Where a program's inputs come from.
pub trait Inputs {
    /// These rows of an input, or its one cell for all. `spare` is for what cannot be borrowed. `None` is a failure.
    fn load<'a>(&'a self, input: usize, rows: Range<usize>, spare: &'a mut Register) -> Option<Block<'a>>;
}

/// The values of one block.
pub struct Results<'a> {
    program: &'a Fused,
    inputs: &'a [Block<'a>],
    registers: &'a [Register],
}

impl<'a> Results<'a> {
    pub fn output(&self, position: usize) -> Block<'a> {
        self.get(self.program.outputs[position])
    }

    #[inline]
    fn get(&self, value: Value) -> Block<'a> {
        match value {
            Value::Input(position) => self.inputs[position],
            Value::Constant(position) => self.program.constants[position].block(),
            Value::Computed(position) => self.registers[position].block(),
        }
    }
}

impl Fused {
    /// Shows `take` each block in turn. It fails if `take` does, or with the row on which a kernel does.
    pub fn run(
        &self,
        inputs: &impl Inputs,
        rows: usize,
        mut take: impl FnMut(&Results, Range<usize>) -> Option<()>,
    ) -> Result<(), Option<usize>> {
        let mut all = REGISTERS.take();
        if all.len() < self.inputs + self.registers {
            all.resize_with(self.inputs + self.registers, Register::default);
        }
        let mut start = 0;
        let mut result = Ok(());
        while start < rows && result.is_ok() {
            if start > 0 && start.is_multiple_of(16 * self.block_rows) {
                checkpoint();
            }
            result = self.run_block(inputs, start..rows.min(start + self.block_rows), &mut all, &mut take);
            start += self.block_rows;
        }
        REGISTERS.set(all);
        result
    }

    fn run_block(
        &self,
        source: &impl Inputs,
        rows: Range<usize>,
        all: &mut [Register],
        take: &mut impl FnMut(&Results, Range<usize>) -> Option<()>,
    ) -> Result<(), Option<usize>> {
        let (spare, registers) = all.split_at_mut(self.inputs);
        let mut inputs = Vec::with_capacity(self.inputs);
        for (input, spare) in spare.iter_mut().enumerate() {
            inputs.push(source.load(input, rows.clone(), spare).ok_or(None)?);
        }
        for step in &self.steps {
            let (before, rest) = registers.split_at_mut(step.register);
            let (out, after) = rest.split_first_mut().expect("each step has a register");
            let (known, mut args) =
                (Results { program: self, inputs: &inputs, registers: before }, [Block::default(); 3]);
            for (arg, &value) in args.iter_mut().zip(&step.args) {
                *arg = match value {
                    Value::Computed(position) if position > step.register => {
                        after[position - step.register - 1].block()
                    }
                    value => known.get(value),
                };
            }
            step.kernel.run(&args, out).map_err(|row| Some(rows.start + row))?;
        }
        take(&Results { program: self, inputs: &inputs, registers }, rows).ok_or(None)
    }
}

/// Whether `Builder::value` can compute this node from its arguments.
pub fn is_fusable(node: &Typed) -> bool {
    has_element(&node.data_type)
        && node.args.iter().all(|arg| has_element(&arg.data_type))
        && (logic::is_logic(node) || dispatch::kernel(node).is_some())
}

#[derive(Default)]
pub struct Builder {
    inputs: usize,
    constants: Vec<Constant>,
    steps: Vec<Step>,
    known: pl::PlHashMap<Typed, Value>,
}

impl Builder {
    /// The next input.
    pub fn input(&mut self) -> Value {
        self.inputs += 1;
        Value::Input(self.inputs - 1)
    }

    /// Makes `value` stand for `node` from now on. It must be a block of the node's type.
    pub fn define(&mut self, node: Typed, value: Value) {
        self.known.insert(node, value);
    }

    pub fn apply(&mut self, kernel: Kernel, args: &[Value]) -> Value {
        self.steps.push(Step { kernel, args: args.to_vec(), register: 0 });
        Value::Computed(self.steps.len() - 1)
    }

    /// `None` if some part of the tree is neither defined nor has a kernel.
    pub fn value(&mut self, node: &Typed) -> Option<Value> {
        if let Some(known) = self.known.get(node) {
            return Some(*known);
        }
        let value = match &node.op {
            _ if self.steps.len() + node.args.len() > MOST_STEPS => return None,
            Op::Literal(scalar) if has_element(&node.data_type) => {
                self.constants.push(Constant::new(scalar, &node.data_type)?);
                Value::Constant(self.constants.len() - 1)
            }
            _ if is_fusable(node) => {
                let args = deep(|| node.args.iter().map(|arg| self.value(arg)).collect::<Option<Vec<_>>>())?;
                self.combined(node, &args)?
            }
            _ => return None,
        };
        self.define(node.clone(), value);
        Some(value)
    }

    fn combined(&mut self, node: &Typed, args: &[Value]) -> Option<Value> {
        let compare = |this: &mut Self, op: Operator, other: Value| {
            this.apply(logic::comparison(op, &node.args[0].data_type), &[args[0], other])
        };
        let connected = |this: &mut Self, terms: &[Value], is_and: bool| {
            terms.iter().copied().reduce(|so_far, term| this.apply(logic::connective(is_and), &[so_far, term]))
        };
        let choose = |this: &mut Self, args: [Value; 3]| this.apply(logic::choice(&node.data_type), &args);
        Some(match node.op {
            Op::And | Op::Or => connected(self, args, node.op == Op::And)?,
            Op::Not => self.apply(logic::not(), args),
            Op::IsNull => self.apply(logic::is_null(), args),
            Op::Binary(op) if logic::is_logic(node) => compare(self, op, args[1]),
            Op::Between => {
                let bounds = [compare(self, Operator::GtEq, args[1]), compare(self, Operator::LtEq, args[2])];
                connected(self, &bounds, true)?
            }
            Op::InList => {
                let tests = Vec::from_iter(args[1..].iter().map(|&item| compare(self, Operator::Eq, item)));
                connected(self, &tests, false)?
            }
            Op::Case { subject } => {
                let (&otherwise, branches) = args[usize::from(subject)..].split_last()?;
                branches.chunks(2).rfold(otherwise, |otherwise, branch| {
                    let test = if subject { compare(self, Operator::Eq, branch[0]) } else { branch[0] };
                    choose(self, [test, branch[1], otherwise])
                })
            }
            Op::Call(Function::Coalesce) => args.iter().copied().reduce(|so_far, next| {
                let is_null = self.apply(logic::is_null(), &[so_far]);
                choose(self, [is_null, next, so_far])
            })?,
            _ => self.apply(dispatch::kernel(node)?, args),
        })
    }

    /// Gives each step a register.
    pub fn finish(self, mut outputs: Vec<Value>) -> Fused {
        let Self { inputs, constants, mut steps, .. } = self;
        let mut last_reader = Vec::from_iter(0..steps.len());
        let readers = steps.iter().map(|step| &step.args).chain([&outputs]).enumerate();
        for (reader, value) in readers.flat_map(|(reader, args)| args.iter().map(move |arg| (reader, arg))) {
            if let Value::Computed(step) = value {
                last_reader[*step] = reader;
            }
        }
        let (mut of_step, mut free, mut registers) = (Vec::new(), Vec::new(), 0);
        for (position, step) in steps.iter_mut().enumerate() {
            step.register = free.pop().unwrap_or(registers);
            registers = registers.max(step.register + 1);
            of_step.push(step.register);
            for arg in &mut step.args {
                let Value::Computed(source) = *arg else { continue };
                *arg = Value::Computed(of_step[source]);
                if last_reader[source] == position && !free.contains(&of_step[source]) {
                    free.push(of_step[source]);
                }
            }
        }
        for output in &mut outputs {
            if let Value::Computed(step) = output {
                *step = of_step[*step];
            }
        }
        let block_rows = (REGISTER_CELLS / (inputs + registers).max(1)).clamp(LEAST_BLOCK_ROWS, BLOCK_ROWS);
        Fused { inputs, constants, steps, registers, outputs, block_rows }
    }
}
