//! The one table of built-in decorators. Checks, editor help and the parser all read it.

use super::tree::{Decorator, Field, Item, ItemKind, Seq, Tree, Variant};
use crate::base::source::Span;

/// What a built-in decorator's parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Takes {
    Anything,
    Text,
    /// Text that is needed before anything is evaluated.
    WrittenText,
    WrittenPosition,
    Int,
    Number,
    Bool,
    List,
    Names,
    /// One of some words, bare or quoted.
    Word(&'static [&'static str]),
    /// The name of a kind of warning, bare or quoted.
    Warning,
}

/// What a decorator stands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decorated {
    Attribute,
    Let,
    Block,
    Table,
    Schema,
    DecoratorSchema,
    Field,
    Variant,
    Validation,
    Loop,
    Condition,
    Macro,
    MacroCall,
    Declaration,
}

impl Decorated {
    /// Those that a `decorator_schema` can name in its `target`.
    pub const DECLARABLE: [Self; 4] = [Self::Block, Self::Attribute, Self::Table, Self::Schema];

    pub fn of_item(kind: &ItemKind) -> Self {
        match kind {
            ItemKind::Attribute { .. } | ItemKind::ComputedAttribute { .. } | ItemKind::Spread(_) => Self::Attribute,
            ItemKind::Remove(_) => Self::Declaration,
            ItemKind::Let { .. } => Self::Let,
            ItemKind::Block(_) => Self::Block,
            ItemKind::Table(_) => Self::Table,
            ItemKind::Schema(_) => Self::Schema,
            ItemKind::DecoratorSchema(_) => Self::DecoratorSchema,
            ItemKind::Validation(_) => Self::Validation,
            ItemKind::For(_) => Self::Loop,
            ItemKind::If(_) => Self::Condition,
            ItemKind::Macro(_) => Self::Macro,
            ItemKind::Call { .. } => Self::MacroCall,
            ItemKind::Import(_) | ItemKind::Export(_) | ItemKind::SymbolSet(_) | ItemKind::Declare(_) => {
                Self::Declaration
            }
        }
    }

    pub fn declarable(name: &str) -> Option<Self> {
        Self::DECLARABLE.into_iter().find(|target| target.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Attribute => "attribute",
            Self::Let => "let",
            Self::Block => "block",
            Self::Table => "table",
            Self::Schema => "schema",
            Self::DecoratorSchema => "decorator schema",
            Self::Field => "field",
            Self::Variant => "variant",
            Self::Validation => "validation",
            Self::Loop => "loop",
            Self::Condition => "condition",
            Self::Macro => "macro",
            Self::MacroCall => "macro call",
            Self::Declaration => "declaration",
        }
    }
}

macro_rules! decorators {
    ($($variant:ident $name:literal $required:literal ($($param:literal: $takes:expr),*) on [$($target:ident),*] $summary:literal)*) => {
        /// A decorator that the language itself gives a meaning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum BuiltInDecorator {
            $(#[doc = $summary] $variant,)*
        }

        impl BuiltInDecorator {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// Where it may stand; empty for anywhere.
            pub fn targets(self) -> &'static [Decorated] {
                match self { $(Self::$variant => &[$(Decorated::$target),*],)* }
            }

            pub fn params(self) -> &'static [(&'static str, Takes)] {
                use Takes::*;
                match self { $(Self::$variant => &[$(($param, $takes)),*],)* }
            }

            /// How many of its first parameters must be given.
            pub fn required(self) -> usize {
                match self { $(Self::$variant => $required,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }
        }
    };
}

