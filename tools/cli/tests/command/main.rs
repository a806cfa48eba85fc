//! End-to-end tests of the command, a module for each subcommand.

mod eval;
mod fmt;
mod support;
