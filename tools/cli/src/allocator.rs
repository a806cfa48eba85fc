//! Puts large arenas on huge pages, which the kernel supplies several times as fast as ordinary ones.
//!
//! Only huge pages that are likely to be filled are used, so little more memory is resident. That is why this is not
//! `mimalloc`, which takes up to twice the memory in `ci/bench builds`, and starts more slowly. The libraries leave the
//! allocator to their hosts.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};

const HUGE_PAGE: usize = 2 << 20;

/// From this size an allocation has a mapping of its own, in which it can grow and shrink without a copy. Smaller
/// ones are left to the system's allocator, which reuses them: fresh pages for each edit slow the language server.
const MAPPED_BYTES: usize = 1 << 20;

/// The same for a heap on huge pages, where each growing arena would leave resident holes. An arena that is made at
/// its full size leaves none, so it stays in that heap unless it fills a huge page of its own.
const ONE_RUN_MAPPED_BYTES: usize = 256 << 10;

static IS_ONE_RUN: AtomicBool = AtomicBool::new(false);

/// No system has smaller pages.
const MAPPED_ALIGNMENT: usize = 4096;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

struct HugePages;

fn is_large(size: usize, layout: Layout) -> bool {
    size >= ONE_RUN_MAPPED_BYTES
        && (size >= MAPPED_BYTES || IS_ONE_RUN.load(Ordering::Relaxed))
        && layout.align() <= MAPPED_ALIGNMENT
}

/// Of the large allocations, the mappings alone start at the edge of a page.
fn is_mapping(start: *mut u8, layout: Layout) -> bool {
    is_large(layout.size(), layout) && start.addr().is_multiple_of(MAPPED_ALIGNMENT)
}

fn unless_failed(mapping: *mut c_void) -> Option<*mut c_void> {
    (mapping != libc::MAP_FAILED).then_some(mapping)
}

