//! The one table of diagnostic codes.
//!
//! A row has the code, its phase, `Warning` unless it is an error, a summary, and any name that `@allow` knows it by.
//! The letter tells no severity: `W` marks what is legal WCL, but nearly always a mistake.

use super::Severity;

macro_rules! codes {
    ($($code:ident $phase:literal $($severity:ident)? $summary:literal $(allow $allow:literal)?,)*) => {
        /// A diagnostic code of the language.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code {
            $(#[doc = $summary] $code,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$code,)*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$code => stringify!($code),)* }
            }

            /// The phase that the code belongs to, which orders the report.
            pub fn phase(self) -> u8 {
                match self { $(Code::$code => $phase,)* }
            }

            /// Its severity, unless an option or the place that reports it says otherwise.
            pub fn severity(self) -> Severity {
                match self { $(Code::$code => None $(.or(Some(Severity::$severity)))?,)* }.unwrap_or(Severity::Error)
            }

            /// The name under which `@allow` silences it.
            pub fn allow_name(self) -> Option<&'static str> {
                match self { $(Code::$code => None $(.or(Some($allow)))?,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Code::$code => $summary,)* }
            }
        }
    };
}

impl Code {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// The code that this name silences in `@allow`. Two also go by the name that they had in wcl 0.4.
    pub fn allowed_as(name: &str) -> Option<Self> {
        match name {
            "unused_binding" => Some(Self::W002),
            "deprecated_field" => Some(Self::W005),
            _ => Self::ALL.iter().copied().find(|code| code.allow_name() == Some(name)),
        }
    }
}

