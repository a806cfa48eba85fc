//! The core's tests, in one binary so that it is linked once.

mod amended_blocks;
mod api;
mod calls;
mod cases;
#[cfg(unix)]
mod confinement;
mod conformance;
mod data;
mod diff;
mod diff_causes;
mod edit;
mod edit_data;
mod encodings;
mod explain;
mod format;
mod isolation;
mod layers;
mod limits;
mod manual;
mod map;
mod model;
mod nesting;
mod options;
mod plans;
mod policies;
mod properties;
mod repeated_blocks;
mod safe_defaults;
mod service;
mod shortcuts;
mod slices;
mod surroundings;
mod templates;
mod vocabulary;
mod warnings;
