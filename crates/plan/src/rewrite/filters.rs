//! Moves filters towards the sources, and turns their equalities into join keys.
//! Polars would do this too, but it cannot tell which of our functions can fail, and so must stay where they are.

use std::collections::{HashMap, HashSet};

use crate::functions::Operator;
use crate::limits::deep;
use crate::logical::plan::{Definitions, Join, JoinKey, JoinKind, Plan, Step};
use crate::logical::typed::{ColumnId, Op, Typed};

pub fn push_filters(plan: &Plan) -> Plan {
    let is_shared = |(node, readers): &(&Plan, usize)| *readers > 1 && !node.inputs.is_empty();
    let shared = plan.nodes().into_iter().filter(is_shared).map(|(node, _)| (node.address(), None)).collect();
    Pusher { shared }.push(plan, Vec::new())
}

struct Pusher {
    /// Steps with several readers run once, so no reader's filter may pass them.
    shared: HashMap<usize, Option<Plan>>,
}

/// Past this many terms on their way down, filters stay where they are, which keeps long plans linear.
const MOST_MOVING: usize = 256;

impl Pusher {
    /// `plan` filtered by `terms`.
    fn push(&mut self, plan: &Plan, terms: Vec<Typed>) -> Plan {
        deep(|| match self.shared.get(&plan.address()) {
            None => self.push_into(plan, terms),
            Some(Some(done)) => done.clone().filter(terms),
            Some(None) => {
                let done = self.push_into(plan, Vec::new());
                self.shared.insert(plan.address(), Some(done.clone()));
                done.filter(terms)
            }
        })
    }

    fn push_into(&mut self, node: &Plan, terms: Vec<Typed>) -> Plan {
        let avoids = |new: HashSet<ColumnId>| {
            move |term: &Typed| term.columns().all(|id| !new.contains(&id)).then(|| term.clone())
        };
        match &node.step {
            Step::Source { .. } | Step::Rows(_) => node.clone().filter(terms),
            Step::Filter(own) if terms.len() <= MOST_MOVING => {
                self.push(&node.inputs[0], own.iter().flat_map(factored).chain(terms).collect())
            }
            Step::Join(join) => self.join(join.clone(), &node.inputs, terms),
            Step::Sort(_) => self.pass(node, terms, |term| Some(term.clone())),
            // With fewer rows before it, a failed cast would name the wrong one.
            Step::Extend(columns) if columns.iter().any(|(_, value)| value.traits.can_refuse) => {
                self.pass(node, terms, |_| None)
            }
            Step::Extend(columns) => self.pass(node, terms, avoids(ids(columns))),
            Step::Explode { item, .. } => self.pass(node, terms, avoids(HashSet::from([*item]))),
            Step::Aggregate { keys, .. } if !keys.is_empty() => {
                // Keys that are equal may still differ, as 0 and -0 do.
                let keys: Definitions = keys
                    .iter()
                    .filter(|(_, key)| key.as_column().is_some() && !key.data_type.is_float())
                    .cloned()
                    .collect();
                self.pass(node, terms, |term| in_terms_of(term, &keys))
            }
            Step::Filter(_)
            | Step::Slice { .. }
            | Step::Sample { .. }
            | Step::Unique { .. }
            | Step::Aggregate { .. }
            | Step::Window { .. }
            | Step::Recursion { .. }
            | Step::Union(_) => self.pass(node, terms, |_| None),
        }
    }

    /// Moves below `node` the terms that cannot fail and for which `below` has a form there.
    fn pass(&mut self, node: &Plan, terms: Vec<Typed>, below: impl Fn(&Typed) -> Option<Typed>) -> Plan {
        let (mut moved, mut kept) = (Vec::new(), Vec::new());
        for term in terms {
            match below(&term).filter(|_| !term.traits.can_fail) {
                Some(term) => moved.push(term),
                None => kept.push(term),
            }
        }
        let inputs = node.inputs.iter().map(|input| self.push(input, moved.clone())).collect();
        Plan::new(node.step.clone(), inputs).filter(kept)
    }

