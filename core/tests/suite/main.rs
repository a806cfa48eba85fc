//! The core's tests, in one binary so that it is linked once.

mod api;
mod cases;
mod conformance;
mod explain;
mod manual;
