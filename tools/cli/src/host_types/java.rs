//! Java records for the Java binding's `Document.decode`. A file has one public type, so the others nest in `Root`.

use std::collections::BTreeSet;

use wcl::__private::tools::{SizedNumber, is_name};
use wcl_tooling::{Field, Record, Type};

use super::text::{Namer, comment_lines, pascal_case, type_names};
use super::{HEADER, all_fields, field_comment, nullable};

const KEYWORDS: &str = "_ abstract assert boolean break byte case catch char class const continue default do double \
    else enum extends false final finally float for goto if implements import instanceof int interface long native \
    new null package private protected public return short static strictfp super switch synchronized this throw \
    throws transient true try void volatile while";

/// The methods of `Object` after which no component may be named.
const RESERVED_COMPONENTS: &str = "clone finalize getClass hashCode notify notifyAll toString wait";

const RESERVED_TYPES: &str = "Boolean Byte Double Float Integer Key List Long Map Object Optional Record Short String";

/// The JVM's limit on a constructor's parameters, of which a `long` or a `double` counts as two.
const MAX_PARAMETER_SLOTS: usize = 254;

pub fn is_package_name(name: &str) -> bool {
    name.split('.').all(|part| is_name(part) && !KEYWORDS.split(' ').any(|word| word == part))
}

pub fn fits_a_record(record: &Record) -> bool {
    all_fields(record).iter().map(parameter_slots).sum::<usize>() <= MAX_PARAMETER_SLOTS
}

/// The file `Root.java`. The top level must fit a record.
pub fn generate(records: &[Record], package: &str) -> String {
    let mut names = type_names(records, RESERVED_TYPES);
    distinguish_without_case(&mut names[1..]);
    let usable = names.iter().zip(records).map(|(name, record)| fits_a_record(record).then(|| name.clone()));
    let mut file = File { names: usable.collect(), imports: BTreeSet::new() };
    let root = file.declaration(&names[0], &records[0], "");
    let others = names.iter().zip(records).skip(1).filter(|(_, record)| fits_a_record(record));
    let nested: String =
        others.map(|(name, record)| format!("\n{} {{}}\n", file.declaration(name, record, "  "))).collect();
    let imports: String = file.imports.iter().map(|name| format!("import {name};\n")).collect();
    let gap = if imports.is_empty() { "" } else { "\n" };
    format!("// {HEADER}\n\npackage {package};\n\n{imports}{gap}{root} {{{nested}}}\n")
}

/// Each nested record is compiled to a file of its name, and Windows and macOS take `Url` and `URL` for one file.
fn distinguish_without_case(names: &mut [String]) {
    let mut files = Namer::new("");
    for name in names {
        let file = files.claim(&name.to_ascii_lowercase());
        name.push_str(&file[name.len()..]);
    }
}

struct File {
    /// The name of each record; one that is too large has none, and is a map.
    names: Vec<Option<String>>,
    imports: BTreeSet<&'static str>,
}

impl File {
    /// A record's comment and header.
    fn declaration(&mut self, name: &str, record: &Record, indent: &str) -> String {
        let mut namer = Namer::new(&format!("{KEYWORDS} {RESERVED_COMPONENTS}"));
        let mut lines: Vec<_> = comment_lines(record.doc.as_deref()).iter().map(|line| javadoc_text(line)).collect();
        let mut components = Vec::new();
        for field in &all_fields(record) {
            let component = namer.claim(&camel_case(&field.name));
            let about = field_comment(field).join(" ");
            if !about.is_empty() {
                lines.push(format!("@param {component} {}", javadoc_text(&about)));
            }
            // Without `@Key`, the binding reads a capital as the start of a word in snake case.
            let key = match component == field.name && !component.contains(char::is_uppercase) {
                true => String::new(),
                false => format!("@{}({}) ", self.import("wcl.Key"), string_literal(&field.name)),
            };
            let ty = primitive_of(field).map_or_else(|| self.spell(&field.ty, !field.is_required), str::to_owned);
            components.push(format!("\n{indent}    {key}{ty} {component}"));
        }
        let lines: String = lines.iter().map(|line| format!("{indent} * {line}\n")).collect();
        let comment = if lines.is_empty() { lines } else { format!("{indent}/**\n{lines}{indent} */\n") };
        format!("{comment}{indent}public record {name}({})", components.join(","))
    }

