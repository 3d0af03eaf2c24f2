//! A frame: a plan, the names of its columns, and the verbs that made it.

use std::collections::{BTreeMap, HashMap};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use crate::ast::expr::{Expr, FrameId};
use crate::ast::verb::Verb;
use crate::bind::{selectors, steps};
use crate::error::quoted;
use crate::limits;
use crate::logical::plan::{Plan, SortKey, Step};
use crate::logical::range::RangeTable;
use crate::logical::source::TableSource;
use crate::logical::typed::{ColumnId, Op, Typed};
use crate::types::js_value::Value;
use crate::types::scalar::Scalar;
use crate::types::{DataType, Name, distinct_names};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub struct Frame(Arc<FrameNode>);

#[derive(Debug)]
pub struct FrameNode {
    pub shape: Shape,
    pub origin: Origin,
    /// The parameters that have no value yet, with their types.
    pub parameters: BTreeMap<Name, DataType>,
    /// How many queries out the farthest `outer` column is. Such a frame is checked again by the verb that encloses it.
    pub reach: usize,
    /// The columns of the enclosing queries that it was checked with.
    outer: Vec<Arc<Fields>>,
    depth: usize,
    size: usize,
    /// The most expression nodes that one of the verbs behind it has.
    most_nodes: usize,
}

/// What a verb works on and gives.
#[derive(Clone, Debug)]
pub struct Shape {
    pub plan: Plan,
    pub fields: Arc<Fields>,
    /// The keys of the last sort, if it still holds. They are columns of the plan, with or without a name.
    pub sorted_by: Vec<SortKey>,
}

#[derive(Debug)]
pub enum Origin {
    Source(Arc<dyn TableSource>),
    /// `others` are the frames that the verb's arguments name.
    Verb {
        verb: Arc<Verb>,
        input: Frame,
        others: Frames,
    },
}

pub type Frames = BTreeMap<FrameId, Frame>;

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    /// Always an `Op::Column`.
    pub column: Typed,
}

/// The columns that users see, in order. Their names differ.
#[derive(Debug)]
pub struct Fields {
    list: Vec<Field>,
    positions: OnceLock<HashMap<Name, usize>>,
}

/// The frames and the enclosing queries that a verb's expressions may refer to.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub frames: &'a Frames,
    /// The columns of the enclosing queries, outermost first.
    pub outer: &'a [Arc<Fields>],
}

impl Frame {
    pub fn source(table: Arc<dyn TableSource>, schema: Vec<(Name, DataType)>) -> Result<Self> {
        let fields = Fields::fresh(schema)?;
        let columns = fields.iter().map(|field| field.column.clone()).collect();
        let plan = Plan::new(Step::Source { table: table.clone(), columns }, Vec::new());
        Ok(Self::at_source(Shape { plan, fields, sorted_by: Vec::new() }, table))
    }

    /// One column of evenly spaced values.
    pub fn range(range: RangeTable, name: Name) -> Result<Self> {
        let data_type = range.data_type.clone();
        Self::source(Arc::new(range), vec![(name, data_type)])
    }

    /// One row without columns: what a SELECT without FROM reads.
    pub fn one_row() -> Self {
        let shape =
            Shape::unsorted(Plan::new(Step::Rows(1), Vec::new()), Vec::new()).expect("no columns are few enough");
        Self::at_source(shape, Arc::new(Placeholder("one row")))
    }

    /// A source whose rows come later. `explain` shows it as `description`.
    pub fn placeholder(description: &'static str, schema: Vec<(Name, DataType)>) -> Result<Self> {
        Self::source(Arc::new(Placeholder(description)), schema)
    }

    /// The input of a prepared step.
    pub fn run_input(schema: Vec<(Name, DataType)>) -> Result<Self> {
        Self::source(Arc::new(RunInput), schema)
    }

    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    fn at_source(shape: Shape, table: Arc<dyn TableSource>) -> Self {
        Self(Arc::new(FrameNode {
            shape,
            origin: Origin::Source(table),
            parameters: BTreeMap::new(),
            reach: 0,
            outer: Vec::new(),
            depth: 0,
            size: 1,
            most_nodes: 0,
        }))
    }

