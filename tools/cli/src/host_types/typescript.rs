//! TypeScript interfaces.

use wcl::__private::tools::is_name;
use wcl_tooling::{Record, Type};

use super::text::{comment_lines, quoted, type_names};
use super::{HEADER, all_fields, choices, field_comment};

pub fn generate(records: &[Record]) -> String {
    let names = type_names(records, "");
    let mut code = format!("// {HEADER}\n");
    for (record, name) in records.iter().zip(&names) {
        // An interface would not pass for a map of variables.
        let (heading, end) =
            if record.is_input { (format!("type {name} ="), "};\n") } else { (format!("interface {name}"), "}\n") };
        code += &format!("\n{}export {heading} {{\n", comment(&comment_lines(record.doc.as_deref()), ""));
        for field in all_fields(record) {
            let key = if is_name(&field.name) { field.name.clone() } else { quoted(&field.name) };
            let literals =
                choices(&field).map(|choices| choices.into_iter().map(quoted).collect::<Vec<_>>().join(" | "));
            let ty = match (literals, &field.ty) {
                (None, ty) => spell(ty, &names),
                (Some(literals), Type::String) => literals,
                (Some(literals), Type::Map(_)) => format!("{{ [key: string]: {literals} }}"),
                (Some(literals), _) => format!("({literals})[]"),
            };
            let mark = if field.is_required { "" } else { "?" };
            code += &format!("{}  {key}{mark}: {ty};\n", comment(&field_comment(&field), "  "));
        }
        code += end;
    }
    code
}

fn comment(lines: &[String], indent: &str) -> String {
    // An `@` would start a tag, or a directive to the compiler.
    let lines: Vec<_> = lines.iter().map(|line| line.replace("*/", "*\\/").replace('@', "\\@")).collect();
    match &lines[..] {
        [] => String::new(),
        [line] => format!("{indent}/** {line} */\n"),
        _ => format!("{indent}/**\n{indent} * {}\n{indent} */\n", lines.join(&format!("\n{indent} * "))),
    }
}

fn spell(ty: &Type, names: &[String]) -> String {
    match ty {
        Type::Any => "unknown".to_owned(),
        Type::Null => "null".to_owned(),
        Type::Bool => "boolean".to_owned(),
        Type::Int | Type::Float | Type::Sized(_) => "number".to_owned(),
        Type::String => "string".to_owned(),
        Type::List(element) | Type::Set(element) => match **element {
            Type::Union(_) => format!("({})[]", spell(element, names)),
            _ => format!("{}[]", spell(element, names)),
        },
        Type::Map(value) => format!("{{ [key: string]: {} }}", spell(value, names)),
        Type::Record(index) => names[*index].clone(),
        Type::Union(members) => members.iter().map(|member| spell(member, names)).collect::<Vec<_>>().join(" | "),
    }
}
