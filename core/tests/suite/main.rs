//! The core's tests, in one binary so that it is linked once.

mod cases;
mod conformance;
