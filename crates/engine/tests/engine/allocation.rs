//! Counts a thread's calls to the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Fails if `work` allocates or frees.
pub fn forbidden<R>(work: impl FnOnce() -> R) -> R {
    let before = CALLS.get();
    let result = work();
    assert_eq!(CALLS.get(), before, "the audio thread used the allocator");
    result
}

#[test]
#[should_panic(expected = "used the allocator")]
fn an_allocation_is_noticed() {
    forbidden(|| std::hint::black_box(vec![1]));
}
