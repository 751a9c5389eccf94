//! A seeded random stream. Ranges are cut from raw words here, so that no library update can
//! change what a seed gives.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

#[derive(Clone)]
pub struct Random(Xoshiro256PlusPlus);

/// Maps 32 random bits to `0..bound`. The bias is under 2^-15 at the size limit.
#[inline(always)]
fn scale(bits: u32, bound: usize) -> usize {
    ((u64::from(bits) * bound as u64) >> 32) as usize
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// An independent stream.
    pub fn fork(&mut self) -> Self {
        Self::new(self.word())
    }

    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        scale((self.word() >> 32) as u32, bound)
    }

    /// Two independent draws for the price of one.
    #[inline(always)]
    pub fn two_below(&mut self, first: usize, second: usize) -> (usize, usize) {
        let word = self.word();
        (scale((word >> 32) as u32, first), scale(word as u32, second))
    }

    /// Uniform on [0, 1).
    #[inline(always)]
    pub fn fraction(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        let mut left = items.len();
        while left > 1 {
            let (first, second) = self.two_below(left, left - 1);
            items.swap(left - 1, first);
            items.swap(left - 2, second);
            left -= 2;
        }
    }
}
