//! The optimizer: a list of passes, each a function from a plan to a plan that gives the same rows.
//!
//! No pass makes a query fail that would not have. A pass may spare it a failure on a row that the result does not need,
//! but then by a rule and not by an estimate, so that the size of the input does not decide whether a query fails.
//! The exception is an empty join, which spares its other input: which joins are empty depends on their order.

mod constants;
mod existence_joins;
mod filters;
mod join_graph;
mod join_order;
mod left_joins;
mod limits;
mod prune;
mod reduce_joins;
mod roll_up;
mod semi_joins;
mod share_exprs;
mod share_plans;
mod sums;

use crate::Result;
use crate::logical::estimate::Estimates;
use crate::logical::needs::Needs;
use crate::logical::plan::Plan;
use crate::logical::typed::{ColumnId, Typed};
use crate::types::scalar::Scalar;

pub struct Pass {
    pub name: &'static str,
    run: fn(&Plan, &mut Context) -> Plan,
    /// Whether it also serves a back end that has an optimizer of its own.
    is_for_remote: bool,
}

/// Pruning comes first too, since a step that only an unneeded one reads would count as shared and stop filters.
pub const PASSES: [Pass; 14] = [
    Pass { name: "prune-early", run: prune::prune, is_for_remote: true },
    Pass { name: "fold-constants", run: constants::fold_constants, is_for_remote: true },
    Pass { name: "push-filters", run: filters::push_filters, is_for_remote: true },
    Pass { name: "push-semi-joins", run: semi_joins::push_semi_joins, is_for_remote: false },
    Pass { name: "push-limits", run: limits::push_limits, is_for_remote: false },
    Pass { name: "lift-left-joins", run: left_joins::lift_left_joins, is_for_remote: false },
    Pass { name: "order-joins", run: join_order::order_joins, is_for_remote: true },
    Pass { name: "factor-sums", run: sums::factor_sums, is_for_remote: false },
    Pass { name: "share-plans", run: share_plans::share_plans, is_for_remote: false },
    Pass { name: "roll-up", run: roll_up::roll_up, is_for_remote: false },
    Pass { name: "make-semi-joins", run: existence_joins::make_semi_joins, is_for_remote: false },
    Pass { name: "reduce-joins", run: reduce_joins::reduce_joins, is_for_remote: false },
    Pass { name: "share-expressions", run: share_exprs::share_exprs, is_for_remote: false },
    Pass { name: "prune", run: prune::prune, is_for_remote: true },
];

pub struct Settings<'a> {
    /// Gives the value of a constant. This crate has no kernels, so it borrows the engine's.
    pub evaluate: &'a dyn Fn(&Typed) -> Result<Scalar>,
    /// Whether the plan is for Spark, whose rows have no order to restore and which runs no tolerant term.
    pub is_remote: bool,
    /// The passes that a test switches off.
    pub skip: &'a [String],
    /// The passes that a test makes rewrite wherever they can, whatever the estimates say.
    pub force: &'a [String],
}

pub struct Optimized {
    pub plan: Plan,
    pub estimates: Estimates,
    pub moved: Vec<MovedInput>,
}

/// A value that can fail, below which filters have moved. An error counts the rows of its verb's input, which is this one.
#[derive(Clone, Debug)]
pub struct MovedInput {
    /// The column that it defines, or `None` for the terms of a filter.
    pub column: Option<ColumnId>,
    pub value: Typed,
    pub input: Plan,
    /// The filters that moved.
    pub terms: Vec<Typed>,
}

impl MovedInput {
    /// Whether `part` is a part of the value that can fail.
    pub fn fails_in(&self, part: &Typed) -> bool {
        part.traits.can_refuse && self.value.nodes().any(|node| node == part)
    }
}

/// What a pass is given besides the plan.
struct Context<'a> {
    settings: &'a Settings<'a>,
    /// What the caller wants of the whole plan.
    wanted: &'a Needs,
    estimates: Estimates,
    moved: Vec<MovedInput>,
    /// Whether the running pass is among `Settings::force`.
    is_forced: bool,
}

pub fn optimize(plan: &Plan, wanted: &Needs, settings: &Settings) -> Optimized {
    let mut context =
        Context { settings, wanted, estimates: Estimates::new(plan), moved: Vec::new(), is_forced: false };
    let mut plan = plan.clone();
    for pass in &PASSES {
        let is_among = |names: &[String]| names.iter().any(|name| name == pass.name);
        if (pass.is_for_remote || !settings.is_remote) && !is_among(settings.skip) {
            context.is_forced = is_among(settings.force);
            plan = (pass.run)(&plan, &mut context);
        }
    }
    Optimized { plan, estimates: context.estimates, moved: context.moved }
}
