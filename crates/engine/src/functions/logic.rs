//! Comparisons, three-valued logic and choices, on blocks. Whole columns have Polars' kernels, whose order of values this uses.

use bytemuck::Pod;
use pipeframe_plan::functions::{Function, Operator};
use pipeframe_plan::logical::typed::{Op, Typed};
use pipeframe_plan::types::DataType;
use polars_utils::total_ord::TotalOrd;

use super::blocks::{Block, Kernel, with_element, zip_into};

/// Whether the node is made of the kernels of this file.
pub fn is_logic(node: &Typed) -> bool {
    use Operator::{Eq, Gt, GtEq, Lt, LtEq, NotEq};
    matches!(
        node.op,
        Op::And
            | Op::Or
            | Op::Not
            | Op::IsNull
            | Op::Between
            | Op::InList
            | Op::Case { .. }
            | Op::Call(Function::Coalesce)
            | Op::Binary(Eq | NotEq | Lt | LtEq | Gt | GtEq)
    )
}

pub fn comparison(op: Operator, operands: &DataType) -> Kernel {
    fn of<T: Pod + TotalOrd>(op: Operator) -> Kernel {
        let swapped = |kernel: Kernel| Kernel::new(move |args, out| kernel.run(&[args[1], args[0]], out));
        match op {
            Operator::Eq => Kernel::zip(|a: T, b: T| u8::from(a.tot_eq(&b))),
            Operator::NotEq => Kernel::zip(|a: T, b: T| u8::from(a.tot_ne(&b))),
            Operator::Lt => Kernel::zip(|a: T, b: T| u8::from(a.tot_lt(&b))),
            Operator::LtEq => Kernel::zip(|a: T, b: T| u8::from(a.tot_le(&b))),
            Operator::Gt => swapped(of::<T>(Operator::Lt)),
            Operator::GtEq => swapped(of::<T>(Operator::LtEq)),
            other => unreachable!("{other:?} is no comparison"),
        }
    }
    with_element!(operands, T => of::<T>(op))
}

pub fn not() -> Kernel {
    Kernel::map(|flag: u8| flag ^ 1)
}

pub fn is_null() -> Kernel {
    Kernel::new(|args, out| {
        zip_into(args[0].flags(), &[1], out.begin(args[0].rows), |flag: u8, one: u8| flag ^ one);
        Ok(())
    })
}

/// `AND` or `OR`.
pub fn connective(is_and: bool) -> Kernel {
    Kernel::new(move |args, out| {
        let (a, b) = (&args[0], &args[1]);
        let rows = a.rows.max(b.rows);
        if a.valid.is_empty() && b.valid.is_empty() {
            zip_into(a.bytes, b.bytes, out.begin(rows), |a, b| if is_and { a & b } else { a | b });
            return Ok(());
        }
        // The value that decides is false for `AND`, and true for `OR`. Without it, a null leaves the result open.
        let (flip, mut is_decided) = (u8::from(is_and), vec![0; rows]);
        zip_into(&having(a, !is_and), &having(b, !is_and), &mut is_decided, |a, b| a | b);
        zip_into(&is_decided, &[flip], out.begin(rows), |is_decided, flip| is_decided ^ flip);
        zip_into(a.flags(), b.flags(), out.flags(), |a, b| a & b);
        out.valid.iter_mut().zip(is_decided).for_each(|(flag, is_decided)| *flag |= is_decided);
        Ok(())
    })
}

/// Where a block of Booleans has this value, and so is not null.
fn having(block: &Block, value: bool) -> Vec<u8> {
    let (flip, mut flags) = (u8::from(!value), vec![0; block.rows]);
    zip_into(block.bytes, block.flags(), &mut flags, |value, flag| (value ^ flip) & flag);
    flags
}

/// The second argument where the first is true, and the third elsewhere.
pub fn choice(data_type: &DataType) -> Kernel {
    fn of<T: Pod>() -> Kernel {
        Kernel::new(|args, out| {
            let (test, then, otherwise) = (&args[0], &args[1], &args[2]);
            let known = (!test.valid.is_empty()).then(|| having(test, true));
            let tests = known.as_deref().unwrap_or(test.bytes);
            choose::<T>(
                tests,
                then.values(),
                otherwise.values(),
                out.begin(test.rows.max(then.rows).max(otherwise.rows)),
            );
            if !then.valid.is_empty() || !otherwise.valid.is_empty() {
                choose(tests, then.flags(), otherwise.flags(), out.flags());
            }
            Ok(())
        })
    }
    with_element!(data_type, T => of::<T>())
}

#[inline]
fn choose<T: Copy>(tests: &[u8], then: &[T], otherwise: &[T], out: &mut [T]) {
    let pick = |test: u8, then: T, otherwise: T| std::hint::select_unpredictable(test != 0, then, otherwise);
    match (tests, then, otherwise) {
        (&[test], ..) => zip_into(then, otherwise, out, |then, otherwise| pick(test, then, otherwise)),
        (_, &[then], _) => zip_into(tests, otherwise, out, |test, otherwise| pick(test, then, otherwise)),
        (.., &[otherwise]) => zip_into(tests, then, out, |test, then| pick(test, then, otherwise)),
        _ => {
            for (((out, &test), &then), &otherwise) in out.iter_mut().zip(tests).zip(then).zip(otherwise) {
                *out = pick(test, then, otherwise);
            }
        }
    }
}
