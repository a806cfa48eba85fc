//! Spudlang, the language of `wcl scaffold`, creates project folders from answers.
//!
//! [`Template::load`] parses and checks, [`Template::plan`] asks and decides, and only [`Plan::apply`] writes.

#![deny(unsafe_code)]

mod apply;
mod check;
mod fault;
mod launch;
mod limits;
mod path;
mod plan;
mod process;
mod run;
mod syntax;
mod template;
mod terminal;
mod value;

pub use fault::Error;
pub use plan::Plan;
pub use run::{Answers, Given, Prompter, Question};
pub use template::Template;
pub use terminal::Terminal;
