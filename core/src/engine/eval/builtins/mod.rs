//! The one table of built-in functions. Arity checks, suggestions, editor help and the reference page come from it.

mod collections;
mod decimals;
mod document;
mod encoding;
mod files;
mod formats;
mod layout;
mod maps;
mod networks;
mod numbers;
mod replacement;
mod rows;
mod template;
mod text;
mod times;
mod types;
mod units;
mod versions;
mod walk;

pub use files::{FileCache, ReadAs};

use super::Evaluator;
use super::bytecode::CallHints;
use super::iterate::Mode;
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::source::HERE;
use crate::base::text::{Str, count};
use crate::data::heap::{HeapValue, List, MapRef, NodeId};
use crate::engine::{MayWait, Stop, fault};

#[derive(Clone, Copy)]
pub(super) enum Body {
    Plain(Function),
    Iterating(Mode),
    /// Picks rows by a function; or, given one more argument, by a key and a value.
    Picking(Mode, Function),
}

type Function = fn(&mut Evaluator<'_>, &Args<'_>) -> MayWait<HeapValue>;

/// A built-in function.
pub struct Builtin {
    pub name: &'static str,
    /// As in `s, start[, end]`. The number of arguments is read off it.
    pub params: &'static str,
    pub summary: &'static str,
    pub group: &'static str,
    fewest: usize,
    pub(super) most: usize,
    pub(super) body: Body,
}

/// The fewest and most arguments: those in brackets are optional, and `…` is any number more.
const fn arity(params: &str) -> (usize, usize) {
    let (bytes, mut at) = (params.as_bytes(), 0);
    let (mut fewest, mut most, mut is_optional) = (1, 1, false);
    while at < bytes.len() {
        match bytes[at] {
            b'[' => is_optional = true,
            b']' => is_optional = false,
            b',' => (fewest, most) = (fewest + !is_optional as usize, most + 1),
            0xE2 => return (fewest - 1, usize::MAX),
            _ => {}
        }
        at += 1;
    }
    (fewest, most)
}

macro_rules! builtins {
    ($($group:literal { $($name:literal $params:literal $summary:literal $body:expr,)* })*) => {
        static ALL: &[Builtin] = &[$($(Builtin {
            name: $name,
            params: $params,
            // Only editors and the manual show it, so the browser module need not carry it.
            summary: if cfg!(target_arch = "wasm32") { "" } else { $summary },
            group: $group,
            fewest: arity($params).0,
            most: arity($params).1,
            body: $body,
        },)*)*];
    };
}

use Body::{Iterating, Picking, Plain};

