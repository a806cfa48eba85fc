//! What the command, the language server, Spudlang and the tests use besides the bindings' list.

pub use super::settings::option_names;
pub use super::variable_file::{add_file_variables, add_packed_variables, variable_file_format};
pub use super::{cause_of, evaluate_for_command};
pub use crate::base::data_options::YamlVersion;
pub use crate::base::deny::{check_deny_entry, deny_warnings};
pub use crate::base::diagnostic::{Cause, Code, Problem, printable, render, withhold_text};
pub use crate::base::options::LIMIT_NAMES;
pub use crate::base::source::{Position, SourceFile, Sources, Span, Unit, normalize};
pub use crate::base::text::{abbreviate, did_you_mean, is_name};
pub use crate::base::tool_options::VariableText;
pub use crate::data::{
    CommentedData, DataFormat, EnvReader, FaultKind, ReadFault, ValueStep, to_wcl_document, write_yaml,
    write_yaml_stream,
};
pub use crate::document::path::{PathStep, parse_path};
pub use crate::document::{OutputFormat, ResultWriter, footprint, is_yaml_stream, query_with_warnings, result_view};
pub use crate::engine::eval::builtins::all as builtins;
pub use crate::load::encoding::{Encoding, decode};
pub use crate::load::{FileIdentity, Footprint, library_name, other_format, project, real_path};
pub use crate::syntax::format::format_named;
pub use crate::syntax::keywords::keywords;
pub use crate::syntax::{BuiltInDecorator, SizedNumber, Syntax, TYPE_NAMES, Token, next_token};