    /// Gives the simple name of a class, which the file then imports.
    fn import(&mut self, class: &'static str) -> &'static str {
        self.imports.insert(class);
        class.rsplit('.').next().unwrap_or(class)
    }

    /// The class for `ty`, which is never a primitive.
    fn spell(&mut self, ty: &Type, is_optional: bool) -> String {
        let (ty, takes_null) = nullable(ty);
        let name = match ty {
            Type::String => "String".to_owned(),
            Type::List(element) | Type::Set(element) => {
                format!("{}<{}>", self.import("java.util.List"), self.spell(element, false))
            }
            Type::Map(value) => format!("{}<String, {}>", self.import("java.util.Map"), self.spell(value, false)),
            Type::Record(index) => match self.names[*index].clone() {
                Some(name) => name,
                None => self.spell(&Type::Map(Box::new(Type::Any)), false),
            },
            _ => match primitive_and_box(ty) {
                Some((_, boxed)) => boxed.to_owned(),
                None => return "Object".to_owned(),
            },
        };
        if is_optional || takes_null { format!("{}<{name}>", self.import("java.util.Optional")) } else { name }
    }
}

/// Java has no unsigned numbers, so each takes the next wider type. No int of WCL is beyond a `long`.
fn primitive_and_box(ty: &Type) -> Option<(&'static str, &'static str)> {
    use SizedNumber::{Float, Signed, Unsigned};
    Some(match ty {
        Type::Bool => ("boolean", "Boolean"),
        Type::Sized(Signed(8)) => ("byte", "Byte"),
        Type::Sized(Signed(16) | Unsigned(8)) => ("short", "Short"),
        Type::Sized(Signed(32) | Unsigned(16)) => ("int", "Integer"),
        Type::Int | Type::Sized(Signed(_) | Unsigned(_)) => ("long", "Long"),
        Type::Sized(Float(32)) => ("float", "Float"),
        Type::Float | Type::Sized(Float(_)) => ("double", "Double"),
        _ => return None,
    })
}

fn primitive_of(field: &Field) -> Option<&'static str> {
    primitive_and_box(&field.ty).filter(|_| field.is_required).map(|(primitive, _)| primitive)
}

fn parameter_slots(field: &Field) -> usize {
    if matches!(primitive_of(field), Some("long" | "double")) { 2 } else { 1 }
}

fn camel_case(name: &str) -> String {
    let mut name = pascal_case(name);
    // A name in capitals, such as `URL`, would otherwise become `uRL`.
    let lowered = if name.contains(char::is_lowercase) { 1 } else { name.len() };
    name[..lowered].make_ascii_lowercase();
    name
}

/// Before Java 18 the compiler reads a file in the locale's encoding, so the file keeps to ASCII.
fn in_ascii(character: char) -> String {
    match character.is_ascii() {
        true => character.to_string(),
        false => character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect(),
    }
}

/// Text that cannot end its comment or start a tag. A backslash could, as Java reads `\u002a` as `*` everywhere.
fn javadoc_text(text: &str) -> String {
    let escape = |character| match character {
        '&' | '<' | '>' | '@' | '*' | '\\' => format!("&#{};", character as u32),
        _ => in_ascii(character),
    };
    text.chars().map(escape).collect()
}

/// Control characters are in octal, because `\u000a` would end the line.
fn string_literal(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_ascii_control() => format!("\\{:03o}", character as u32),
        _ => in_ascii(character),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