builtins! {
    "Text" {
        "upper" "s" "`s` in upper case." Plain(text::upper),
        "lower" "s" "`s` in lower case." Plain(text::lower),
        "trim" "s" "`s` without white space at either end." Plain(text::trim),
        "trim_prefix" "s, prefix" "`s` without `prefix`, if it starts with it." Plain(text::trim_prefix),
        "trim_suffix" "s, suffix" "`s` without `suffix`, if it ends with it." Plain(text::trim_suffix),
        "replace" "s, from, to" "`s` with every `from` replaced." Plain(text::replace),
        "split" "s, separator" "The parts of `s`; with an empty separator, its characters." Plain(text::split),
        "join" "list, separator" "The elements as text, joined. The arguments may come in either order." Plain(text::join),
        "starts_with" "s, prefix" "Whether `s` starts with `prefix`." Plain(text::starts_with),
        "ends_with" "s, suffix" "Whether `s` ends with `suffix`." Plain(text::ends_with),
        "length" "s" "The number of characters (code points); as `len`." Plain(collections::len),
        "substr" "s, start[, end]" "The characters from `start` up to `end`; both are clamped." Plain(text::substr),
        "format" "template, …" "`template` with each `{}`, or spec such as `{:.2f}`, replaced by the next argument." Plain(template::format),
        "indent" "s, n" "`s` with `n` spaces before each line that is not empty." Plain(layout::indent),
        "pad_left" "s, width[, fill]" "`s` after as much of `fill` (a space) as makes `width` characters." Plain(layout::pad_left),
        "pad_right" "s, width[, fill]" "`s` before as much of `fill` (a space) as makes `width` characters." Plain(layout::pad_right),
        "repeat" "s, n" "`s`, `n` times over." Plain(layout::repeat),
        "regex_match" "s, pattern" "Whether the pattern matches anywhere in `s`." Plain(text::regex_match),
        "regex_capture" "s, pattern" "The groups of the first match (null for one that took no part), or `[]`." Plain(text::regex_capture),
        "regex_find_all" "s, pattern" "The text of every match." Plain(text::regex_find_all),
        "regex_replace" "s, pattern, to" "`s` with every match replaced; `$1` in `to` is a group." Plain(text::regex_replace),
        "regex_split" "s, pattern" "The parts of `s` between matches." Plain(text::regex_split),
    }
    "Numbers" {
        "abs" "n" "`n` without its sign." Plain(numbers::abs),
        "min" "a, b, …" "The smallest argument." Plain(numbers::min),
        "max" "a, b, …" "The largest argument." Plain(numbers::max),
        "floor" "n" "The int at or below `n`." Plain(numbers::floor),
        "ceil" "n" "The int at or above `n`." Plain(numbers::ceil),
        "round" "n" "The nearest int; halves go away from zero." Plain(numbers::round),
        "sqrt" "n" "The square root, as a float." Plain(numbers::sqrt),
        "pow" "base, exponent" "The power, as a float." Plain(numbers::pow),
    }
    "Collections" {
        "len" "collection" "The size of a list, map, block or string." Plain(collections::len),
        "keys" "map" "The keys of a map or block, in order." Plain(collections::keys),
        "values" "map" "The values of a map or block, in order." Plain(collections::values),
        "slice" "whole, from[, to]" "A part of a list or string; a negative position counts from the end." Plain(collections::slice),
        "flatten" "list" "`list` with the lists in it spliced in, one level deep." Plain(collections::flatten),
        "concat" "list, …" "The lists, one after the other." Plain(collections::concat),
        "distinct" "list" "`list` without repeats; the first of each stays." Plain(collections::distinct),
        "set" "…" "The distinct elements of one list, or the distinct arguments, as a list." Plain(collections::set),
        "sort" "list" "Numbers, strings by code point, or lists element by element, in rising order." Plain(collections::sort),
        "sort_by" "list, f" "`list` in the order of `f(element)`; equal ones keep theirs." Iterating(Mode::SortBy),
        "reverse" "list" "`list` backwards." Plain(collections::reverse),
        "contains" "whole, part" "Whether a list has the element, a string the text, or a map the key." Plain(collections::contains),
        "index_of" "whole, part" "The position of an element in a list or of text in a string, or -1." Plain(collections::index_of),
        "range" "from, to[, step]" "The ints from `from` up to, and without, `to`." Plain(collections::range),
        "zip" "a, b" "Pairs of elements, as many as the shorter list has." Plain(collections::zip),
    }
    "Maps" {
        "merge" "map, …" "All the entries; a later map wins." Plain(collections::merge),
        "deep_merge" "map, …" "As `merge`, but maps under one key are merged too. Anything else is replaced." Plain(maps::deep_merge),
        "merge_by" "key, list, …" "The lists of maps, joined. Those with an equal `key` are deeply merged, in the first one's place." Plain(maps::merge_by),
        "entries" "map" "A `{ key, value }` for each entry, in order." Plain(maps::entries),
        "from_entries" "list" "The map of some `{ key, value }`, or of pairs. A repeated key is E031." Plain(maps::from_entries),
        "pick" "map, keys" "The entries whose keys are listed, in the map's order." Plain(maps::pick),
        "omit" "map, keys" "The entries whose keys are not listed." Plain(maps::omit),
        "get" "x, path, fallback" "What a key, an index or a list of them leads to; `fallback` if that is missing or null." Plain(maps::get),
        "walk" "x" "A `{ path, key, value }` for everything inside `x`, parents first. `path` lists the keys and indexes." Plain(walk::walk),
    }
    "Higher order" {
        "map" "list, f" "`f` of each element." Iterating(Mode::Map),
        "flat_map" "list, f" "The elements of the lists that `f` gives; as `flatten(map(list, f))`." Iterating(Mode::FlatMap),
        "map_values" "map, f" "The same keys, with `f` of each value." Iterating(Mode::MapValues),
        "group_by" "list, f" "A map from each `f(element)` to the list of the elements that give it." Iterating(Mode::GroupBy),
        "index_by" "list, f" "A map from `f(element)` to the element. A repeated key is E031." Iterating(Mode::IndexBy),
        "filter" "list, f" "The elements for which `f` is true." Iterating(Mode::Filter),
        "every" "list, f" "Whether `f` is true for all elements." Iterating(Mode::Every),
        "some" "list, f" "Whether `f` is true for any element." Iterating(Mode::Some),
        "count" "list, f" "How many elements `f` is true for." Iterating(Mode::Count),
        "reduce" "list, f, start" "`f(total, element)` over the list. `start` may come before `f`." Iterating(Mode::Reduce),
    }
    "Totals" {
        "sum" "list" "The total: an int, unless there is a float." Plain(numbers::sum),
        "avg" "list" "The mean of a list that is not empty, as a float." Plain(numbers::avg),
        "min_of" "list" "The smallest element of a list that is not empty." Plain(numbers::min_of),
        "max_of" "list" "The largest element of a list that is not empty." Plain(numbers::max_of),
    }
    "Rows" {
        "find" "rows, key, value" "The first row that has `value` under `key`, or null." Plain(rows::find),
        "insert_row" "rows, row" "`rows` with one more at the end." Plain(rows::insert_row),
        "remove_rows" "rows, f or key[, value]" "`rows` without those for which `f` is true, or that have `value` under `key`." Picking(Mode::RemoveRows, rows::remove_rows),
        "update_rows" "rows, f or key[, value], changes" "`rows`, with `changes` merged into those that `remove_rows` would remove." Picking(Mode::UpdateRows, rows::update_rows),
    }
    "Encoding" {
        "sha256" "s" "The SHA-256 of the UTF-8 bytes, in hexadecimal." Plain(encoding::sha256),
        "sha1" "s" "The SHA-1, likewise. It suits IDs, and not security." Plain(encoding::sha1),
        "md5" "s" "The MD5, likewise. It suits IDs, and not security." Plain(encoding::md5),
        "uuid5" "namespace, name" "The UUID of `name` in a namespace: a UUID, `\"dns\"`, `\"url\"`, `\"oid\"` or `\"x500\"`." Plain(encoding::uuid5),
        "base64_encode" "s" "The UTF-8 bytes in standard, padded base64." Plain(encoding::base64_encode),
        "base64_decode" "s" "The text that standard base64 holds." Plain(encoding::base64_decode),
        "url_encode" "s" "`s` with `%XX` for each byte but ASCII letters, digits and `-._~`." Plain(layout::url_encode),
        "shell_quote" "s" "`s` in single quotes, as one word of a POSIX shell." Plain(layout::shell_quote),
        "json_encode" "value[, indent]" "JSON: compact, or on lines with `indent = 2` spaces for each level." Plain(encoding::json_encode),
        "json_decode" "s" "The value of a JSON text." Plain(encoding::json_decode),
        "yaml_encode" "value" "A YAML document, as `--format yaml` writes it." Plain(formats::yaml_encode),
        "yaml_decode" "s[, yaml]" "The value of one YAML document; `yaml = \"1.1\"` or `\"1.2\"` gives its version." Plain(formats::yaml_decode),
        "toml_encode" "map" "A TOML document. A null entry is left out, with W007." Plain(formats::toml_encode),
        "toml_decode" "s" "The map of a TOML document." Plain(formats::toml_decode),
    }
    "Networks" {
        "cidr_subnet" "network, new_bits, n" "Subnet `n`, from 0, of those whose prefix is `new_bits` longer." Plain(networks::cidr_subnet),
        "cidr_host" "network, n" "Address `n` of the network, from 0; -1 is the last." Plain(networks::cidr_host),
        "cidr_contains" "network, address" "Whether the network holds the address, or all of another network." Plain(networks::cidr_contains),
    }
    "Versions and times" {
        "semver_compare" "a, b" "-1, 0 or 1, as version `a` is before, level with or after `b`." Plain(versions::semver_compare),
        "semver_satisfies" "version, range" "Whether the version is in a range such as `\"^1.2\"` or `\">=1.2 <2\"`." Plain(versions::semver_satisfies),
        "time_add" "time, duration" "The RFC 3339 time after a duration such as `\"36h\"` or `\"-7d\"`, or an int of seconds." Plain(times::time_add),
        "time_compare" "a, b" "-1, 0 or 1, as time `a` is before, at or after `b`." Plain(times::time_compare),
        "time_format" "time, layout" "The time in a layout such as `\"%Y-%m-%d\"`." Plain(times::time_format),
    }
    "Types" {
        "to_string" "value" "The text that `${value}` gives." Plain(types::to_string),
        "to_int" "value" "An int from a number (truncated), a bool or decimal text." Plain(types::to_int),
        "to_float" "value" "A float from a number, a bool or decimal text." Plain(types::to_float),
        "to_bool" "value" "A bool from a number (0 is false), `\"true\"` or `\"false\"`." Plain(types::to_bool),
        "to_seconds" "s" "The seconds of a duration such as `\"1h30m\"`: an int, unless there is a fraction." Plain(units::to_seconds),
        "to_bytes" "s" "The bytes of a size such as `\"512Mi\"` or `\"1.5 GB\"`, rounded up to an int." Plain(units::to_bytes),
        "to_cores" "cpu" "The cores of a quantity such as `\"500m\"` or `2`, as a float." Plain(units::to_cores),
        "type_of" "value" "The name of its type." Plain(types::type_of),
    }
    "Document" {
        "has" "x, name" "Whether a map has the key or a block the field; also written `has(x.name)`." Plain(document::has),
        "has_decorator" "block, name" "Whether the block has that decorator." Plain(document::has_decorator),
        "has_schema" "name" "Whether the document declares that schema." Plain(document::has_schema),
        "is_imported" "path" "Whether the document imports that file." Plain(files::is_imported),
        "error" "message" "Nothing: it fails with that message (E057)." Plain(document::error),
    }
    "Files" {
        "import_raw" "path[, encoding]" "A file's text, with its line ends as they are. Arguments may be named." Plain(files::import_raw),
        "import_base64" "path" "A file's exact bytes, in standard, padded base64." Plain(files::import_base64),
        "import_data" "path[, stream, yaml, encoding]" "A JSON, YAML, TOML or `.env` file's data; for a glob, a map of it by path. Arguments may be named." Plain(files::import_data),
        "import_table" "path[, separator, headers, columns, encoding, comment, decimal]" "A CSV file's rows, as maps of strings. Arguments may be named." Plain(files::import_table),
    }
}

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    ALL.iter()
}

