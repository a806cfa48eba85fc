//! The core's tests, in one binary so that it is linked once.

mod api;
mod cases;
mod conformance;
mod edit;
mod explain;
mod format;
mod manual;