    /// The columns that a copy in memory needs: the visible ones, then the keys of the last sort.
    pub fn columns_to_hold(&self) -> Vec<Typed> {
        let mut seen = std::collections::HashSet::new();
        let all = self
            .shape
            .fields
            .iter()
            .map(|field| &field.column)
            .chain(self.shape.sorted_by.iter().map(|key| &key.value));
        all.filter(|column| seen.insert(column.as_column())).cloned().collect()
    }

    /// This frame with its rows in `table`, which has the columns of `columns_to_hold`.
    pub fn held_in(&self, table: Arc<dyn TableSource>) -> Self {
        let columns = self.columns_to_hold().into();
        let plan = Plan::new(Step::Source { table: table.clone(), columns }, Vec::new());
        Self::at_source(Shape { plan, ..self.shape.clone() }, table)
    }

    /// Checks a verb against this frame. `find` gives the frames that its arguments name.
    pub fn apply(&self, verb: Verb, find: impl Fn(FrameId) -> Result<Frame>) -> Result<Self> {
        let name = verb.name();
        selectors::expanded(verb, &self.shape.fields)
            .and_then(|verb| self.apply_within(verb, find, &[]))
            .map_err(|error| error.at(name))
    }

    /// Like `apply`, for a caller that knows the columns of the enclosing queries and has its own name for the verb.
    pub fn apply_within(
        &self,
        verb: Verb,
        find: impl Fn(FrameId) -> Result<Frame>,
        outer: &[Arc<Fields>],
    ) -> Result<Self> {
        let others = verb
            .subqueries()
            .into_iter()
            .chain(verb.other_inputs())
            .map(|id| Ok((id, find(id)?)))
            .collect::<Result<_>>()?;
        self.applied(Arc::new(verb), others, outer)
    }