pub fn find(name: &str) -> Option<u32> {
    ALL.iter().position(|builtin| builtin.name == name).map(|position| position as u32)
}

pub(super) fn get(number: u32) -> &'static Builtin {
    &ALL[number as usize]
}

/// A value of the type that it always gives, for the built-ins that a `let` is likely to take its default from.
pub fn sample_result(number: u32) -> Option<HeapValue> {
    Some(match get(number).name {
        "upper" | "lower" | "trim" | "trim_prefix" | "trim_suffix" | "replace" | "join" | "substr" | "format"
        | "pad_left" | "pad_right" | "regex_replace" | "sha256" | "sha1" | "md5" | "uuid5" | "to_string"
        | "import_raw" | "cidr_subnet" | "cidr_host" | "time_add" | "time_format" => HeapValue::Str(Str::default()),
        "sqrt" | "pow" | "avg" | "to_float" | "to_cores" => HeapValue::Float(0.0),
        "len" | "floor" | "ceil" | "round" | "to_int" | "to_seconds" | "to_bytes" => HeapValue::Int(0),
        "contains" | "starts_with" | "ends_with" | "has" | "to_bool" | "cidr_contains" | "semver_satisfies" => {
            HeapValue::Bool(false)
        }
        _ => return None,
    })
}

/// Whether its result is always a list that nothing else holds.
pub(super) fn gives_new_list(number: u32) -> bool {
    matches!(get(number).name, "range" | "map" | "filter")
}

