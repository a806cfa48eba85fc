//! Takes part in the evaluation of a test file, and judges each test by the findings inside it.

use foldhash::{HashMap, HashSet};

use super::Test;
use super::comparison::describe_comparison;
use super::owners::Owners;
use crate::base::diagnostic::{Code, Diagnostic, Problem, Severity};
use crate::base::source::Span;
use crate::check::{Checker, Redactor, Rule, Secrets};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::document::Purpose;
use crate::engine::graph::{EnvId, Role};
use crate::engine::{Finding, Machine};
use crate::syntax::BuiltInDecorator;
use crate::trace::Tracer;

#[derive(Default)]
pub struct Examiner {
    rules: HashMap<NodeId, Rule>,
    pub tests: Vec<Test>,
    pub unowned: Vec<Diagnostic>,
}

impl Purpose for Examiner {
    fn start(&mut self, machine: &mut Machine<'_>) {
        // Two tests may well get the same error at the same line of a library.
        machine.keep_repeated_findings();
    }

    fn validate(&mut self, machine: &mut Machine<'_>, validations: Vec<(NodeId, EnvId)>) {
        let mut checker = Checker::new(machine);
        for (node, env) in validations {
            let Some(rule) = checker.rule(node, env) else { continue };
            checker.run_rule(&rule);
            self.rules.insert(node, rule);
        }
    }

    fn finish(&mut self, machine: &mut Machine<'_>) {
        let findings = machine.take_findings();
        if machine.is_exhausted() {
            return machine.add_findings(without_repeats(findings));
        }
        // What is evaluated only to describe a failure is no finding of the file.
        let ((), limit) = machine.off_the_record(|machine| {
            machine.add_findings(findings);
            self.judge(machine);
        });
        limit.into_iter().for_each(|limit| machine.add_finding(limit));
    }
}

impl Examiner {
    fn judge(&mut self, machine: &mut Machine<'_>) {
        let owners = Owners::new(machine, self.rules.keys().copied());
        let mut tracer = Tracer::new(machine);
        let (mut inside, mut unowned): (Vec<Vec<Finding>>, _) =
            (owners.tests.iter().map(|_| Vec::new()).collect(), Vec::new());
        for finding in tracer.machine.take_findings() {
            owners.of(tracer.machine, &finding).map_or(&mut unowned, |test| &mut inside[test]).push(finding);
        }
        let mut judged = Vec::new();
        for (&node, findings) in owners.tests.iter().zip(inside) {
            let findings = without_repeats(findings);
            let faults = match self.rules.get(&node) {
                Some(rule) => judge_validation(&mut tracer, rule, findings, &mut unowned),
                None => judge_failure(tracer.machine, node, findings),
            };
            judged.push((
                place_in_file(tracer.machine, node),
                self.name(tracer.machine, &tracer.secrets, node),
                faults,
            ));
        }
        judged.sort_by(|one, other| one.0.cmp(&other.0));

        let redactor = Redactor::new(tracer.machine, &tracer.secrets);
        let located =
            |findings: Vec<Finding>| findings.into_iter().map(|found| redactor.diagnostic(found, &[])).collect();
        let mut uses = HashMap::<String, usize>::default();
        for (_, name, faults) in judged {
            let count = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            self.tests.push(Test {
                name: if count > 1 { format!("{name} #{count}") } else { name },
                faults: located(faults),
            });
        }
        unowned.sort_by_key(|finding| finding.problem.span.start);
        self.unowned = located(without_repeats(unowned));
    }

    fn name(&self, machine: &Machine<'_>, secrets: &Secrets, node: NodeId) -> String {
        secrets
            .scrub_prose(
                &self
                    .rules
                    .get(&node)
                    .map_or_else(|| label(machine, node), |rule| machine.heap()[rule.name].to_owned()),
            )
            .replace('`', "")
    }
}

