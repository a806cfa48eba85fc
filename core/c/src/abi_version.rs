//! The version of the ABI, which the build script reads too.

/// Changes only when a program built against an older header would break.
pub const WCL_ABI_VERSION: u32 = 1;