impl Builtin {
    /// The names by which a call may give its arguments. Most built-ins have none.
    pub(super) fn argument_names(&self) -> &'static [&'static str] {
        match self.name {
            "import_table" => &["path", "separator", "headers", "columns", "encoding", "comment", "decimal"],
            "import_data" => &["path", "stream", "yaml", "encoding"],
            "import_raw" => &["path", "encoding"],
            "yaml_decode" => &["s", "yaml"],
            "json_encode" => &["value", "indent"],
            _ => &[],
        }
    }

    #[inline]
    pub(super) fn check_count(&self, given: usize) -> MayWait<()> {
        if (self.fewest..=self.most).contains(&given) { Ok(()) } else { Err(self.wrong_count(given)) }
    }

    #[cold]
    fn wrong_count(&self, given: usize) -> Stop {
        let wanted = match self.most {
            usize::MAX => format!("at least {}", count(self.fewest, "argument")),
            most if most == self.fewest => count(most, "argument"),
            most => format!("{} to {most} arguments", self.fewest),
        };
        let problem = Problem::new(Code::E050, HERE, format!("`{}` takes {wanted}, but is given {given}", self.name));
        problem.help(format!("it is called as `{}({})`", self.name, self.params)).into()
    }
}

/// The arguments of one call. There are as many as the table allows.
pub(super) struct Args<'v> {
    pub name: &'static str,
    pub values: &'v [HeapValue],
    pub hints: CallHints,
    /// The node whose expression makes the call.
    pub owner: NodeId,
}

