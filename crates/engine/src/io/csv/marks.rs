//! Finding the separators, quotes and line ends of a text, 64 bytes at a time.

/// An iterator over the positions of the separators, quotes and line ends, in ascending order.
pub struct Marks<'a> {
    text: &'a [u8],
    separator: u8,
    block: usize,
    /// A bit for each mark of the block that is yet to come.
    left: u64,
}

impl<'a> Marks<'a> {
    pub fn new(text: &'a [u8], separator: u8) -> Self {
        Self { text, separator, block: 0, left: marks_in(text, separator) }
    }
}

impl Iterator for Marks<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.left == 0 {
            self.block += 64;
            self.left = marks_in(self.text.get(self.block..)?, self.separator);
        }
        let position = self.block + self.left.trailing_zeros() as usize;
        self.left &= self.left - 1;
        Some(position)
    }
}

/// A bit for each of the first 64 bytes.
#[inline]
fn marks_in(text: &[u8], separator: u8) -> u64 {
    #[cfg(all(target_arch = "x86_64", target_feature = "avx2"))]
    if let Some(block) = text.first_chunk::<64>() {
        use std::arch::x86_64::*;
        // SAFETY: the build targets AVX2, and both loads lie within the 64 bytes of `block`.
        let half = |start: usize| unsafe {
            let bytes = _mm256_loadu_si256(block.as_ptr().add(start).cast());
            let are = |mark: u8| _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(mark.cast_signed()));
            let any =
                _mm256_or_si256(_mm256_or_si256(are(separator), are(b'"')), _mm256_or_si256(are(b'\n'), are(b'\r')));
            u64::from(_mm256_movemask_epi8(any).cast_unsigned())
        };
        return half(0) | half(32) << 32;
    }
    let is_mark = |byte: u8| byte == separator || matches!(byte, b'"' | b'\n' | b'\r');
    text.iter().take(64).enumerate().fold(0, |bits, (at, &byte)| bits | u64::from(is_mark(byte)) << at)
}
