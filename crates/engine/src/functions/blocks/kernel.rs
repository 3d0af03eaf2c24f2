//! A function of one row, as a loop over blocks that the compiler can vectorise.

use bytemuck::Pod;

use super::block::{Block, Register};

/// It fills the register from its arguments, or tells the first row on which it fails.
type Run = dyn Fn(&[Block], &mut Register) -> Result<(), usize> + Send + Sync;

pub struct Kernel(Box<Run>);

impl Kernel {
    pub fn new(run: impl Fn(&[Block], &mut Register) -> Result<(), usize> + Send + Sync + 'static) -> Self {
        Self(Box::new(run))
    }

    #[inline]
    pub fn run(&self, args: &[Block], out: &mut Register) -> Result<(), usize> {
        self.0(args, out)
    }

    /// Null gives null, here and in the makers below. `f` is applied under nulls too.
    pub fn map<A: Pod, T: Pod>(f: impl Fn(A) -> T + Send + Sync + 'static) -> Self {
        Self::try_map(move |a| (f(a), false))
    }

    /// Like `map`, for an `f` that also tells whether it failed. Only then are the rows searched, for one that is not null.
    pub fn try_map<A: Pod, T: Pod>(f: impl Fn(A) -> (T, bool) + Send + Sync + 'static) -> Self {
        Self::new(move |args, out| {
            let (a, mut any_failed) = (&args[0], false);
            for (out, &a) in out.begin(a.rows).iter_mut().zip(a.values()) {
                let failed;
                (*out, failed) = f(a);
                any_failed |= failed;
            }
            out.valid.extend_from_slice(a.valid);
            first_failure(any_failed, a.rows, |row| a.get(row).is_some_and(|a| f(a).1))
        })
    }

    pub fn zip<A: Pod, B: Pod, T: Pod>(f: impl Fn(A, B) -> T + Send + Sync + 'static) -> Self {
        Self::try_zip(move |a, b| (f(a, b), false))
    }

    pub fn try_zip<A: Pod, B: Pod, T: Pod>(f: impl Fn(A, B) -> (T, bool) + Send + Sync + 'static) -> Self {
        Self::new(move |args, out| {
            let (a, b) = (&args[0], &args[1]);
            let rows = a.rows.max(b.rows);
            let any_failed = try_zip_into(a.values(), b.values(), out.begin(rows), &f);
            for valid in [a.valid, b.valid].into_iter().filter(|valid| !valid.is_empty()) {
                out.keep_where(valid, |flag| flag != 0);
            }
            first_failure(any_failed, rows, |row| a.get(row).zip(b.get(row)).is_some_and(|(a, b)| f(a, b).1))
        })
    }

    /// This, but null where the second argument is zero.
    pub fn null_for_zero<T: Pod + PartialEq>(self) -> Self {
        Self::new(move |args, out| {
            self.run(args, out).map(|()| out.keep_where(args[1].values(), |divisor: T| divisor != T::zeroed()))
        })
    }
}

#[inline]
fn first_failure(any_failed: bool, rows: usize, fails: impl Fn(usize) -> bool) -> Result<(), usize> {
    any_failed.then(|| (0..rows).find(|&row| fails(row))).flatten().map_or(Ok(()), Err)
}

/// Each of `a` and `b` has the length of `out`, or one value for all of it.
#[inline]
pub fn zip_into<A: Copy, B: Copy, T: Copy>(a: &[A], b: &[B], out: &mut [T], f: impl Fn(A, B) -> T) {
    try_zip_into(a, b, out, |a, b| (f(a, b), false));
}

#[inline]
fn try_zip_into<A: Copy, B: Copy, T: Copy>(a: &[A], b: &[B], out: &mut [T], f: impl Fn(A, B) -> (T, bool)) -> bool {
    let mut any_failed = false;
    let mut of = |a, b| {
        let (result, failed) = f(a, b);
        any_failed |= failed;
        result
    };
    match (a, b) {
        (&[a], &[b]) => out.fill(of(a, b)),
        (&[a], b) => out.iter_mut().zip(b).for_each(|(out, &b)| *out = of(a, b)),
        (a, &[b]) => out.iter_mut().zip(a).for_each(|(out, &a)| *out = of(a, b)),
        (a, b) => out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = of(a, b)),
    }
    any_failed
}
