//! Whether a value is among some others: literals, or the items of a list that is the same for every row.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::scalar::Scalar;
use polars::prelude::{self as pl, InitHashMaps};
use polars_utils::total_ord::{TotalEq, TotalHash};

use super::blocks::{Bytes, Fused, Kernel, Register, columns, with_element};
use super::{Latest, Outcome};
use crate::columns::cells::build_booleans;
use crate::columns::convert::column_of;
use crate::columns::nested::Lists;

/// Up to this many items, comparing with each is faster than hashing.
pub const FEW_ITEMS: usize = 4;

/// The set is made when the first block comes.
pub fn among_literals(set: &Arc<[Scalar]>, data_type: &DataType) -> Kernel {
    let (set, data_type, kernel) = (set.clone(), data_type.clone(), OnceLock::new());
    Kernel::new(move |args, out| {
        let make = || among(column_of(&set, &data_type).expect("the checker fixed the type"), &data_type);
        kernel.get_or_init(make).run(args, out)
    })
}

/// Whether each of `values` equals an item of `list`, which is the same for all rows. `latest` has the set of the list before.
pub fn in_list(
    values: &pl::Series,
    list: &pl::Series,
    data_type: &DataType,
    latest: &Latest<pl::Series, Option<Fused>>,
) -> Outcome {
    let make = || {
        let Lists { items, .. } = Lists::of(&list.slice(0, 1))?;
        Ok((list.clone(), (!items.is_empty()).then(|| columns::alone(among(items, data_type), 1))))
    };
    Ok(match &*latest.get(|known| Arc::ptr_eq(&known.0, &list.0), make)? {
        Some(program) => {
            columns::computed(program, std::slice::from_ref(values), &DataType::Boolean).expect("a set cannot fail")
        }
        None => build_booleans(1, |_| (!list.has_nulls()).then_some(false)),
    })
}

fn among(items: pl::Series, data_type: &DataType) -> Kernel {
    fn of<T: Pod + TotalEq + TotalHash + Send + Sync>(items: pl::Series) -> Kernel {
        let (has_null, mut spare) = (items.has_nulls(), Register::default());
        let block = columns::load(&items, 0..items.len(), &mut spare);
        let mut set = pl::PlHashSet::with_capacity(block.rows);
        set.extend((0..block.rows).filter_map(|row| block.get::<T>(row)).map(Item));
        let few = (set.len() <= FEW_ITEMS).then(|| Vec::from_iter(set.iter().map(|item| item.0)));
        Kernel::new(move |args, out| {
            // The texts of the set lie in this column.
            let (_items, values) = (&items, args[0].values::<T>());
            let found = out.begin::<u8>(values.len());
            match &few {
                Some(few) => {
                    found.fill(0);
                    for item in few {
                        found.iter_mut().zip(values).for_each(|(found, value)| *found |= u8::from(value.tot_eq(item)));
                    }
                }
                None => found.iter_mut().zip(values).for_each(|(found, &it)| *found = set.contains(&Item(it)).into()),
            }
            let unknown = has_null.then(|| found.to_vec());
            out.valid.extend_from_slice(args[0].valid);
            unknown.inspect(|found| out.keep_where(found, |is_found| is_found != 0));
            Ok(())
        })
    }
    with_element!(data_type, T => of::<T>(items.rechunk()))
}

/// Equal as Polars compares: all NaNs are one value, and so are both zeros.
struct Item<T>(T);

impl<T: TotalEq> PartialEq for Item<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.tot_eq(&other.0)
    }
}

impl<T: TotalEq> Eq for Item<T> {}

impl<T: TotalHash> Hash for Item<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.tot_hash(state);
    }
}

impl TotalHash for Bytes {
    fn tot_hash<H: Hasher>(&self, state: &mut H) {
        state.write(self.get());
    }
}