// Each row: the variant, the name, how many parameters are required, the parameters, the targets and a summary.
decorators! {
    Optional "optional" 0 () on [Field] "The field may be left out."
    Required "required" 0 () on [Field] "The field must be given, as fields must by default."
    Default "default" 1 ("value": Anything) on [Field] "The value of a field that is left out."
    Validate "validate" 0 ("min": Number, "max": Number, "pattern": Text, "one_of": List, "custom_msg": Text) on [Field, Attribute, Let]
        "Rules for the value."
    Each "each" 0 ("min": Number, "max": Number, "pattern": Text, "one_of": List, "custom_msg": Text) on [Field, Attribute, Let]
        "Rules for each element of a list, or each value of a map."
    Ref "ref" 1 ("kind": Text) on [Field, Attribute] "The value is the ID of a block of this kind."
    Inline "inline" 1 ("position": WrittenPosition) on [Field] "The field takes this position of the block's ID and arguments."
    Text "text" 0 () on [Field] "The `content` field that a text block fills."
    SymbolSet "symbol_set" 1 ("name": Text) on [Field] "The value is a symbol of this set."
    Open "open" 0 () on [Schema] "Attributes that are not fields are allowed."
    Closed "closed" 0 () on [Schema] "Attributes that are not fields are errors, as they are by default."
    IdPattern "id_pattern" 1 ("pattern": Text) on [Schema] "Block IDs must match this pattern, in which `*` is any text."
    Children "children" 1 ("kinds": Names) on [Schema, Variant] "The kinds that the block may hold."
    Parent "parent" 1 ("kinds": Names) on [Schema, Variant] "The kinds that may hold the block."
    Child "child" 1 ("kind": Text, "min": Int, "max": Int, "max_depth": Int) on [Schema, Variant] "Allows children of a kind, and limits them."
    Tagged "tagged" 1 ("field": WrittenText) on [Schema] "The field whose value chooses the variant."
    Constraint "constraint" 0 ("any_of": Names, "all_of": Names, "one_of": Names, "requires": Names) on [DecoratorSchema]
        "Which arguments must be given together."
    Schema "schema" 1 ("name": Text) on [Block, Table] "Checks the block or table against this schema."
    TableIndex "table_index" 1 ("columns": Names, "unique": Bool) on [Table] "Names key columns; with `unique`, rows may not repeat them."
    MergeOrder "merge_order" 1 ("order": Int) on [Block] "Where this fragment merges; the lowest is first."
    MergeStrategy "merge_strategy" 1 ("strategy": Word(&["strict", "last_wins"])) on [Block] "Whether a later fragment may set an attribute again."
    PartialRequires "partial_requires" 1 ("names": Names) on [Block] "Names that other fragments are expected to set."
    Hidden "hidden" 0 () on [Attribute, Block, Table, Schema] "Keeps it out of the output. It is still read and checked."
    List "list" 0 ("id": WrittenText) on [Block, Schema]
        "Blocks of this kind are output as a list; with `id`, each starts with its ID under that key."
    Override "override" 0 () on [Block, Attribute, Let, Table]
        "Amends the block of this kind and ID, or replaces what the imported files have under this name."
    Extends "extends" 1 ("base": Anything) on [Block, Schema] "Starts from the text of another block, or from the fields and rules of another schema."
    Warning "warning" 0 () on [Validation] "A failure is a warning."
    Fails "fails" 1 ("code": Text, "message": Text) on [Block, Let]
        "For `wcl test`: a test that passes only if this gets the error, with any `message` in its text."
    Doc "doc" 1 ("text": Text) on [] "Documentation, for editors and generated types."
    Deprecated "deprecated" 0 ("message": Text, "since": Anything) on [] "Using this gives a warning."
    Allow "allow" 1 ("rule": Warning) on [] "Silences the warnings of these names, here and inside."
    Example "example" 0 () on [] "An example, which is kept but not evaluated."
    Sensitive "sensitive" 0 ("redact_in_logs": Bool) on [] "The value is never shown in a diagnostic or an explanation."
}

impl BuiltInDecorator {
    /// The parameter that an argument's name means. Some also go by the name that they had in wcl 0.4.
    pub fn parameter_meant_by(self, written: &str) -> &str {
        match (self, written) {
            (Self::PartialRequires, "fields") => "names",
            (Self::Ref, "schema") => "kind",
            (Self::IdPattern, "glob") => "pattern",
            (Self::MergeOrder, "n") => "order",
            (Self::Inline, "n") => "position",
            _ => written,
        }
    }
}

impl Item {
    pub fn variants(&self) -> &[Variant] {
        if let ItemKind::Schema(schema) = &self.kind { &schema.variants } else { &[] }
    }

    /// The fields of a schema, those of its variants too, or the columns of a table.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        let own: &[Field] = match &self.kind {
            ItemKind::Schema(schema) | ItemKind::DecoratorSchema(schema) => &schema.fields,
            ItemKind::Table(table) => &table.columns,
            _ => &[],
        };
        own.iter().chain(self.variants().iter().flat_map(|variant| &variant.fields))
    }
}

impl Tree {
    /// The uses of one built-in among these decorators.
    pub fn uses_of(&self, decorators: Seq<Decorator>, wanted: BuiltInDecorator) -> impl Iterator<Item = &Decorator> {
        self[decorators].iter().filter(move |decorator| decorator.built_in == Some(wanted))
    }

    /// The text at `span` with its decorators, which may stand before or after it.
    pub fn with_decorators(&self, span: Span, decorators: Seq<Decorator>) -> Span {
        self[decorators].iter().fold(span, |whole, decorator| Span {
            start: whole.start.min(decorator.span.start),
            end: whole.end.max(decorator.span.end),
        })
    }

    /// Whether these say that something is sensitive. See [`Decorator::is_mark`].
    pub fn has_mark(&self, decorators: Seq<Decorator>) -> bool {
        self[decorators].iter().any(|decorator| decorator.is_mark)
    }

    pub fn has_decorator(&self, decorators: Seq<Decorator>, wanted: BuiltInDecorator) -> bool {
        self.uses_of(decorators, wanted).next().is_some()
    }
}
