//! A set of integers as a bit for each value in their range.

pub struct Members {
    least: i64,
    words: Vec<u64>,
}

impl Members {
    /// Past a megabyte, the bits would miss the cache as a hash table does.
    const MOST_BITS: u64 = 1 << 23;

    /// `None` if there are no values, or if they lie too far apart.
    pub fn new(values: impl Iterator<Item = i64> + Clone) -> Option<Self> {
        let (least, most) = values.clone().min().zip(values.clone().max())?;
        let mut words = vec![0; Some(most.abs_diff(least)).filter(|&it| it < Self::MOST_BITS)? as usize / 64 + 1];
        values.map(|value| (value - least) as usize).for_each(|bit| words[bit / 64] |= 1 << (bit % 64));
        Some(Self { least, words })
    }

    #[inline]
    pub fn has(&self, value: i64) -> bool {
        let bit = value.wrapping_sub(self.least) as usize;
        self.words.get(bit / 64).is_some_and(|word| word >> (bit % 64) & 1 == 1)
    }
}
