//! YAML and TOML as text, and data files as values.

use super::Args;
use crate::base::data_options::YamlVersion;
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::source::{HERE, Sources, Span, Unit, blanked, normalize};
use crate::data::heap::HeapValue;
use crate::data::{DataFormat, FaultKind, ReadFault, Reading, View, only_document, path_text, to_yaml, write_toml};
use crate::engine::eval::Evaluator;
use crate::engine::{MayWait, Stop};

/// The steps that parsing one byte counts as.
const PARSE_STEPS: usize = 8;

impl Evaluator<'_> {
    /// The value of `text`, or with `is_stream` the list of its documents. Only a limit stops the work.
    fn read_data(
        &mut self,
        format: DataFormat,
        text: &str,
        is_stream: bool,
        yaml: Option<YamlVersion>,
    ) -> MayWait<Result<HeapValue, ReadFault>> {
        self.machine.spend(text.len().saturating_mul(PARSE_STEPS).saturating_add(200))?;
        let peak = format.peak_bytes(text);
        self.machine.reserve(peak)?;
        let mut reading =
            Reading { is_stream, yaml, watchdog: self.machine.budget.watchdog.clone(), ..Reading::of(text) };
        let room = usize::try_from(self.machine.room()).unwrap_or(usize::MAX).saturating_sub(peak) / 2;
        let is_memory_short = room < reading.copy_budget;
        reading.copy_budget = reading.copy_budget.min(room);
        let budget = reading.copy_budget;
        let documents = format.read_documents(text, &mut reading, &mut self.machine.heap);
        self.machine.heed_watchdog()?;
        self.machine.spend(budget - reading.copy_budget)?;
        Ok(match documents {
            Ok(documents) if is_stream => Ok(HeapValue::List(self.machine.heap.list(documents))),
            Ok(documents) => Ok(only_document(&documents, &mut self.machine.heap)),
            Err(fault) if fault.kind == FaultKind::TooManyCopies && is_memory_short => {
                return Err(self.machine.out_of_memory());
            }
            Err(fault) => Err(fault),
        })
    }

    /// The value of the data file `name`. Its text joins the sources only to show a fault.
    pub(super) fn load_data(
        &mut self,
        format: DataFormat,
        name: String,
        text: String,
        is_stream: bool,
        yaml: Option<YamlVersion>,
    ) -> MayWait<HeapValue> {
        let fault = match self.read_data(format, &text, is_stream, yaml)? {
            Ok(value) => return Ok(value),
            Err(fault) => fault,
        };
        self.machine.budget.other_bytes += text.len();
        let mut help = match fault.kind {
            FaultKind::SecondDocument => Some("`import_data(path, stream = true)` gives a list of them all"),
            other => other.help(),
        };
        // Nothing has been read, so nothing is known of which parts would have become sensitive.
        let (shown, offset, told) = if self.machine.program.has_secrets {
            help = help.or(Some("the line is not shown, as the document has sensitive values"));
            (blanked(&text[..fault.offset]), fault.offset, fault.message)
        } else {
            (text, fault.offset, fault.quoting.unwrap_or(fault.message))
        };
        let start = self.machine.sources.add(name, shown).base as usize + offset;
        let problem = Problem::new(
            fault.kind.code(),
            Span::new(start, start),
            format!("cannot read this {}: {told}", format.name()),
        );
        Err(problem.maybe_help(help.map(str::to_owned)).into())
    }
}

/// The version that the argument `yaml` at this position gives, or else the command's.
pub(super) fn yaml_version(eval: &Evaluator<'_>, args: &Args<'_>, position: usize) -> MayWait<Option<YamlVersion>> {
    let named = match args.values.get(position) {
        None | Some(HeapValue::Null(_)) => return Ok(eval.machine.program.yaml_version),
        Some(&HeapValue::Str(name)) => YamlVersion::named(&eval.machine.heap[name]),
        Some(_) => None,
    };
    named.map(Some).ok_or_else(|| args.refuse("needs \"1.1\" or \"1.2\", in quotes, for `yaml`"))
}

fn decode(eval: &mut Evaluator<'_>, args: &Args<'_>, format: DataFormat) -> MayWait<HeapValue> {
    let (text, yaml) = (args.text(0)?, yaml_version(eval, args, 1)?);
    eval.machine.reserve(text.len as usize)?;
    let text = normalize(eval.machine.heap[text].to_owned());
    eval.read_data(format, &text, false, yaml)?.map_err(|fault| undecodable(args, text, fault))
}

fn undecodable(args: &Args<'_>, text: String, fault: ReadFault) -> Stop {
    let place = Sources::default().add(String::new(), text).position(fault.offset, Unit::Char);
    let told = fault.quoting.map_or_else(|| fault.message.clone(), |quoting| quoted(&quoting, &fault.message));
    let (line, column) = (place.line + 1, place.column + 1);
    let code =
        if matches!(fault.kind, FaultKind::TooDeep | FaultKind::TooManyCopies) { Code::E110 } else { Code::E050 };
    Problem::new(code, HERE, format!("`{}` cannot read its text at line {line}, column {column}: {told}", args.name))
        .maybe_help(fault.kind.help().map(str::to_owned))
        .into()
}

pub(super) fn yaml_decode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    decode(eval, args, DataFormat::Yaml)
}

pub(super) fn toml_decode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    decode(eval, args, DataFormat::Toml)
}

pub(super) fn yaml_encode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let exported = eval.machine.exporter().export(args.values[0])?;
    // An escape takes up to six bytes, and every other byte of a string may start an indented line.
    eval.machine.check_room(exported.bytes.saturating_mul(6 + exported.depth * 2))?;
    let text = to_yaml(View::in_heap(&eval.machine.heap, exported.value));
    eval.machine.spend(text.len() * 2)?;
    eval.new_string(&text)
}

pub(super) fn toml_encode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let map = eval.map_argument(args, 0)?;
    let exported = eval.machine.exporter().export(HeapValue::Map(map))?;
    eval.machine.reserve(exported.bytes.saturating_add(exported.copy_bytes).saturating_mul(6))?;
    let View::Map(root) = View::in_heap(&eval.machine.heap, exported.value) else { return Err(args.wrong(0, "a map")) };
    let shown = |path| quoted(&format!("`{}`", path_text(path)), "<sensitive>");
    let written = write_toml(root)
        .map_err(|path| args.refuse(&format!("cannot write the null at {}, as it is in a list", shown(path))))?;
    let (text, nulls) = (written.text, written.first_nulls.len() + written.further_nulls);
    if let Some(first) = written.first_nulls.into_iter().next().map(shown) {
        let others = if nulls > 1 { format!(" and {} more", nulls - 1) } else { String::new() };
        let message = format!("`toml_encode` leaves out {first}{others}, as TOML has no null");
        let warning = Problem::new(Code::W007, eval.machine.value_span(args.owner), message);
        eval.machine.report_in(warning, eval.machine.graph[args.owner].env);
    }
    eval.machine.spend(text.len() * 2)?;
    eval.new_string(&text)
}
