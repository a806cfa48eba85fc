//! Restores the module's static data, which `shrink/pack-data.js` packs after the build.
//!
//! The packed form lies at the far end of the stack, which is not yet in use. It is, in order:
//!
//! - the data's address, its number of blocks, and the number of bytes in its plain blocks
//! - a byte for each block: 0 if it is plain, and otherwise its *stride*
//! - the plain blocks
//! - for each word of the other blocks, its difference from the word a stride before it, with the sign in the lowest bit
//!
//! Numbers are in LEB128. A module that was not packed has zeros there, which mean no blocks.

use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

use wasm_bindgen::prelude::wasm_bindgen;

/// The build tells the optimiser that nothing lower is used.
const PACKED_ADDRESS: usize = 1024;
const BLOCK_WORDS: usize = 8;

/// Runs first in each instance. It must use no static data itself, so it neither allocates nor panics.
#[wasm_bindgen(start, private)]
fn unpack() {
    // SAFETY: the packer keeps every read within the packed form or the words already written, and every write within
    // the static data, to which nothing refers yet.
    unsafe {
        let mut header = with_exposed_provenance::<u8>(PACKED_ADDRESS);
        let mut word = with_exposed_provenance_mut::<u32>(read_number(&mut header) as usize);
        let blocks = read_number(&mut header) as usize;
        let plain_bytes = read_number(&mut header) as usize;
        let strides = header;
        let mut plain = strides.add(blocks).cast::<u32>();
        let mut steps = strides.add(blocks + plain_bytes);
        for index in 0..blocks * BLOCK_WORDS {
            let stride = usize::from(strides.add(index / BLOCK_WORDS).read());
            if stride == 0 {
                word.write(plain.read_unaligned());
                plain = plain.add(1);
            } else {
                let step = read_number(&mut steps);
                word.write(word.sub(stride).read().wrapping_add((step >> 1) ^ (step & 1).wrapping_neg()));
            }
            word = word.add(1);
        }
    }
}

/// # Safety
///
/// `at` must point to a whole number, which it is moved past.
unsafe fn read_number(at: &mut *const u8) -> u32 {
    let (mut number, mut shift) = (0, 0);
    loop {
        // SAFETY: the number has not ended yet.
        let byte = unsafe { at.read() };
        *at = at.wrapping_add(1);
        number |= u32::from(byte & 127) << shift;
        shift += 7;
        if byte < 128 {
            return number;
        }
    }
}