fn label(machine: &Machine<'_>, node: NodeId) -> String {
    let found = &machine.graph()[node];
    match found.role {
        Role::Block | Role::Override if found.block() != BlockId::NONE => machine.block_label(found.block()),
        Role::Block | Role::Override => format!("`{}`", &machine.heap()[machine.declaration(node).kind.sym]),
        _ => format!("`let {}`", machine.label(node)),
    }
}

/// Orders tests by their text, and those of a loop or macro by the turn or call.
fn place_in_file(machine: &Machine<'_>, node: NodeId) -> Vec<(u32, u32)> {
    let graph = machine.graph();
    let makers = graph.lineage(graph[node].env).filter(|&env| graph[env].origin != NodeId::NONE);
    let mut way: Vec<_> = makers.map(|env| (machine.name_span(graph[env].origin).start, env.0)).collect();
    way.reverse();
    way.push((machine.name_span(node).start, 0));
    way
}

fn without_repeats(mut findings: Vec<Finding>) -> Vec<Finding> {
    let mut seen = HashSet::default();
    findings.retain(|Finding { problem, .. }| seen.insert((problem.code, problem.span, problem.message.clone())));
    findings
}

fn is_error(finding: &Finding) -> bool {
    finding.problem.severity == Severity::Error
}

fn failure(machine: &Machine<'_>, node: NodeId, span: Span, message: String) -> Finding {
    let env = machine.graph()[node].env;
    let mut problem = Problem::new(Code::E080, span, message);
    problem.related.extend(machine.trail(env));
    Finding::new(problem, node, env)
}

/// Its warnings go to `unowned`.
fn judge_validation(
    tracer: &mut Tracer<'_, '_>,
    rule: &Rule,
    findings: Vec<Finding>,
    unowned: &mut Vec<Finding>,
) -> Vec<Finding> {
    let (mut faults, span) = (Vec::new(), tracer.machine.value_span(rule.check));
    for mut finding in findings {
        if finding.problem.code == Code::E080.name() {
            finding.problem.severity = Severity::Error;
            finding.problem = finding.problem.maybe_help(describe_comparison(tracer, rule.check));
        }
        if is_error(&finding) { faults.push(finding) } else { unowned.push(finding) }
    }
    if faults.is_empty() && !matches!(tracer.machine.force(rule.check), HeapValue::Bool(true)) {
        let message = format!("validation \"{}\" reads a value that has an error", &tracer.machine.heap()[rule.name]);
        faults.push(failure(tracer.machine, rule.node, span, message));
    }
    faults
}

/// Something with `@fails` must get each error that it names, and no other.
fn judge_failure(machine: &mut Machine<'_>, node: NodeId, mut findings: Vec<Finding>) -> Vec<Finding> {
    let (mut unmet, mut codes, env) = (Vec::new(), Vec::new(), machine.graph()[node].env);
    for decorator in machine.decorators_on(node, BuiltInDecorator::Fails) {
        let arguments = machine.complete(decorator.span, env, |machine| machine.schemas().arguments(decorator, env));
        let text = |name: &str| Some(machine.text_of(arguments.as_ref()?.get(name)?)?.to_owned());
        let (code, words) = (text("code").unwrap_or_else(|| "an error".to_owned()), text("message"));
        let is_expected = |finding: &Finding| {
            finding.problem.code == code
                && words.as_ref().is_none_or(|words| finding.problem.plain_message().contains(words))
        };
        if findings.iter().any(is_expected) {
            codes.push(code);
        } else {
            let saying = words.map_or(String::new(), |words| format!(" saying \"{words}\""));
            unmet.push((decorator.span, code + &saying));
        }
    }
    findings.retain(|finding| is_error(finding) && !codes.iter().any(|code| code == finding.problem.code));
    let instead = if findings.is_empty() && codes.is_empty() { "has no error" } else { "has other errors" };
    let missing = |(span, wanted)| {
        failure(machine, node, span, format!("{} should fail with {wanted}, but {instead}", label(machine, node)))
    };
    unmet.into_iter().map(missing).chain(findings).collect()
}
