//! The allocator of a component: a free list for each small size, and the standard one for others.
//!
//! The standard one searches and merges blocks, which is slow for a mapping's many small values.

// An allocator hands out the raw memory of the sandbox.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

const GRAIN: usize = 8;
const LARGEST_SMALL: usize = 256;
/// Small blocks are cut from these, which are never given back.
const CHUNK: Layout = Layout::new::<[u64; 32 << 10]>();

#[global_allocator]
static HEAP: Heap = Heap {
    free: [const { Cell::new(ptr::null_mut()) }; LARGEST_SMALL / GRAIN],
    uncut: Cell::new(ptr::null_mut()),
    uncut_bytes: Cell::new(0),
};

struct Heap {
    /// For each size, a free block. It starts with the address of the next.
    free: [Cell<*mut u8>; LARGEST_SMALL / GRAIN],
    uncut: Cell<*mut u8>,
    uncut_bytes: Cell<usize>,
}

// SAFETY: this module is built only for wasm without atomics, where there is one thread.
unsafe impl Sync for Heap {}

impl Heap {
    #[inline(always)]
    fn free_list(&self, layout: Layout) -> Option<&Cell<*mut u8>> {
        self.free.get(layout.size().wrapping_sub(1) / GRAIN).filter(|_| layout.align() <= GRAIN)
    }

    /// Null if there is no memory.
    #[inline(never)]
    fn cut(&self, size: usize) -> *mut u8 {
        if self.uncut_bytes.get() < size {
            // SAFETY: a chunk is not empty.
            let chunk = unsafe { System.alloc(CHUNK) };
            if chunk.is_null() {
                return chunk;
            }
            self.uncut.set(chunk);
            self.uncut_bytes.set(CHUNK.size());
        }
        self.uncut_bytes.update(|bytes| bytes - size);
        self.uncut.replace(self.uncut.get().wrapping_add(size))
    }
}

// SAFETY: a small block is a whole number of grains of a chunk, so it is aligned and has room for
// an address. It is on its free list only between `dealloc` and the next `alloc`. Whether a block
// is small depends on nothing but its layout, which the caller repeats.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        unsafe {
            match self.free_list(layout) {
                None => System.alloc(layout),
                Some(free) if free.get().is_null() => {
                    self.cut(layout.size().next_multiple_of(GRAIN))
                }
                Some(free) => free.replace(free.get().cast::<*mut u8>().read()),
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: see above.
        unsafe {
            match self.free_list(layout) {
                None => System.dealloc(block, layout),
                Some(free) => block.cast::<*mut u8>().write(free.replace(block)),
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the block and for the new layout.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            if self.free_list(layout).is_none() && self.free_list(wanted).is_none() {
                return System.realloc(block, layout, size);
            }
            let moved = self.alloc(wanted);
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
