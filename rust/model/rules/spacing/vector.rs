//! Sixteen bytes side by side, in one register where the processor can shuffle them.

pub const LANES: usize = 16;
/// As an index of [`Vector::shuffle`], this gives 0.
pub const NOWHERE: u8 = 0x80;

#[cfg(not(target_arch = "x86_64"))]
pub use portable::Vector;
#[cfg(target_arch = "x86_64")]
pub use ssse3::Vector;

#[cfg(target_arch = "x86_64")]
mod ssse3 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::LANES;

    /// A value shows that the processor has SSSE3, because [`Vector::new`] checks it and nothing
    /// else makes one from scratch. That is what makes each `unsafe` block below sound.
    #[derive(Clone, Copy)]
    pub struct Vector(__m128i);

    macro_rules! lanewise {
        ($($name:ident $instruction:ident),*) => {$(
            #[inline(always)]
            pub fn $name(self, other: Self) -> Self {
                Self(unsafe { $instruction(self.0, other.0) })
            }
        )*};
    }

    impl Vector {
        pub fn is_available() -> bool {
            is_x86_feature_detected!("ssse3")
        }

        pub fn new(bytes: [u8; LANES]) -> Self {
            assert!(Self::is_available());
            Self(unsafe { transmute::<[u8; LANES], __m128i>(bytes) })
        }

        #[inline(always)]
        pub fn filled(self, byte: u8) -> Self {
            Self(unsafe { _mm_set1_epi8(byte as i8) })
        }

        lanewise!(
            and _mm_and_si128, or _mm_or_si128, wrapping_add _mm_add_epi8,
            saturating_add _mm_adds_epu8,
            saturating_sub _mm_subs_epu8, max _mm_max_epu8, equals _mm_cmpeq_epi8,
            shuffle _mm_shuffle_epi8
        );

        #[inline(always)]
        pub fn unless(self, mask: Self) -> Self {
            Self(unsafe { _mm_andnot_si128(mask.0, self.0) })
        }

        #[inline(always)]
        pub fn is_same(self, other: Self) -> bool {
            unsafe { _mm_movemask_epi8(self.equals(other).0) == 0xFFFF }
        }

        #[inline(always)]
        pub fn half_sums(self) -> [i64; 2] {
            unsafe { transmute::<__m128i, [i64; 2]>(_mm_sad_epu8(self.0, _mm_setzero_si128())) }
        }
    }
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    use std::array::from_fn;

    use super::{LANES, NOWHERE};

    #[derive(Clone, Copy)]
    pub struct Vector([u8; LANES]);

    macro_rules! lanewise {
        ($($name:ident $operation:expr),*) => {$(
            #[inline(always)]
            pub fn $name(self, other: Self) -> Self {
                Self(from_fn(|k| ($operation)(self.0[k], other.0[k])))
            }
        )*};
    }

    impl Vector {
        pub fn is_available() -> bool {
            true
        }

        pub fn new(bytes: [u8; LANES]) -> Self {
            Self(bytes)
        }

        /// Another vector, with `byte` in every lane.
        #[inline(always)]
        pub fn filled(self, byte: u8) -> Self {
            Self([byte; LANES])
        }

        lanewise!(
            and |a: u8, b: u8| a & b, or |a: u8, b: u8| a | b, unless |a: u8, mask: u8| a & !mask,
            wrapping_add u8::wrapping_add, saturating_add u8::saturating_add, saturating_sub u8::saturating_sub, max u8::max,
            equals |a: u8, b: u8| if a == b { u8::MAX } else { 0 }
        );

        /// Each lane takes the byte of the lane that `indices` names.
        #[inline(always)]
        pub fn shuffle(self, indices: Self) -> Self {
            Self(indices.0.map(|at| if at < NOWHERE { self.0[at as usize % LANES] } else { 0 }))
        }

        #[inline(always)]
        pub fn is_same(self, other: Self) -> bool {
            self.0 == other.0
        }

        /// The sum of the first eight lanes, and of the last eight.
        #[inline(always)]
        pub fn half_sums(self) -> [i64; 2] {
            from_fn(|half| self.0[8 * half..][..8].iter().map(|&byte| i64::from(byte)).sum())
        }
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;

    /// Every operation's result, lane by lane.
    macro_rules! results {
        ($vector:ty, $a:expr, $b:expr) => {{
            let (x, y) = (<$vector>::new($a), <$vector>::new($b));
            let lanes = |vector: $vector| -> [i64; LANES] {
                from_fn(|k| vector.shuffle(x.filled(k as u8)).half_sums()[0] / 8)
            };
            assert_eq!(lanes(x), $a.map(i64::from));
            let bits = [x.and(y), x.or(y), x.unless(y), x.equals(y), x.filled($b[0])];
            let sums = [x.wrapping_add(y), x.saturating_add(y), x.saturating_sub(y)];
            let others = [x.max(y), x.shuffle(y)];
            (bits.map(lanes), sums.map(lanes), others.map(lanes), x.half_sums(), x.is_same(y))
        }};
    }

    /// Other processors search with the portable vector. Since it gives the same in every case,
    /// the tests of the spacing rules hold for them too.
    #[test]
    fn the_portable_vector_agrees_with_the_native_one_on_every_pair_of_bytes() {
        assert!(portable::Vector::is_available());
        for first in (0..256).step_by(LANES) {
            let a: [u8; LANES] = from_fn(|k| (first + k) as u8);
            let shifted = (0..=255).map(|shift| a.map(|byte| byte.wrapping_add(shift)));
            let one_lane_off = (0..LANES).map(|off| from_fn(|k| a[k] ^ u8::from(k == off)));
            for b in shifted.chain(one_lane_off) {
                assert_eq!(results!(Vector, a, b), results!(portable::Vector, a, b), "{a:?} {b:?}");
            }
        }
    }
}
