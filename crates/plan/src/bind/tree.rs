//! Questions about one expression: its columns, its identity, and its type under a schema.

use std::collections::HashSet;
use std::sync::Arc;

use crate::ast::expr::{Expr, FrameId, Udf, WindowFun};
use crate::bind::check::{self, Checker};
use crate::bind::frame::{Context, Field, Fields, Frame, Frames};
use crate::logical::typed::{CastMode, ColumnId, Typed};
use crate::protocol::request::FieldSpec;
use crate::types::{Name, TypeSpec};
use crate::{Error, Result};

impl Expr {
    /// The names of the columns that it reads, in order of first use.
    pub fn columns(&self) -> Vec<&Name> {
        let mut seen = HashSet::new();
        let names = self
            .nodes()
            .filter_map(|node| if let Self::Column { name, outer: None } = node { Some(name) } else { None });
        names.filter(|name| seen.insert(*name)).collect()
    }

    /// The tree in the form that is compared and hashed. A literal loses its type if its value alone gives that type.
    pub fn normalized(mut self) -> Self {
        self.change_nodes(|node| {
            if let Self::Literal { value, r#type } = node {
                r#type.take_if(|given| value.inferred_type().is_ok_and(|inferred| TypeSpec::from(&inferred) == *given));
            }
        });
        self
    }

    /// FNV-1a of the JSON, which is the same in every process for a tree without subqueries.
    pub fn fingerprint(self) -> String {
        let json = serde_json::to_vec(&self.normalized().without_function_ids()).expect("an expression is JSON");
        let step = |hash: u128, byte: &u8| (hash ^ u128::from(*byte)).wrapping_mul((1 << 88) + 0x13b);
        format!("{:032x}", json.iter().fold(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d, step))
    }

    pub fn without_function_ids(mut self) -> Self {
        self.change_nodes(|node| node.function_mut().into_iter().for_each(|(udf, _)| udf.id = None));
        self
    }

    /// The user's function that this node calls, and whether that is a udaf.
    pub fn function_mut(&mut self) -> Option<(&mut Udf, bool)> {
        match self {
            Self::ScalarUDF { fun, .. } => Some((fun, false)),
            Self::AggregateUDF { fun, .. } | Self::WindowFunction { fun: WindowFun::Udf(fun), .. } => Some((fun, true)),
            _ => None,
        }
    }
}

/// Columns that expressions are checked against without a frame.
pub struct Schema {
    pub fields: Arc<Fields>,
    frames: Frames,
}

impl Schema {
    /// `find` gives the frames of the subqueries in `expr`.
    pub fn new(fields: &[FieldSpec], expr: &Expr, find: impl Fn(FrameId) -> Result<Frame>) -> Result<Self> {
        let field = |(name, spec, nullable): &FieldSpec| {
            Ok(Field::new(name.clone(), Typed::column(ColumnId::fresh(), spec.resolve()?).with_nullable(*nullable)))
        };
        let frames = expr.nodes().filter_map(Expr::subquery).map(|id| Ok((id, find(id)?))).collect::<Result<_>>()?;
        Ok(Self { fields: Fields::new(fields.iter().map(field).collect::<Result<_>>()?)?, frames })
    }

    pub fn empty() -> Self {
        Self { fields: Fields::new(Vec::new()).expect("no columns are few enough"), frames: Frames::new() }
    }

    pub fn check(&self, expr: &Expr) -> Result<Typed> {
        let mut checker = Checker::of_schema(&self.fields, Context { frames: &self.frames, outer: &[] });
        Ok(checker.sort_key(expr, (false, false))?.value)
    }

    pub fn field(&self, expr: &Expr) -> Result<FieldSpec> {
        if expr.nodes().any(|node| matches!(node, Expr::Column { outer: Some(_), .. })) {
            return Err(Error::invalid("Expr.outer has a type only inside the verb that encloses it."));
        }
        let typed = self.check(expr)?;
        Ok((expr.name(), (&typed.data_type).into(), typed.nullable))
    }

    /// `expr` in a cast, unless it has that type already.
    pub fn cast_to(&self, expr: Expr, to: TypeSpec) -> Result<Expr> {
        let typed = self.check(&expr)?;
        if typed.data_type == to.resolve()? {
            return Ok(expr);
        }
        check::cast(typed, &to, CastMode::Strict).map(|_| expr.cast(to))
    }
}
