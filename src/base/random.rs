//! Random streams that are the same on every platform and in every release.
//!
//! The generator is xoshiro256++. Seeding and reduction to a range are implemented here, so that
//! results do not change when a dependency changes how it does them.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use twox_hash::XxHash3_64;

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream that `key` determines. A typical key is `[seed, distance, batch]`.
    pub fn new(key: [u64; 3]) -> Self {
        let key = key.map(u64::to_le_bytes);
        let state = [0, 1, 2, 3].map(|i| XxHash3_64::oneshot_with_seed(i, key.as_flattened()));
        Self(Xoshiro256PlusPlus::from_seed(bytemuck::cast(state.map(u64::to_le_bytes))))
    }

    /// Exactly uniform in `0..bound`, by Lemire's multiply-and-reject method.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        loop {
            let product = u128::from(self.0.next_u64()) * u128::from(bound);
            let low = product as u64;
            if low >= bound || low >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }

    /// Uniform in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }
}