fn page_bytes() -> usize {
    // SAFETY: this only reads a setting.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// Fresh zeroes that start at the edge of a huge page.
fn map(size: usize) -> Option<*mut c_void> {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: only the two ends of the new mapping are given back, and both start at the edge of a page.
    unsafe {
        let size = size.next_multiple_of(page_bytes());
        let padded = unless_failed(libc::mmap(ptr::null_mut(), size + HUGE_PAGE, access, kind, -1, 0))?;
        let before = padded.addr().next_multiple_of(HUGE_PAGE) - padded.addr();
        if before > 0 {
            libc::munmap(padded, before);
        }
        libc::munmap(padded.add(before + size), HUGE_PAGE - before);
        // A kernel without huge pages refuses this, and gives ordinary ones.
        libc::madvise(padded.add(before), size, libc::MADV_HUGEPAGE);
        Some(padded.add(before))
    }
}

/// Resizes a mapping where it is, or else moves its pages, to the edge of a huge page if there is room.
///
/// # Safety
///
/// `old` must be a mapping of `old_size` bytes. It is gone unless this gives `None`.
unsafe fn remap(old: *mut c_void, old_size: usize, size: usize) -> Option<*mut c_void> {
    // SAFETY: the caller gives up `old`, and nothing else knows `new`.
    unsafe {
        unless_failed(libc::mremap(old, old_size, size, 0))
            .or_else(|| {
                let new = map(size)?;
                unless_failed(libc::mremap(old, old_size, size, libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED, new))
            })
            .or_else(|| unless_failed(libc::mremap(old, old_size, size, libc::MREMAP_MAYMOVE)))
    }
}

/// An allocation that may be large, and may well keep its size.
#[cold]
#[inline(never)]
unsafe fn allocate_large(layout: Layout) -> *mut u8 {
    if !is_large(layout.size(), layout) {
        return unsafe { System.alloc(layout) };
    } else if layout.size() < HUGE_PAGE && IS_ONE_RUN.load(Ordering::Relaxed) {
        for _ in 0..2 {
            // SAFETY: the size is not zero, and nothing else knows what is not returned.
            match unsafe { System.alloc(layout) } {
                start if !is_mapping(start, layout) || start.is_null() => return start,
                // It would pass for a mapping. With its start left in use, the next one starts elsewhere. `System`
                // would move what is shorter than its alignment.
                start => _ = std::hint::black_box(unsafe { System.realloc(start, layout, layout.align()) }),
            }
        }
    }
    map(layout.size()).unwrap_or(ptr::null_mut()).cast()
}

#[cold]
#[inline(never)]
unsafe fn deallocate_large(old: *mut u8, layout: Layout) {
    match is_mapping(old, layout) {
        true => drop(unsafe { libc::munmap(old.cast(), layout.size()) }),
        false => unsafe { System.dealloc(old, layout) },
    }
}

/// Shrinks a large block of the heap to one that is still large.
///
/// # Safety
///
/// As for [`GlobalAlloc::realloc`] of [`System`].
unsafe fn shrink_in_heap(old: *mut u8, layout: Layout, smaller: Layout) -> *mut u8 {
    // SAFETY: `new` has the layout `smaller`, and is copied before it is given back.
    unsafe {
        let new = System.realloc(old, layout, smaller.size());
        if new.is_null() || !is_mapping(new, smaller) {
            return new;
        }
        // glibc shrinks in place, but a preloaded allocator need not. `old` is gone, so this cannot be refused.
        let mapping = map(smaller.size()).unwrap_or_else(|| std::process::abort()).cast();
        ptr::copy_nonoverlapping(new, mapping, smaller.size());
        System.dealloc(new, smaller);
        mapping
    }
}

/// Puts glibc's heap on huge pages too, but for its start, which is all that an everyday document uses. The heap then
/// never shrinks, so this is only for a process that ends soon.
///
/// # Safety
///
/// There must be no other thread, and no allocation of [`ONE_RUN_MAPPED_BYTES`] or more.
#[cfg(target_env = "gnu")]
pub unsafe fn prepare_for_one_run() {
    /// A longer heap goes on in ordinary pages. Until it is used, this is only address space.
    const HEAP_BYTES: usize = 16 * HUGE_PAGE;
    const ORDINARY_BYTES: usize = 512 << 10;

    IS_ONE_RUN.store(true, Ordering::Relaxed);
    // SAFETY: no call here changes what any memory holds. The advice is for whole pages inside `heap`, which nothing
    // else knows. If glibc or the kernel refuses a step, the pages are ordinary ones.
    unsafe {
        // So that the next block is cut from the heap, and stays part of it when it is given back.
        libc::mallopt(libc::M_MMAP_MAX, 0);
        libc::mallopt(libc::M_TRIM_THRESHOLD, -1);
        let heap = libc::malloc(HEAP_BYTES);
        if heap.is_null() {
            return;
        }
        // The heap starts anywhere. Keeping all but the last ordinary pages, untouched, gives each run the same ones.
        let skipped = heap.addr().next_multiple_of(HUGE_PAGE) - heap.addr();
        let edge = heap.add(skipped);
        libc::madvise(edge, HUGE_PAGE, libc::MADV_NOHUGEPAGE);
        libc::madvise(edge.add(HUGE_PAGE), HEAP_BYTES - 2 * HUGE_PAGE, libc::MADV_HUGEPAGE);
        std::hint::black_box(libc::realloc(heap, skipped + HUGE_PAGE - ORDINARY_BYTES));
    }
}

// SAFETY: `is_mapping` is true of each mapping and of no other allocation, so each goes back where it came from: what
// counts as large changes only while nothing lies between the two sizes. Mappings are aligned to a page, and full of
// zeroes.
unsafe impl GlobalAlloc for HugePages {
    // These two are inlined all over the program, so they hold just one test. Most sizes are known when it is compiled.
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { if layout.size() < ONE_RUN_MAPPED_BYTES { System.alloc(layout) } else { allocate_large(layout) } }
    }

    #[inline]
    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe {
            if layout.size() < ONE_RUN_MAPPED_BYTES {
                System.dealloc(old, layout)
            } else {
                deallocate_large(old, layout)
            }
        }
    }

    #[inline(never)]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match is_large(layout.size(), layout) {
            true => map(layout.size()).unwrap_or(ptr::null_mut()).cast(),
            false => unsafe { System.alloc_zeroed(layout) },
        }
    }

    #[inline(never)]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let resized = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        let is_large = is_large(size, layout);
        // An arena that doubles will do so again; a larger jump reserves all that it needs.
        let keeps_growing = is_large && size / 2 <= layout.size();
        match (is_mapping(old, layout), is_large) {
            (false, false) => unsafe { System.realloc(old, layout, size) },
            // Ordinary pages would stay ordinary, so an arena that jumps to its full size starts afresh.
            (true, true) if keeps_growing || layout.size() >= HUGE_PAGE => {
                unsafe { remap(old.cast(), layout.size(), size) }.unwrap_or(ptr::null_mut()).cast()
            }
            (false, true) if size <= layout.size() => unsafe { shrink_in_heap(old, layout, resized) },
            _ => unsafe {
                let new = if keeps_growing { map(size).unwrap_or(ptr::null_mut()).cast() } else { self.alloc(resized) };
                if !new.is_null() {
                    if keeps_growing {
                        // One call supplies the pages quicker than a fault for each. A kernel before 5.14 refuses it.
                        libc::madvise(new.cast(), layout.size().min(size), libc::MADV_POPULATE_WRITE);
                    }
                    ptr::copy_nonoverlapping(old, new, size.min(layout.size()));
                    self.dealloc(old, layout);
                }
                new
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_keeps_its_elements_as_it_grows_and_shrinks() {
        let mut numbers: Vec<u32> = Vec::new();
        let mut neighbours = Vec::new();
        for length in [1000, 300_001, 700_000, 5_000_003, 600_000, 2_000_000, 1000] {
            numbers.truncate(length as usize);
            numbers.extend(numbers.len() as u32..length);
            numbers.shrink_to_fit();
            neighbours.push(vec![0_u8; 3 * HUGE_PAGE + 1]);
            assert!(numbers.iter().copied().eq(0..length));
        }
        for zeroes in neighbours {
            assert_eq!(zeroes.as_ptr().addr() % HUGE_PAGE, 0);
            assert!(zeroes.iter().all(|&byte| byte == 0));
        }
    }

    #[test]
    fn a_refused_growth_leaves_the_vector_as_it_was() {
        let mut bytes = vec![7_u8; MAPPED_BYTES];
        assert!(bytes.try_reserve(usize::MAX / 4).is_err());
        assert_eq!(std::hint::black_box(bytes), vec![7; MAPPED_BYTES]);
    }
}