impl Args<'_> {
    #[cold]
    pub fn wrong(&self, position: usize, wanted: &str) -> Stop {
        let which =
            if self.values.len() == 1 { "the argument".to_owned() } else { format!("argument {}", position + 1) };
        let message = format!("{which} of `{}` must be {wanted}, but is {}", self.name, self.values[position].a_type());
        let params = find(self.name).map_or("", |number| get(number).params);
        Problem::new(Code::E050, HERE, message).help(format!("it is called as `{}({params})`", self.name)).into()
    }

    /// A fault of this call that is not about types.
    #[cold]
    pub fn refuse(&self, why: &str) -> Stop {
        fault(Code::E050, format!("`{}` {why}", self.name))
    }

    pub fn text(&self, position: usize) -> MayWait<Str> {
        if let HeapValue::Str(text) = self.values[position] { Ok(text) } else { Err(self.wrong(position, "a string")) }
    }

    pub fn int(&self, position: usize) -> MayWait<i64> {
        if let HeapValue::Int(number) = self.values[position] {
            Ok(number)
        } else {
            Err(self.wrong(position, "an int"))
        }
    }

    pub fn number(&self, position: usize) -> MayWait<f64> {
        super::operators::as_float(self.values[position]).ok_or_else(|| self.wrong(position, "a number"))
    }

    pub fn list(&self, position: usize) -> MayWait<List> {
        if let HeapValue::List(list) = self.values[position] { Ok(list) } else { Err(self.wrong(position, "a list")) }
    }

    pub fn function(&self, position: usize) -> MayWait<HeapValue> {
        if self.values[position].is_function() {
            Ok(self.values[position])
        } else {
            Err(self.wrong(position, "a function"))
        }
    }
}

impl Evaluator<'_> {
    /// A map, or a block's fields as one.
    pub(super) fn map_argument(&mut self, args: &Args<'_>, position: usize) -> MayWait<MapRef> {
        match (args.values[position], self.as_block(args.owner, args.values[position])?) {
            (HeapValue::Map(map), _) => Ok(map),
            (_, Some(block)) => self.block_as_map(block),
            _ => Err(args.wrong(position, "a map")),
        }
    }

    /// A string argument that the function reads through.
    fn scanned(&mut self, args: &Args<'_>, position: usize) -> MayWait<Str> {
        let text = args.text(position)?;
        self.machine.spend_on_bytes(text.len as usize).map(|()| text)
    }

    /// What `read` makes of a string argument, without the white space around it. `help` says how to write one.
    fn parsed<T>(
        &mut self,
        args: &Args<'_>,
        position: usize,
        help: &str,
        read: impl FnOnce(&str) -> Option<T>,
    ) -> MayWait<T> {
        let text = args.text(position)?;
        self.machine.spend((text.len as usize).saturating_mul(8).saturating_add(20))?;
        read(self.machine.heap[text].trim()).ok_or_else(|| self.unreadable(args, position, help))
    }

    #[cold]
    fn unreadable(&self, args: &Args<'_>, position: usize, help: &str) -> Stop {
        let message = format!("`{}` cannot read the text {}", args.name, self.machine.quote(args.values[position]));
        Problem::new(Code::E050, HERE, message).help(help).into()
    }

    /// The fault of an int argument that is not in `least..=most`, which another argument may decide.
    #[cold]
    fn out_of_range(&self, args: &Args<'_>, position: usize, what: &str, least: i64, most: i64) -> Stop {
        let (range, given) =
            (quoted(&format!("{least} to {most}"), "<sensitive>"), self.machine.quote(args.values[position]));
        args.refuse(&format!("needs {what} from {range} here, but is given {given}"))
    }

    fn new_string(&mut self, text: &str) -> MayWait<HeapValue> {
        self.machine.reserve(text.len())?;
        Ok(self.machine.heap.string(text))
    }

    fn new_list(&mut self, elements: Vec<HeapValue>) -> MayWait<HeapValue> {
        self.machine.reserve_cells(elements.len())?;
        Ok(HeapValue::List(self.machine.heap.list(elements)))
    }
}
