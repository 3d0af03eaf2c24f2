//! A slice that several threads fill in any order.

use std::marker::PhantomData;

pub struct Scatter<'a, T> {
    slots: *mut [T],
    borrowed: PhantomData<&'a mut [T]>,
}

// SAFETY: threads only write, and `set` requires that no two write the same slot.
unsafe impl<T: Send> Sync for Scatter<'_, T> {}

impl<'a, T: Copy> Scatter<'a, T> {
    pub fn new(slots: &'a mut [T]) -> Self {
        Self { slots, borrowed: PhantomData }
    }

    /// # Safety
    ///
    /// No other thread sets this slot.
    #[inline]
    pub unsafe fn set(&self, slot: usize, value: T) {
        assert!(slot < self.slots.len());
        // SAFETY: the slot is within the borrowed slice, and is this thread's alone.
        unsafe { self.slots.cast::<T>().add(slot).write(value) }
    }
}
