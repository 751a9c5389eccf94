//! A time for each of several stations, side by side. The shorter the times, the more fit.

use std::array::from_fn;

pub trait Vector: Copy + 'static {
    const LANES: usize;
    /// The greatest time that a lane holds.
    const MOST: i64;

    fn new(lane: impl Fn(usize) -> i64) -> Self;
    /// The sum, or `MOST` if that is less.
    fn plus(self, other: Self) -> Self;
    /// The difference, or 0 if that is more.
    fn minus(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn is_same(self, other: Self) -> bool;
    fn sum(self) -> i64;
}

/// Plain arrays, which the compiler turns into whatever vectors the processor has.
#[derive(Clone, Copy)]
pub struct Portable<T, const N: usize>([T; N]);

/// A plain loop, which unlike `from_fn` is always inlined into code for the wider vectors.
#[inline(always)]
fn paired<T: Copy, const N: usize>(mut a: [T; N], b: [T; N], both: impl Fn(T, T) -> T) -> [T; N] {
    for k in 0..N {
        a[k] = both(a[k], b[k]);
    }
    a
}

macro_rules! lanewise {
    ($($name:ident |$a:ident, $b:ident| $result:expr),*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            let ($a, $b) = (self.0, other.0);
            Self($result)
        }
    )*};
}

macro_rules! portable {
    ($($lane:ty, $count:literal, $sum:ty);*) => {$(
        impl Vector for Portable<$lane, $count> {
            const LANES: usize = $count;
            const MOST: i64 = (<$lane>::MAX as u64 & i64::MAX as u64) as i64;

            fn new(lane: impl Fn(usize) -> i64) -> Self {
                Self(from_fn(|k| lane(k) as $lane))
            }

            lanewise!(
                plus |a, b| paired(a, b, |x, y| x + y.min(!x)),
                minus |a, b| paired(a, b, |x, y| x.max(y) - y),
                min |a, b| paired(a, b, |x, y| x.min(y))
            );

            #[inline(always)]
            fn is_same(self, other: Self) -> bool {
                paired(self.0, other.0, |x, y| x ^ y).iter().fold(0, |any, bits| any | bits) == 0
            }

            #[inline(always)]
            fn sum(self) -> i64 {
                self.0.iter().map(|&time| <$sum>::from(time)).sum::<$sum>() as i64
            }
        }
    )*};
}

portable!(u16, 16, u32; u32, 8, u64; u64, 4, u64);

#[cfg(target_arch = "x86_64")]
pub use avx2::{Bytes, Words};

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Vector, from_fn};

    macro_rules! native {
        ($name:ident, $lane:ty, $most:expr, $plus:ident, $minus:ident, $min:ident, $quarters:expr) => {
            /// A value shows that the processor has AVX2, because `new` checks it and nothing else
            /// makes one from scratch. That is what makes each `unsafe` block below sound.
            #[derive(Clone, Copy)]
            pub struct $name(__m256i);

            impl Vector for $name {
                const LANES: usize = 32 / size_of::<$lane>();
                const MOST: i64 = $most as i64;

                fn new(lane: impl Fn(usize) -> i64) -> Self {
                    assert!(is_x86_feature_detected!("avx2"));
                    let lanes = from_fn(|k| lane(k) as $lane);
                    Self(unsafe { transmute::<[$lane; Self::LANES], __m256i>(lanes) })
                }

                lanewise!(
                    plus | a,
                    b | unsafe { $plus(a, b) },
                    minus | a,
                    b | unsafe { $minus(a, b) },
                    min | a,
                    b | unsafe { $min(a, b) }
                );

                #[inline(always)]
                fn is_same(self, other: Self) -> bool {
                    unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(self.0, other.0)) == -1 }
                }

                #[inline(always)]
                fn sum(self) -> i64 {
                    unsafe {
                        let four = $quarters(self.0);
                        let high = _mm256_extracti128_si256::<1>(four);
                        let two = _mm_add_epi64(_mm256_castsi256_si128(four), high);
                        _mm_cvtsi128_si64(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two)))
                    }
                }
            }
        };
    }

    /// The sum of each eight bytes.
    #[inline(always)]
    unsafe fn byte_sums(bytes: __m256i) -> __m256i {
        unsafe { _mm256_sad_epu8(bytes, _mm256_setzero_si256()) }
    }

    /// The sum of each four words. A high byte counts once among the bytes, and 255 times more.
    #[inline(always)]
    unsafe fn word_sums(words: __m256i) -> __m256i {
        unsafe {
            let high = byte_sums(_mm256_srli_epi16::<8>(words));
            _mm256_add_epi64(byte_sums(words), _mm256_mul_epu32(high, _mm256_set1_epi64x(255)))
        }
    }

    native!(Bytes, u8, u8::MAX, _mm256_adds_epu8, _mm256_subs_epu8, _mm256_min_epu8, byte_sums);
    native!(
        Words,
        u16,
        u16::MAX,
        _mm256_adds_epu16,
        _mm256_subs_epu16,
        _mm256_min_epu16,
        word_sums
    );
}
