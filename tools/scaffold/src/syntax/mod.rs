//! From text to statements.

mod expressions;
mod lexer;
mod parser;
mod statements;
pub mod tree;

pub use parser::parse;