codes! {
    E001 1 "Invalid syntax, or a second declaration of one name",
    E002 1 "Unexpected token",
    E003 1 "Unterminated string or heredoc",
    E004 1 "A file is not in a supported encoding",
    E010 3 "A file is missing or cannot be read",
    E011 3 "A path leaves the root, or imports are switched off",
    E012 3 "Files import each other in a circle",
    E013 3 "Import of a URL",
    E014 3 "Imports nest deeper than `max_import_depth`",
    E015 3 "A library is not found",
    E016 3 "A glob matches no file",
    E017 3 "A `wcl.toml` or `wcl.lock` cannot be used",
    E020 4 "Unknown macro",
    E021 4 "A macro calls itself",
    E022 4 "Macro calls nest deeper than `max_macro_depth`",
    E023 4 "A function macro used as a decorator, or the reverse",
    E024 4 "A macro's argument is missing, unknown or of the wrong type",
    E025 5 "`for` over something that is not a list",
    E026 5 "`if` or `when` on something that is not a bool",
    E027 5 "An interpolated block ID is empty or holds other than letters, digits, `_` and `-`",
    E028 5 "Loops run more than `max_iterations` times",
    E029 5 "`for` and `if` nest deeper than `max_loop_depth`",
    E030 6 "Two blocks of one kind and ID",
    E031 6 "A name or map key is defined twice",
    E032 6 "Partial blocks of one ID differ in kind",
    E033 6 "A block is declared both partial and plain",
    E034 7 "A name is exported twice",
    E035 7 "Export of an undefined name",
    E036 7 "Export below the top level",
    E037 6 "An `@override` or `remove` finds nothing, or too much, to act on",
    E038 7 "A `partial let` is not a list",
    E039 7 "A name is both a `let` and a `partial let`",
    E040 7 "Undefined name or missing block field",
    E041 7 "A value depends on itself",
    E042 7 "A block's ID in a macro is also the name of a `let` there",
    E050 8 "An operator or function is given the wrong type or a value it cannot use",
    E051 8 "Division by zero, or a result that is not a number",
    E052 8 "Unknown function",
    E053 8 "`ref` finds no block, or several",
    E054 8 "List index out of bounds",
    E055 8 "Integer overflow",
    E056 8 "A host function failed",
    E057 8 "`error` was called",
    E060 9 "Unknown decorator",
    E061 9 "A decorator is on the wrong kind of item",
    E062 9 "A decorator's required argument is missing",
    E063 9 "A decorator's argument is unknown or of the wrong type",
    E064 9 "A decorator's arguments break its constraint",
    E070 10 "A required field or cell is missing",
    E071 10 "A field or cell has the wrong type",
    E072 10 "An attribute is not in its closed schema",
    E073 10 "A value breaks a `@validate` rule",
    E074 10 "A `@ref` target or a schema is not found",
    E077 10 "A block ID does not match `@id_pattern`",
    E080 11 "A validation failed",
    E081 11 "The output breaks an outside JSON Schema",
    E090 10 "`@table_index` names an unknown column",
    E091 10 "A unique index has a repeat",
    E092 10 "A table has both columns and a schema",
    E093 10 "A text block's schema has no `@text` field",
    E094 10 "A `@text` field is not `content: string`",
    E095 10 "A child is not allowed by `@children`",
    E096 10 "A block's parent is not allowed by `@parent`",
    E097 10 "Fewer children than `@child` requires",
    E098 10 "More children than `@child` allows",
    E099 10 "Children nest deeper than `@child` allows",
    E100 10 "A symbol is not in its set",
    E101 10 "Unknown symbol set",
    E102 10 "A symbol set is declared twice",
    E103 10 "A symbol set repeats a member",
    E110 8 "A limit on nesting, steps, memory or file size is reached",
    E111 8 "The host cancelled the evaluation",
    E112 8 "The evaluation took longer than `timeout_ms`",
    W001 7 Warning "A `let` hides an outer name" allow "shadowing",
    W002 7 Warning "A `let` is never used" allow "unused",
    W003 6 Warning "Partial blocks differ in their arguments",
    W004 7 Warning "An external variable is never used",
    W005 9 Warning "Something deprecated is used" allow "deprecated",
    W006 6 Warning "A `@partial_requires` name is missing",
    W007 11 Warning "TOML or env output leaves out a null",
    W008 1 "A number starts with a zero, but is not octal" allow "leading_zero",
    W009 1 "A date without quotes is arithmetic" allow "bare_date",
    W010 1 "A line goes on with the one before, for want of a comma" allow "missing_comma",
    W011 7 "A `#` value names no block" allow "unknown_id",
    W012 7 "A query asks for a kind that nothing mentions" allow "unknown_kind",
    W013 7 "An external variable differs in type from the `let` that it replaces" allow "variable_type",
    W014 7 "An external variable's text does not read back as it was given" allow "variable_text",
    W015 7 "A schema's default hides a `let`" allow "hidden_let",
    W016 7 Warning "A `let` does not reach an imported file that has its own" allow "unshared_let",
    W017 8 "Null is put into text" allow "null_in_text",
    W018 8 "Values of different types that spell one word are compared" allow "identifier_as_string",
    W019 8 "`split` is given the separator first" allow "swapped_split",
    W020 8 "`substr` is given a negative position" allow "negative_substr",
    W021 10 "A rule cannot apply to its type" allow "idle_rule",
    W022 10 "A tag names no variant" allow "unknown_variant",
    W023 10 "A child block looks like a misspelt field of a closed schema" allow "misspelt_child",
    W024 6 "A `last_wins` merge makes a list of a child block" allow "merged_children",
    W025 10 "A table under a schema is read from an empty file" allow "empty_csv",
    W026 1 "A range or a code without quotes is a subtraction" allow "bare_range",
    W027 8 "A key with a hyphen is read as a subtraction" allow "hyphenated_key",
    W028 10 "A query asks for a field that the schema lacks" allow "unknown_field",
    W029 8 "An int is compared with the float of the same value" allow "int_as_float",
    W030 7 "An attribute hides an external variable" allow "hidden_variable",
    W031 7 "An unused variable of the command is nearly the name of a `let`" allow "misspelt_variable",
}
