//! Go structs for `encoding/json`.

use wcl::__private::tools::{SizedNumber, is_name};
use wcl_tooling::{Field, Record, Type};

use super::text::{Namer, comment_lines, pascal_case, type_names};
use super::{HEADER, all_fields, field_comment, may_recurse, nullable};

const KEYWORDS: &str = "_ break case chan const continue default defer else fallthrough for func go goto if import \
    interface map package range return select struct switch type var";

pub fn is_package_name(name: &str) -> bool {
    is_name(name) && !KEYWORDS.split(' ').any(|word| word == name)
}

pub fn generate(records: &[Record], package: &str) -> String {
    let names = type_names(records, "");
    let mut code = format!("// {HEADER}\n\npackage {package}\n");
    for (index, (record, name)) in records.iter().zip(&names).enumerate() {
        let fields = all_fields(record);
        let ty = match fields.iter().all(|field| fits_a_tag(&field.name)) {
            true => structure(&fields, |ty| may_recurse(ty, index, records), &names),
            false => "map[string]any".to_owned(),
        };
        code += &format!("\n{}type {name} {ty}\n", comment(name, &comment_lines(record.doc.as_deref()), ""));
    }
    code
}

/// Whether `encoding/json` takes this key from a struct tag. It would silently use the field's name for any other.
fn fits_a_tag(key: &str) -> bool {
    let is_letter =
        |c: char| c.is_ascii_alphanumeric() || matches!(c, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ʯ' | 'Ѐ'..='ҁ' | '一'..='鿕');
    !key.is_empty() && key.chars().all(|c| is_letter(c) || "!#$%&()*+-./:;<=>?@[]^_{|}~ ".contains(c))
}

/// One line that starts with the name, so that it cannot read as a directive.
fn comment(name: &str, lines: &[String], indent: &str) -> String {
    if lines.is_empty() { String::new() } else { format!("{indent}// {name}: {}\n", lines.join(" ")) }
}

struct Line {
    comment: String,
    name: String,
    ty: String,
    tag: String,
}

fn structure(fields: &[Field], is_recursive: impl Fn(&Type) -> bool, names: &[String]) -> String {
    let mut namer = Namer::new("");
    let line = |field: &Field| {
        let name = namer.claim(&pascal_case(&field.name));
        let ty = spell(&field.ty, !field.is_required || is_recursive(&field.ty), names);
        let option = match field.is_required {
            true if field.name == "-" => ",",
            true => "",
            false => ",omitzero",
        };
        Line { comment: comment(&name, &field_comment(field), "\t"), name, ty, tag: format!("{}{option}", field.name) }
    };
    let lines: Vec<Line> = fields.iter().map(line).collect();
    let mut code = String::from("struct {\n");
    // As gofmt does, align the lines that no comment parts.
    for run in lines.chunk_by(|_, next| next.comment.is_empty()) {
        let (name_width, type_width) =
            run.iter().fold((0, 0), |(a, b), line| (line.name.len().max(a), line.ty.len().max(b)));
        for Line { comment, name, ty, tag } in run {
            let (gap, type_gap) = (" ".repeat(name_width - name.len()), " ".repeat(type_width - ty.len()));
            code += &format!("{comment}\t{name}{gap} {ty}{type_gap} `json:\"{tag}\"`\n");
        }
    }
    code + "}"
}

fn spell(ty: &Type, may_be_nil: bool, names: &[String]) -> String {
    let (ty, takes_null) = nullable(ty);
    let name = match ty {
        Type::Any | Type::Null | Type::Union(_) => return "any".to_owned(),
        // `encoding/json` would write a `[]uint8` as base64.
        Type::List(element) | Type::Set(element) if **element == Type::Sized(SizedNumber::Unsigned(8)) => {
            return "[]uint16".to_owned();
        }
        Type::List(element) | Type::Set(element) => return format!("[]{}", spell(element, false, names)),
        Type::Map(value) => return format!("map[string]{}", spell(value, false, names)),
        Type::Bool => "bool",
        Type::Int => "int64",
        Type::Float => "float64",
        Type::Sized(SizedNumber::Signed(bits)) => &format!("int{bits}"),
        Type::Sized(SizedNumber::Unsigned(bits)) => &format!("uint{bits}"),
        Type::Sized(SizedNumber::Float(bits)) => &format!("float{bits}"),
        Type::String => "string",
        Type::Record(index) => &names[*index],
    };
    if may_be_nil || takes_null { format!("*{name}") } else { name.to_owned() }
}
