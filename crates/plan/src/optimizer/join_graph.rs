//! A tree of inner joins, taken apart into its relations and the terms among them, and put together in any order.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Settings;
use super::filters::add_terms;
use crate::limits::deep;
use crate::logical::conjuncts::safest_first;
use crate::logical::plan::{Definitions, Join, JoinKind, Plan, SortKey, Step};
use crate::logical::typed::{ColumnId, Typed};
use crate::types::DataType;

/// An order of joins, over the positions of the relations. The right side of a join is its build side.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Relation(usize),
    Join(Box<Tree>, Box<Tree>),
}

pub struct Relation {
    pub plan: Plan,
    /// No two relations have a column in common, even if they are one table.
    columns: Vec<Typed>,
}

pub struct JoinGraph {
    /// In the order in which they were written.
    pub relations: Vec<Relation>,
    pub terms: Vec<Typed>,
    owners: HashMap<ColumnId, usize>,
}

/// Whether a join may be reordered with others. A key or import that can fail sees the rows of exactly its own input.
pub fn is_reorderable(join: &Join) -> bool {
    let keys = join.keys.iter().flat_map(|key| [&key.left, &key.right]);
    join.kind == JoinKind::Inner
        && keys.chain(join.imports.iter().map(|(_, value)| value)).all(|expr| !expr.traits.can_fail)
}

/// Takes one tree of joins apart.
pub struct Flattener<'a> {
    /// The joins below the root that belong to the tree.
    pub is_inside: &'a dyn Fn(&Plan) -> bool,
    /// What a step below the tree has become.
    pub relation: &'a dyn Fn(&Plan) -> Plan,
}

impl Flattener<'_> {
    /// The graph of the tree at `root`, whose readers need `columns`, and the order in which it was written.
    pub fn flatten(&self, root: &Plan, columns: Vec<Typed>) -> (JoinGraph, Tree) {
        let mut graph = JoinGraph { relations: Vec::new(), terms: Vec::new(), owners: HashMap::new() };
        let wanted = columns.into_iter().filter_map(|column| Some((column.as_column()?, column))).collect();
        let tree = self.add_join(&mut graph, root, wanted, true);
        (graph, tree)
    }

    /// `wanted` defines columns of the graph by those of `node`. Only the root and its left inputs keep their ids, since a
    /// right input may use the same ones.
    fn add(&self, graph: &mut JoinGraph, node: &Plan, wanted: Definitions, keeps_ids: bool) -> Tree {
        if (self.is_inside)(node) && wanted.iter().all(|(_, value)| value.as_column().is_some()) {
            return deep(|| self.add_join(graph, node, wanted, keeps_ids));
        }
        let position = graph.relations.len();
        graph.owners.extend(wanted.iter().map(|(id, _)| (*id, position)));
        let columns = wanted.iter().map(|(id, value)| Typed::column(*id, value.data_type.clone()).named_like(value));
        let columns = columns.collect();
        let renamed = wanted.into_iter().filter(|(id, value)| value.as_column() != Some(*id)).collect();
        graph.relations.push(Relation { plan: (self.relation)(node).extend(renamed), columns });
        Tree::Relation(position)
    }

    fn add_join(&self, graph: &mut JoinGraph, node: &Plan, mut wanted: Definitions, keeps_ids: bool) -> Tree {
        let Step::Join(join) = &node.step else { unreachable!("only joins are inside a tree") };
        let mut ids: HashMap<ColumnId, ColumnId> =
            wanted.iter().filter_map(|(id, value)| Some((value.as_column()?, *id))).collect();
        let mut in_graph = |column: &Typed| {
            let own = column.as_column()?;
            let id = *ids.entry(own).or_insert_with(|| {
                wanted.push((if keeps_ids { own } else { ColumnId::fresh() }, column.clone()));
                wanted[wanted.len() - 1].0
            });
            Some(Typed::column(id, column.data_type.clone()).named_like(column))
        };
        let terms = join.keys.iter().map(|key| key.as_term()).chain(join.terms.iter().cloned());
        let terms: Vec<Typed> = terms.map(|term| term.replace(&mut in_graph)).collect();

        let imports: HashMap<ColumnId, &Typed> = join.imports.iter().map(|(id, value)| (*id, value)).collect();
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (id, column) in wanted {
            match column.as_column().and_then(|own| imports.get(&own)) {
                Some(&value) => right.push((id, value.clone())),
                None => left.push((id, column)),
            }
        }
        let left = self.add(graph, &node.inputs[0], left, keeps_ids);
        let right = self.add(graph, &node.inputs[1], right, false);
        graph.terms.extend(terms);
        Tree::Join(Box::new(left), Box::new(right))
    }
}

