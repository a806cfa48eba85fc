//! A request to parse; `request.ts` is the other end.

use wcl::__private::bindings as private;
use wcl::__private::bindings::{Entry, Spelling};
use wcl::{Document, Error, ParseOptions, Value};

use crate::host::Callbacks;
use crate::{Ask, Tape, fields, meter};

/// An option for the playground alone. It comes after the options that a file of WCL is evaluated with.
const VARIABLE_FILE: &str = "__variableFile";

/// A request whose options have been checked. Any thread can run it.
pub struct Parse {
    entry: Entry,
    pub options: ParseOptions,
    function_names: Vec<String>,
    resolves_imports: bool,
    refuses_errors: bool,
}

/// An evaluated document, and the memory that it holds.
pub struct Parsed {
    pub(crate) document: Box<Document>,
    pub(crate) bytes: usize,
}

impl Parse {
    /// Reads a request, whose options are set on top of `defaults`.
    pub fn new(request: Tape, defaults: ParseOptions) -> Result<Self, Error> {
        Self::from_fields(fields(request.into_value()), defaults)
    }

    pub(crate) fn from_fields(request: [Value; 3], mut options: ParseOptions) -> Result<Self, Error> {
        let [Value::String(verb), Value::String(subject), settings] = request else { unreachable!("no such request") };
        let [Value::Map(data), Value::List(names), Value::Bool(resolves_imports), Value::Bool(refuses_errors)] =
            fields(settings)
        else {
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
        let entry = if verb == "parseFile" { Entry::File(subject.into()) } else { Entry::Text(subject) };
        let function_names = names.iter().filter_map(Value::as_str).map(str::to_owned).collect();
        Ok(Self { entry, options, function_names, resolves_imports, refuses_errors })
    }

    /// Evaluates the document.
    pub fn run(self, ask: Ask<'_>) -> Result<Parsed, Error> {
        let Self { entry, options, function_names, resolves_imports, refuses_errors } = self;
        let mut callbacks = Callbacks { function_names, resolves_imports, ask };
        // The document takes the source over, which the meter does not see.
        let source_bytes = if let Entry::Text(source) = &entry { source.len() } else { 0 };
        let (document, metered) = meter::measure(|| private::evaluate(entry, options, &mut callbacks).map(Box::new));
        let document = document?;
        if refuses_errors {
            document.checked()?;
        }
        // Nor does it see the thread that the core moves to from a small stack.
        let bytes = (metered + source_bytes).max(private::memory_of(&document));
        Ok(Parsed { document, bytes })
    }
}
