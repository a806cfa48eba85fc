//! Python `TypedDict`s.

use wcl::__private::tools::{SizedNumber, is_name};
use wcl_tooling::{Field, Record, Type};

use super::text::{comment_lines, quoted, type_names};
use super::{HEADER, all_fields, choices, field_comment};

const RESERVED_TYPES: &str = "Any False Literal None NotRequired True TypedDict Union";

/// Keywords, and the built-in types that a field of the same name would hide.
pub(super) const RESERVED_FIELDS: &str = "and as assert async await break class continue def del elif else except finally for \
    from global if import in is lambda nonlocal not or pass raise return try while with yield \
    bool dict float int list str";

const NOT_REQUIRED: &str = "
if sys.version_info >= (3, 11):
    from typing import NotRequired
else:
    from typing_extensions import NotRequired
";

pub fn generate(records: &[Record]) -> String {
    let names = type_names(records, RESERVED_TYPES);
    let definitions: String =
        records.iter().zip(&names).map(|(record, name)| definition(record, name, &names)).collect();
    let used = ["Any", "Literal", "TypedDict", "Union"].into_iter().filter(|name| definitions.contains(name));
    let imports = format!("from typing import {}\n", used.collect::<Vec<_>>().join(", "));
    let imports =
        if definitions.contains("NotRequired[") { format!("import sys\n{imports}{NOT_REQUIRED}") } else { imports };
    format!("# {HEADER}\n\n{imports}{definitions}")
}

/// Whether a key can stand in a class, where a leading `__` would be mangled.
fn is_plain(key: &str) -> bool {
    is_name(key)
        && key.trim_start_matches('_').len() + 1 >= key.len()
        && !key.starts_with(char::is_uppercase)
        && !RESERVED_FIELDS.split(' ').any(|word| word == key)
}

fn definition(record: &Record, name: &str, names: &[String]) -> String {
    let (fields, doc) = (all_fields(record), comment_lines(record.doc.as_deref()));
    let is_class = fields.iter().all(|field| is_plain(&field.name));
    let annotation = |field: &Field| match annotation(field, names, "str") {
        ty if field.is_required => ty,
        ty => format!("NotRequired[{ty}]"),
    };
    let entry = |field: &Field| match is_class {
        true => format!("{}    {}: {}\n", comment(&field_comment(field), "    "), field.name, annotation(field)),
        false => {
            let indent = "        ";
            format!(
                "{}{indent}{}: {},\n",
                comment(&field_comment(field), indent),
                quoted(&field.name),
                annotation(field)
            )
        }
    };
    let entries: String = fields.iter().map(entry).collect();
    if !is_class {
        return format!("\n\n{}{name} = TypedDict(\n    \"{name}\",\n    {{\n{entries}    }},\n)\n", comment(&doc, ""));
    }
    format!("\n\nclass {name}(TypedDict):\n{}", class_body(&doc, entries))
}

/// The colon keeps a comment from reading as a directive, such as `# type: ignore`.
pub(super) fn comment(lines: &[String], indent: &str) -> String {
    lines.iter().map(|line| format!("{indent}#: {line}\n")).collect()
}

pub(super) fn class_body(doc: &[String], entries: String) -> String {
    match (doc.is_empty(), entries.is_empty()) {
        (true, true) => "    pass\n".to_owned(),
        (true, false) => entries,
        (false, is_empty) => {
            format!("    \"\"{}\"\"\n{}{entries}", quoted(&doc.join(" ")), if is_empty { "" } else { "\n" })
        }
    }
}

/// The type of a field's value, with `string` as that of its strings.
pub(super) fn annotation(field: &Field, names: &[String], string: &str) -> String {
    let literal =
        |choices: Vec<&str>| format!("Literal[{}]", choices.into_iter().map(quoted).collect::<Vec<_>>().join(", "));
    match (choices(field).filter(|_| string == "str").map(literal), &field.ty) {
        (None, ty) => spell(ty, names, string),
        (Some(literal), Type::String) => literal,
        (Some(literal), Type::Map(_)) => format!("dict[str, {literal}]"),
        (Some(literal), _) => format!("list[{literal}]"),
    }
}

fn spell(ty: &Type, names: &[String], string: &str) -> String {
    match ty {
        Type::Any => "Any".to_owned(),
        Type::Null => "None".to_owned(),
        Type::Bool => "bool".to_owned(),
        Type::Float | Type::Sized(SizedNumber::Float(_)) => "float".to_owned(),
        Type::Int | Type::Sized(_) => "int".to_owned(),
        Type::String => string.to_owned(),
        Type::List(element) | Type::Set(element) => format!("list[{}]", spell(element, names, string)),
        Type::Map(value) => format!("dict[str, {}]", spell(value, names, string)),
        Type::Record(index) => quoted(&names[*index]),
        Type::Union(members) => {
            let spelt: Vec<_> = members.iter().map(|member| spell(member, names, string)).collect();
            // `|` does not take a name in quotes.
            match members.iter().any(|member| matches!(member, Type::Record(_))) {
                true => format!("Union[{}]", spelt.join(", ")),
                false => spelt.join(" | "),
            }
        }
    }
}
