//! The tables that FROM lists with commas, and the terms of WHERE. The optimizer finds the joins among them.

use std::collections::{BTreeSet, HashMap};

use super::scope::NamedFrame;
use super::{Binder, Result};
use crate::ast::expr::Expr;
use crate::ast::verb::{How, Verb};
use crate::bind::frame::Frame;
use crate::functions::Function;
use crate::types::Name;

impl Binder<'_> {
    /// The combinations of rows for which all `terms` are true. The relations' frames have no name in common.
    pub(super) fn product(&mut self, relations: Vec<NamedFrame>, terms: Vec<Expr>) -> Result<NamedFrame> {
        if let [only] = &relations[..] {
            return Ok(NamedFrame { frame: self.filtered(&only.frame, terms)?, ..only.clone() });
        }
        let owners: HashMap<&Name, usize> = relations
            .iter()
            .enumerate()
            .flat_map(|(table, it)| it.columns.iter().map(move |column| (&column.field, table)))
            .collect();
        // Without WHERE there is nothing to gain by another order, so the rows come as those of CROSS JOIN do.
        let keeps_order = terms.is_empty();

        // A subquery is a join and stays where it is put, so a term with one that reads a single table goes to that table.
        let (mut of_table, mut rest) = (vec![Vec::new(); relations.len()], Vec::new());
        for term in terms {
            let reach = term.nodes().filter_map(Expr::subquery).map(|id| self.frames[&id].reach).max();
            let tables: BTreeSet<usize> = term.columns().into_iter().map(|name| owners[name]).collect();
            match (reach, tables.first(), tables.len()) {
                (Some(0), Some(&table), 1) => of_table[table].push(term),
                _ => rest.push(term),
            }
        }
        let frames = relations.iter().zip(of_table).map(|(relation, terms)| self.filtered(&relation.frame, terms));
        let whole = self.crossed(&frames.collect::<Result<Vec<_>>>()?, keeps_order)?;
        Ok(NamedFrame {
            frame: self.filtered(&whole, rest)?,
            columns: relations.into_iter().flat_map(|relation| relation.columns).collect(),
        })
    }

    /// The joins form a balanced tree, so that a long list makes no deep plan.
    fn crossed(&mut self, frames: &[Frame], keeps_order: bool) -> Result<Frame> {
        let (left, right) = frames.split_at(frames.len().div_ceil(2));
        if right.is_empty() {
            return Ok(left[0].clone());
        }
        let (left, right) = (self.crossed(left, keeps_order)?, self.crossed(right, keeps_order)?);
        self.joined(&left, right, How::Cross, None, keeps_order)
    }

    fn filtered(&self, frame: &Frame, mut terms: Vec<Expr>) -> Result<Frame> {
        match terms.len() {
            0 => Ok(frame.clone()),
            1 => self.apply(frame, Verb::FilterExpr { predicate: terms.remove(0) }),
            _ => self.apply(frame, Verb::FilterExpr { predicate: Expr::call(Function::AllOf, terms) }),
        }
    }
}
