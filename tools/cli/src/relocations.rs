//! Gives back the pages that only the system's loader has read.

/// The first segment of the program holds half a megabyte of relocations, which have been applied by now. Whatever else
/// in it is read later comes back from the page cache.
pub fn release() {
    // SAFETY: the kernel gives the address and number of the program's own headers, which stay mapped. A segment that
    // is only readable holds just what its file does, so dropping its pages loses nothing.
    unsafe {
        let start = libc::getauxval(libc::AT_PHDR) as *const libc::Elf64_Phdr;
        let headers = std::slice::from_raw_parts(start, libc::getauxval(libc::AT_PHNUM) as usize);
        let [own, first] = [libc::PT_PHDR, libc::PT_LOAD].map(|kind| headers.iter().find(|found| found.p_type == kind));
        if let (Some(own), Some(first @ libc::Elf64_Phdr { p_flags: libc::PF_R, p_offset: 0, .. })) = (own, first) {
            let segment = start.byte_sub(own.p_offset as usize).cast_mut();
            libc::madvise(segment.cast(), first.p_filesz as usize, libc::MADV_DONTNEED);
        }
    }
}
