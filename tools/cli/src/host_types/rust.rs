//! Rust structs for serde.

use wcl::__private::tools::SizedNumber;
use wcl_tooling::{Field, Record, Type};

use super::text::{Namer, comment_lines, snake_case, type_names};
use super::{HEADER, all_fields, field_comment, may_recurse, nullable};

const RESERVED_TYPES: &str = "Box Option Self String Vec";

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";

const DERIVE: &str = "#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]";

pub fn generate(records: &[Record]) -> String {
    let names = type_names(records, RESERVED_TYPES);
    let mut code = format!("// {HEADER}\n");
    for (index, (record, name)) in records.iter().zip(&names).enumerate() {
        let doc = comment(&comment_lines(record.doc.as_deref()), "");
        code += &format!("\n{doc}{DERIVE}\npub struct {name} {{");
        let mut namer = Namer::new(KEYWORDS);
        let fields = all_fields(record);
        code += if fields.is_empty() { "" } else { "\n" };
        for field in fields {
            let ty = spell(&field.ty, !field.is_required, may_recurse(&field.ty, index, records), &names);
            code += &member(&field, &namer.claim(&snake_case(&field.name)), &ty);
        }
        code += "}\n";
    }
    code
}

fn comment(lines: &[String], indent: &str) -> String {
    // A code fence would make the text a test that `cargo test` runs.
    let escaped = lines.iter().map(|line| line.replace("```", "\\`\\`\\`").replace("~~~", "\\~\\~\\~"));
    escaped.map(|line| format!("{indent}/// {line}\n")).collect()
}

fn member(field: &Field, name: &str, ty: &str) -> String {
    let mut code = comment(&field_comment(field), "    ");
    if name != field.name {
        code += &format!("    #[serde(rename = {:?})]\n", field.name);
    }
    if !field.is_required {
        code += "    #[serde(skip_serializing_if = \"Option::is_none\")]\n";
    }
    code + &format!("    pub {name}: {ty},\n")
}

fn spell(ty: &Type, is_optional: bool, is_boxed: bool, names: &[String]) -> String {
    let (ty, takes_null) = nullable(ty);
    let inner = |ty| spell(ty, false, false, names);
    let name = match ty {
        Type::Any | Type::Null | Type::Union(_) => "serde_json::Value".to_owned(),
        Type::Bool => "bool".to_owned(),
        Type::Int => "i64".to_owned(),
        Type::Float => "f64".to_owned(),
        Type::Sized(SizedNumber::Signed(bits)) => format!("i{bits}"),
        Type::Sized(SizedNumber::Unsigned(bits)) => format!("u{bits}"),
        Type::Sized(SizedNumber::Float(bits)) => format!("f{bits}"),
        Type::String => "String".to_owned(),
        Type::List(element) | Type::Set(element) => format!("Vec<{}>", inner(element)),
        Type::Map(value) => format!("std::collections::BTreeMap<String, {}>", inner(value)),
        Type::Record(index) if is_boxed => format!("Box<{}>", names[*index]),
        Type::Record(index) => names[*index].clone(),
    };
    if is_optional || takes_null { format!("Option<{name}>") } else { name }
}