    fn join(&mut self, mut join: Join, inputs: &[Plan], mut terms: Vec<Typed>) -> Plan {
        let mut added = ids(&join.imports);
        let mut known_mark = Vec::new();
        if let JoinKind::Mark(mark) = join.kind {
            added.insert(mark);
            let column = Typed::column(mark, crate::types::DataType::Boolean);
            if let Some(position) = terms.iter().position(|term| *term == column || *term == column.clone().negated()) {
                let is_wanted = terms.remove(position) == column;
                join.kind = if is_wanted { JoinKind::Semi } else { JoinKind::Anti };
                known_mark.push((mark, Typed::boolean(is_wanted)));
            }
        }
        let is_left = |expr: &Typed| expr.columns().all(|id| !added.contains(&id));
        let is_right = |expr: &Typed| expr.traits.reads_columns && expr.columns().all(|id| added.contains(&id));
        let (keeps_left, keeps_right) = match join.kind {
            JoinKind::Inner | JoinKind::Semi => (false, false),
            JoinKind::Right => (false, true),
            JoinKind::Full => (true, true),
            JoinKind::Left | JoinKind::Anti | JoinKind::Mark(_) | JoinKind::Single | JoinKind::Asof { .. } => {
                (true, false)
            }
        };
        let (mut left, mut right, mut above) = (Vec::new(), Vec::new(), Vec::new());
        let mut own: Vec<Typed> = join.terms.iter().flat_map(factored).collect();
        for term in terms {
            match join.kind {
                JoinKind::Inner => own.push(term),
                _ if is_left(&term) && !keeps_right && !term.traits.can_fail => left.push(term),
                _ => above.push(term),
            }
        }
        // In a product every row reaches the first term, so that one may become a key even if it can fail.
        let mut is_first = join.keys.is_empty();
        join.terms.clear();
        for term in own {
            let may_move = !term.traits.can_fail;
            let may_be_key_below =
                term.op == Op::Binary(Operator::Eq) && !term.traits.can_refuse && is_product(&inputs[0]);
            let key = as_key(&term, |left, right| left.traits.reads_columns && is_left(left) && is_right(right));
            match key {
                Some(key) if !term.traits.can_refuse || is_first => {
                    join.keys.push(key);
                    is_first = false;
                }
                _ if may_be_key_below && is_left(&term) && !keeps_left => left.push(term),
                _ if may_move && is_left(&term) && !keeps_left => left.push(term),
                _ if may_move && is_right(&term) && !keeps_right => right.push(term),
                _ => {
                    left.extend(implied(&term, is_left).filter(|_| !keeps_left));
                    right.extend(implied(&term, is_right).filter(|_| !keeps_right));
                    join.terms.push(term);
                    is_first = false;
                }
            }
        }
        let right = right.iter().filter_map(|term| in_terms_of(term, &join.imports)).collect();
        self.push(&inputs[0], left).join(self.push(&inputs[1], right), join).extend(known_mark).filter(above)
    }
}

fn is_product(plan: &Plan) -> bool {
    matches!(&plan.step, Step::Join(Join { kind: JoinKind::Inner, keys, .. }) if keys.is_empty())
}

fn ids<T>(definitions: &Definitions<T>) -> HashSet<ColumnId> {
    definitions.iter().map(|(id, _)| *id).collect()
}

/// `term` with its columns replaced by their definitions, if all have one.
fn in_terms_of(term: &Typed, definitions: &Definitions) -> Option<Typed> {
    let definition =
        |id: ColumnId| definitions.iter().find(|(defined, _)| *defined == id).map(|(_, value)| value.clone());
    term.columns().all(|id| definition(id).is_some()).then(|| term.replace(&mut |node| definition(node.as_column()?)))
}

fn as_key(term: &Typed, sides_fit: impl Fn(&Typed, &Typed) -> bool) -> Option<JoinKey> {
    let (args, nulls_match) = match &term.op {
        Op::Binary(Operator::Eq) => (&term.args, false),
        Op::Not if term.args[0].op == Op::Binary(Operator::IsDistinctFrom) => (&term.args[0].args, true),
        _ => return None,
    };
    let (left, right) =
        [(&args[0], &args[1]), (&args[1], &args[0])].into_iter().find(|(left, right)| sides_fit(left, right))?;
    Some(JoinKey { left: left.clone(), right: right.clone(), nulls_match })
}

/// `(a AND b) OR (a AND c)` as the terms `a` and `b OR c`.
pub fn factored(term: &Typed) -> Vec<Typed> {
    if term.op != Op::Or || term.traits.can_fail {
        return vec![term.clone()];
    }
    let branches: Vec<Vec<Typed>> = term.args.iter().map(|branch| branch.terms_of(&Op::And)).collect();
    let mut common: HashSet<&Typed> = branches[0].iter().collect();
    for branch in &branches[1..] {
        common = branch.iter().filter(|part| common.contains(part)).collect();
    }
    if common.is_empty() {
        return vec![term.clone()];
    }
    let rest = branches.iter().map(|branch| Typed::all(branch.iter().filter(|part| !common.contains(part)).cloned()));
    branches[0].iter().filter(|part| common.contains(part)).cloned().chain([Typed::any(rest)]).collect()
}

/// What an `OR` over both sides of a join says about one side alone.
fn implied(term: &Typed, is_of_side: impl Fn(&Typed) -> bool) -> Option<Typed> {
    let of_side = |branch: &Typed| {
        let parts: Vec<Typed> =
            branch.terms_of(&Op::And).into_iter().filter(|part| !part.traits.can_fail && is_of_side(part)).collect();
        (!parts.is_empty()).then(|| Typed::all(parts))
    };
    (term.op == Op::Or).then(|| term.args.iter().map(of_side).collect::<Option<Vec<_>>>().map(Typed::any))?
}
