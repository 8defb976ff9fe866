//! Processor features for hot loops: cache prefetch hints, and choosing AVX2 code at run time.

#![allow(unsafe_code)]

/// Hints that `items[index]` will be needed soon. The index may be out of range.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    // SAFETY, for both blocks: a prefetch reads nothing and never faults, whatever the address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(_address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!(
            "prfm pldl1keep, [{0}]",
            in(reg) _address,
            options(nostack, readonly, preserves_flags),
        );
    }
}

/// As [`prefetch`], for data that is read only once and should not evict other data from the cache.
#[inline(always)]
pub fn prefetch_once<T>(items: &[T], index: usize) {
    // SAFETY: a prefetch reads nothing and never faults, whatever the address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        let address = items.as_ptr().wrapping_add(index);
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_NTA);
    }
    #[cfg(not(target_arch = "x86_64"))]
    prefetch(items, index);
}

/// Whether this processor has AVX2 and the bit instructions that came with it.
#[cfg(target_arch = "x86_64")]
#[inline]
pub fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// Runs `work`, using a copy compiled for AVX2 if the processor has AVX2.
///
/// Only code that is inlined into `work` is compiled that way, and the closure itself must be
/// marked `#[inline(always)]`. On ARM `work` is simply called, since the baseline instruction set
/// already has vector instructions.
#[inline(always)]
pub fn tuned<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has these instructions.
        return unsafe { with_avx2(work) };
    }
    work()
}
