//! A file past the limits is refused before it takes much memory. This has a binary to itself,
//! with one test, because it counts every allocation.

#[allow(dead_code)]
#[path = "formats/fixtures/mod.rs"]
mod fixtures;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use fixtures::furnace::*;
use flate2::{Compress, Compression, FlushCompress};
use ingot_formats::{Error, FILE_LIMIT, read};

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// A song's signature and endless zeros, made by repeating one compressed mebibyte.
fn compression_bomb() -> Vec<u8> {
    let mut compressor = Compress::new(Compression::fast(), true);
    let mut part = |input: &[u8]| {
        let mut output = Vec::with_capacity(1 << 20);
        compressor.compress_vec(input, &mut output, FlushCompress::Full).unwrap();
        output
    };
    [part(b"-Furnace module-"), part(&vec![0; 1 << 20]).repeat(276)].concat()
}

#[test]
fn files_past_the_limits_are_refused_in_little_memory() {
    let last_row = [0xfe, 0xfd, 1, 60, 0xff];
    for (what, file) in [
        ("a large file", vec![0; FILE_LIMIT + 1]),
        ("a large text", [fixtures::imports::OPM.as_bytes(), &vec![0xe9; 50 << 20]].concat()),
        ("a compression bomb", compression_bomb()),
        ("a shared sample", new_song(250, 0x81, &[(6, sample(16, 1 << 19, &vec![0; 1 << 20]), 300)])),
        ("a shared sample of bits", new_song(250, 0x81, &[(6, sample(0, 1 << 23, &vec![0; 1 << 20]), 17)])),
        ("a shared pattern", new_song(250, 0x81, &[(7, packed_pattern(0, &last_row), 40_000)])),
    ] {
        let before = IN_USE.load(Relaxed);
        PEAK.store(before, Relaxed);
        let result = read(&file).map(drop);
        let used = PEAK.load(Relaxed) - before;
        assert!(matches!(result, Err(Error::OverLimit(_))), "{what}: {result:?}");
        assert!(used < 32 << 20, "{what} took {used} bytes");
    }
}