    fn applied(&self, verb: Arc<Verb>, others: Frames, outer: &[Arc<Fields>]) -> Result<Self> {
        let nodes = || verb.exprs().into_iter().flat_map(Expr::nodes);
        let inputs: Vec<&Self> =
            [self].into_iter().chain(verb.other_inputs().into_iter().map(|id| &others[&id])).collect();
        let subqueries: Vec<&Self> = verb.subqueries().iter().map(|id| &others[id]).collect();
        let read = || inputs.iter().chain(&subqueries);

        let depth =
            read().map(|frame| frame.depth).max().unwrap_or(0) + usize::from(!matches!(*verb, Verb::GroupBy { .. }));
        limits::within(depth, limits::PLAN_DEPTH, "verbs in a row")
            .map_err(|error| error.hint("Collect the frame on the way."))?;
        let size = read().map(|frame| frame.size).sum::<usize>() + 1;
        limits::within(size, limits::PLAN_SIZE, "steps in one plan")
            .map_err(|error| error.hint("Collect the frames that are used twice."))?;

        let mut parameters = BTreeMap::new();
        let mut reach = inputs
            .iter()
            .map(|it| it.reach)
            .chain(subqueries.iter().map(|it| it.reach.saturating_sub(1)))
            .max()
            .unwrap_or(0);
        for (name, data_type) in read().flat_map(|frame| &frame.parameters) {
            declare(&mut parameters, name, data_type)?;
        }
        let mut own_nodes = 0;
        for node in nodes() {
            own_nodes += 1;
            match node {
                Expr::ScalarVariable { name, r#type } => declare(&mut parameters, name, &r#type.resolve()?)?,
                Expr::Column { outer: Some(level), .. } => reach = reach.max(*level as usize),
                _ => {}
            }
        }
        let most_nodes = read().map(|frame| frame.most_nodes).fold(own_nodes, usize::max);
        if let Verb::Bind { values } = &*verb {
            parameters.retain(|name, _| values.iter().all(|(bound, _)| bound != name));
        }

        let shape = steps::apply(&verb, self, Context { frames: &others, outer })?;
        let origin = Origin::Verb { verb, input: self.clone(), others };
        Ok(Self(Arc::new(FrameNode {
            shape,
            origin,
            parameters,
            reach,
            outer: if reach > 0 { outer.to_vec() } else { Vec::new() },
            depth,
            size,
            most_nodes,
        })))
    }

    /// This frame checked again, now that the columns of the queries around it are known.
    pub fn within(&self, outer: &[Arc<Fields>]) -> Result<Self> {
        let (Origin::Verb { verb, input, others }, 1..) = (&self.origin, self.reach) else { return Ok(self.clone()) };
        let is_same = |(a, b): (&Arc<Fields>, &Arc<Fields>)| {
            Arc::ptr_eq(a, b) || a.iter().map(Field::identity).eq(b.iter().map(Field::identity))
        };
        if self.outer.len() == outer.len() && self.outer.iter().zip(outer).all(is_same) {
            return Ok(self.clone());
        }
        self.deep(|| {
            let mut others = others.clone();
            for id in verb.other_inputs() {
                others.insert(id, others[&id].within(outer)?);
            }
            input.within(outer)?.applied(verb.clone(), others, outer).map_err(|error| error.at(verb.name()))
        })
    }

    /// The plan with these parameters' values in place. Other names are ignored.
    pub fn bound(&self, values: &[(Name, Value)]) -> Result<Plan> {
        let mut literals = HashMap::new();
        for (name, value) in values {
            if let Some(data_type) = self.parameters.get(name) {
                let scalar = Scalar::of(value, data_type)
                    .map_err(|error| error.at(format_args!("parameter {}", quoted(name))))?;
                literals.insert(name, Typed::literal(scalar, data_type.clone()));
            }
        }
        if literals.is_empty() {
            return Ok(self.shape.plan.clone());
        }
        let literal =
            |node: &Typed| if let Op::Parameter(name) = &node.op { literals.get(name).cloned() } else { None };
        Ok(self.shape.plan.rebuild(|node, inputs| Plan::new(node.step.replace(literal), inputs)))
    }

    /// This frame with the rows of `input` in place of the source `placeholder`, and its parameters bound.
    pub fn fed(&self, placeholder: &Self, input: &Self, values: &[(Name, Value)]) -> Result<Self> {
        let rows = input.standing_in_for(placeholder)?;
        let is_placeholder = |step: &Step| match (step, &placeholder.origin) {
            (Step::Source { table, .. }, Origin::Source(wanted)) => Arc::ptr_eq(table, wanted),
            _ => false,
        };
        let swap = |node: &Plan, inputs| {
            if is_placeholder(&node.step) { rows.clone() } else { Plan::new(node.step.clone(), inputs) }
        };
        let shape = Shape { plan: self.bound(values)?.rebuild(swap), ..self.shape.clone() };
        let mut parameters = self.parameters.clone();
        parameters.retain(|name, _| values.iter().all(|(bound, _)| bound != name));
        let verb = Arc::new(Verb::Bind { values: values.to_vec() });
        let origin = Origin::Verb { verb, input: self.clone(), others: Frames::new() };
        Ok(Self(Arc::new(FrameNode {
            shape,
            origin,
            parameters,
            reach: self.reach,
            outer: Vec::new(),
            depth: self.depth,
            size: self.size,
            most_nodes: self.most_nodes,
        })))
    }

    fn standing_in_for(&self, placeholder: &Self) -> Result<Plan> {
        let column = |wanted: &Field| {
            let (given, data_type) = (&self.shape.fields.find(&wanted.name)?.column, wanted.data_type());
            if given
                .data_type
                .common(data_type)
                .is_none_or(|common| common != *data_type && !given.data_type.always_fits(data_type))
            {
                let (name, found) = (quoted(&wanted.name), &given.data_type);
                return Err(Error::type_mismatch(format!(
                    "column {name} is {found}, but was prepared as {data_type}. Cast it first."
                ))
                .about(&wanted.name));
            }
            Ok((wanted.id(), vec![given.clone().converted(data_type)]))
        };
        let columns = placeholder.shape.fields.iter().map(column).collect::<Result<_>>()?;
        Ok(self.runnable()?.clone().then(Step::Union(columns)))
    }

    /// The plan, if nothing that it needs is missing.
    pub fn runnable(&self) -> Result<&Plan> {
        if self.reach > 0 {
            return Err(Error::invalid("this frame uses Expr.outer, but no query encloses it.")
                .hint("Pass it to Expr.exists, Expr.scalar or Expr.isIn in a verb of another frame."));
        }
        match self.parameters.keys().next() {
            Some(name) => Err(Error::invalid(format!("the parameter {} has no value.", quoted(name)))
                .hint("Give it one with DataFrame.bind, or in the params of a prepared run.")),
            None => Ok(&self.shape.plan),
        }
    }

    pub fn schema(&self) -> Vec<(Name, DataType)> {
        self.shape.fields.iter().map(|field| (field.name.clone(), field.data_type().clone())).collect()
    }
}

#[derive(Debug)]
struct Placeholder(&'static str);

impl TableSource for Placeholder {
    fn describe(&self) -> String {
        self.0.to_owned()
    }
}

#[derive(Debug)]
struct RunInput;

impl TableSource for RunInput {
    fn describe(&self) -> String {
        "the input of a prepared step".to_owned()
    }

    fn is_run_input(&self) -> bool {
        true
    }
}

fn declare(parameters: &mut BTreeMap<Name, DataType>, name: &Name, data_type: &DataType) -> Result<()> {
    match parameters.insert(name.clone(), data_type.clone()) {
        Some(other) if other != *data_type => Err(Error::type_mismatch(format!(
            "the parameter {} is declared as both {other} and {data_type}.",
            quoted(name)
        ))),
        _ => Ok(()),
    }
}

impl FrameNode {
    /// Runs one level of a recursion over frames, which may clone, compare or drop the expressions of their verbs.
    pub fn deep<T>(&self, level: impl FnOnce() -> T) -> T {
        limits::with_stack_for_nodes(self.most_nodes, level)
    }
}

impl Drop for FrameNode {
    fn drop(&mut self) {
        if matches!(self.origin, Origin::Verb { .. }) {
            let origin = std::mem::replace(&mut self.origin, Origin::Source(Arc::new(Placeholder("dropped"))));
            self.deep(|| drop(origin));
        }
    }
}

impl Deref for Frame {
    type Target = FrameNode;

    fn deref(&self) -> &FrameNode {
        &self.0
    }
}

impl Shape {
    /// The same columns, from a plan that keeps the order of the rows.
    pub fn with_plan(&self, plan: Plan) -> Self {
        Self { plan, ..self.clone() }
    }

    /// Other columns, from a plan that keeps the order of the rows.
    pub fn with(&self, plan: Plan, fields: Vec<Field>) -> Result<Self> {
        Ok(Self { plan, fields: Fields::new(fields)?, sorted_by: self.sorted_by.clone() })
    }

    pub fn unsorted(plan: Plan, fields: Vec<Field>) -> Result<Self> {
        Ok(Self { plan, fields: Fields::new(fields)?, sorted_by: Vec::new() })
    }
}

impl Field {
    pub fn new(name: Name, column: Typed) -> Self {
        Self { column: column.labelled(&name), name }
    }

    pub fn id(&self) -> ColumnId {
        self.column.as_column().expect("a field is a column")
    }

    pub fn with_fresh_id(&self) -> Self {
        let column = Typed::column(ColumnId::fresh(), self.data_type().clone());
        Self::new(self.name.clone(), column.with_nullable(self.column.nullable))
    }

    fn identity(&self) -> (&Name, &Typed) {
        (&self.name, &self.column)
    }

    pub fn data_type(&self) -> &DataType {
        &self.column.data_type
    }
}

impl Fields {
    pub fn new(list: Vec<Field>) -> Result<Arc<Self>> {
        limits::within(list.len(), limits::COLUMNS, "columns")?;
        distinct_names(list.iter().map(|field| &field.name), "columns")
            .map_err(|error| error.hint("Give each a name of its own."))?;
        Ok(Arc::new(Self { list, positions: OnceLock::new() }))
    }

    pub fn fresh(schema: Vec<(Name, DataType)>) -> Result<Arc<Self>> {
        Self::new(
            schema
                .into_iter()
                .map(|(name, data_type)| Field::new(name, Typed::column(ColumnId::fresh(), data_type)))
                .collect(),
        )
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        let positions =
            || self.list.iter().enumerate().map(|(position, field)| (field.name.clone(), position)).collect();
        self.positions.get_or_init(positions).get(name).copied()
    }

    pub fn find(&self, name: &str) -> Result<&Field> {
        let missing = || Error::not_found("column", name, self.list.iter().map(|field| &*field.name));
        self.position(name).map(|position| &self.list[position]).ok_or_else(missing)
    }
}

impl Deref for Fields {
    type Target = [Field];

    fn deref(&self) -> &[Field] {
        &self.list
    }
}
