//! End-to-end tests of the command, a module for each subcommand.

#[cfg(unix)]
mod codes;
mod convert;
mod diff;
mod edit;
mod eval;
mod explain;
mod expression;
mod files;
mod flags;
mod fmt;
mod formats;
mod help;
mod inputs;
mod manual;
mod options;
mod out_dir;
mod outside_schema;
mod query;
mod scaffold;
mod scaffold_prompts;
mod schema;
mod support;
mod validate;
mod variables;
mod watch;