impl JoinGraph {
    /// The relations that `expr` reads.
    pub fn read_by(&self, expr: &Typed) -> BTreeSet<usize> {
        expr.columns().map(|id| self.owners[&id]).collect()
    }

    /// The joins of `tree`, with each term at the lowest one that has its columns.
    pub fn assemble(&self, tree: &Tree, ordered: bool, settings: &Settings) -> Plan {
        let terms = self.terms.iter().map(|term| (self.read_by(term), term.clone())).collect();
        Assembler { graph: self, components: self.components(), ordered, settings }.part(tree, terms, true).0
    }

    /// For each relation, a number that it shares with those to which terms that cannot fail connect it.
    fn components(&self) -> Vec<usize> {
        let mut components: Vec<usize> = (0..self.relations.len()).collect();
        for term in self.terms.iter().filter(|term| !term.traits.can_fail) {
            let tied: BTreeSet<usize> = self.read_by(term).into_iter().map(|relation| components[relation]).collect();
            if let Some(&first) = tied.first().filter(|_| tied.len() > 1) {
                components.iter_mut().filter(|own| tied.contains(own)).for_each(|own| *own = first);
            }
        }
        components
    }

    /// Like `assemble`, followed by a sort into the order that the written joins would have given.
    pub fn assemble_sorted(mut self, tree: &Tree, settings: &Settings) -> Plan {
        let mut keys = Vec::new();
        for relation in &mut self.relations {
            let id = ColumnId::fresh();
            relation.plan = relation.plan.clone().then(Step::RowId(id));
            relation.columns.push(Typed::column(id, DataType::UInt32));
            keys.push(SortKey::ascending(Typed::column(id, DataType::UInt32)));
        }
        self.assemble(tree, false, settings).then(Step::Sort(keys))
    }
}

struct Assembler<'a> {
    graph: &'a JoinGraph,
    components: Vec<usize>,
    ordered: bool,
    settings: &'a Settings<'a>,
}

impl Assembler<'_> {
    /// The plan of `tree` and its columns. `terms` read no relation outside it.
    fn part(&self, tree: &Tree, terms: Vec<(BTreeSet<usize>, Typed)>, is_root: bool) -> (Plan, Vec<Typed>) {
        let (left, right) = match tree {
            Tree::Join(left, right) => (left, right),
            Tree::Relation(position) => {
                let Relation { plan, columns } = &self.graph.relations[*position];
                let terms = safest_first(terms.into_iter().map(|(_, term)| term).collect());
                return (plan.clone().filter(terms), columns.clone());
            }
        };
        let on_right: HashSet<usize> = right.relations().into_iter().collect();
        let (mut below, mut own) = ([Vec::new(), Vec::new()], Vec::new());
        for (read, term) in terms {
            let side = read.first().map(|first| on_right.contains(first));
            let side = side.filter(|side| read.iter().all(|relation| on_right.contains(relation) == *side));
            // A term that can fail is tried last, on the rows that survive every join, so that no order makes it fail. Its
            // tolerant form goes ahead of it. Without one, it goes itself only if its tables would otherwise form a product.
            let early = term.tolerant().filter(|_| !self.settings.is_remote);
            let is_bridge = read.iter().map(|&relation| self.components[relation]).collect::<HashSet<_>>().len() > 1;
            match side.map(usize::from) {
                Some(_) if term.traits.can_fail && (read.len() == 1 || (early.is_none() && !is_bridge)) => {
                    own.push(term)
                }
                // A side that a prepared step indexes once must not depend on a parameter.
                Some(side) if term.traits.reads_parameters && (side == 1 || read.len() == 1) => own.push(term),
                Some(side) if term.traits.can_fail && is_root && early.is_some() => {
                    below[side].extend(early.map(|early| (read, early)));
                    own.push(term);
                }
                Some(side) => below[side].push((read, term)),
                None => own.push(term),
            }
        }
        let [of_left, of_right] = below;
        let ((left, mut columns), (right, imported)) =
            deep(|| (self.part(left, of_left, false), self.part(right, of_right, false)));
        let imports = imported.iter().filter_map(|column| Some((column.as_column()?, column.clone()))).collect();
        let mut join = Join { imports, ordered: self.ordered, ..Join::new(JoinKind::Inner) };
        add_terms(&mut join, own, self.settings);
        columns.extend(imported);
        (left.join(right, join), columns)
    }
}

impl Tree {
    /// From left to right.
    pub fn relations(&self) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(tree) = pending.pop() {
            match tree {
                Self::Relation(position) => found.push(*position),
                Self::Join(left, right) => pending.extend([&**right, &**left]),
            }
        }
        found
    }
}
