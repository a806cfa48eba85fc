//! A request to parse or compile; `request.ts` is the other end.

use wcl::__private::bindings as private;
use wcl::__private::bindings::{Entry, Spelling};
use wcl::{Error, ParseOptions, Program, Value};

use crate::held::{Held, Inherited, Subject};
use crate::host::Callbacks;
use crate::{Ask, fields};

/// An option for the playground alone. It comes after the options that a file of WCL is evaluated with.
const VARIABLE_FILE: &str = "__variableFile";

/// A request whose options have been checked.
pub struct Load {
    entry: Entry,
    only_compiles: bool,
    options: ParseOptions,
    pub inherited: Inherited,
}

impl Load {
    /// The request's options are set on top of `options`.
    pub fn new(verb: &str, subject: String, settings: Value, mut options: ParseOptions) -> Result<Self, Error> {
        let [Value::Map(data), Value::List(names), Value::Bool(resolves_imports)] = fields(settings) else {
            unreachable!("no such settings")
        };
        for (name, value) in data {
            if name == VARIABLE_FILE {
                let [file, extension, text] = fields(value).map(|part| part.as_str().unwrap_or("").to_owned());
                private::add_variable_file(&mut options, &file, &extension, &text)?;
            } else {
                private::set_option(&mut options, &name, value, Spelling::Camel)?;
            }
        }
        let entry = if verb.ends_with("File") { Entry::File(subject.into()) } else { Entry::Text(subject) };
        let function_names = names.iter().filter_map(Value::as_str).map(str::to_owned).collect();
        let inherited = Inherited { function_names, resolves_imports, timeout_ms: options.timeout_ms };
        Ok(Self { entry, only_compiles: verb.starts_with("compile"), options, inherited })
    }

    pub fn run(self, ask: Ask<'_>) -> Result<Held, Error> {
        let Self { entry, only_compiles, options, inherited } = self;
        let host = &mut Callbacks::new(&inherited, ask);
        let source_bytes = if let Entry::Text(source) = &entry { source.len() } else { 0 };
        Held::new(&inherited, source_bytes, || match only_compiles {
            true => Ok(Subject::Program(Box::new(Program::new(entry, options, host)?))),
            false => Ok(Subject::Document(Box::new(private::evaluate(entry, options, host)?))),
        })
    }
}
