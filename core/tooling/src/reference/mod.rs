//! `wcl doc`: what a module offers to its importers, as Markdown.

mod fields;
mod markdown;
mod sections;
mod suspects;

use self::markdown::{code, code_block};
use self::suspects::Suspects;
use crate::base::diagnostic::masked;
use crate::base::error::Error;
use crate::base::source::{Span, merge_spans};
use crate::check::Secrets;
use crate::docs::docs_of;
use crate::document::Document;
use crate::engine::Machine;
use crate::inputs::inputs;
use crate::syntax::{BuiltInDecorator, Decorator, Seq};

/// The reference page of the entry's module. The document may have errors, as long as all its files were read.
pub fn reference(document: &Document, title: &str) -> Result<String, Error> {
    let inputs = inputs(document)?;
    let page = document.with_retained(|retained| {
        retained.with_machine(|machine| {
            let (secrets, suspects) = (Secrets::of(machine), Suspects::of(machine.program, &machine.heap().texts));
            let hidden = merge_spans([secrets.hidden_source(), &suspects.literals].concat());
            let mut page = Page { machine, secrets, suspects, hidden, blocks: Vec::new() };
            page.write(title, &inputs);
            page.blocks.join("\n\n") + "\n"
        })
    });
    page.map_err(|_| Error::Document(document.errors().into_iter().cloned().collect()))
}

struct Page<'p, 'a> {
    machine: &'p mut Machine<'a>,
    secrets: Secrets,
    suspects: Suspects,
    /// The source text that may not be shown.
    hidden: Vec<Span>,
    /// The headings, paragraphs and tables so far.
    blocks: Vec<String>,
}

impl Page<'_, '_> {
    /// Source text without the secrets in it.
    fn source(&self, span: Span) -> String {
        let file = self.machine.sources().file_of(span);
        self.secrets.scrub_prose(&masked(file, file.local(span), &self.hidden))
    }

    /// Source text as code on one line.
    fn code(&self, span: Span) -> String {
        code(&self.uncommented(span))
    }

    /// As [`Self::source`], for one line, where a comment would take in what follows it.
    fn uncommented(&self, span: Span) -> String {
        let comments = &self.machine.tree.comments;
        let inside = &comments[comments.partition_point(|comment| comment.start < span.start)..];
        let (mut text, mut start) = (String::new(), span.start);
        for comment in inside.iter().take_while(|comment| comment.end <= span.end) {
            text += &self.source(Span { start, end: comment.start });
            start = comment.end;
        }
        text + &self.source(Span { start, ..span })
    }

    /// The paragraphs of the docs of the item or field at `start`.
    fn docs(&mut self, start: u32, decorators: Seq<Decorator>) -> Vec<String> {
        let env = self.machine.graph().file_env(self.machine.program.file_around(Span { start, end: start }));
        markdown::paragraphs(&docs_of(self.machine, &mut self.secrets, start, decorators, env).unwrap_or_default())
    }

    /// The decorators that tell a user something which the page does not say in another way, as code on one line.
    fn rules(&self, decorators: Seq<Decorator>, is_secret: bool) -> Option<String> {
        use BuiltInDecorator::{Allow, Default, Doc, Each, Example, Optional, Override, Required, Validate};
        let is_told = |found: &&Decorator| match found.built_in {
            Some(Allow | Default | Doc | Example | Optional | Override | Required) => false,
            // The choices of a secret would give it away.
            Some(Validate | Each) => !is_secret,
            _ => true,
        };
        let told = self.machine.tree[decorators].iter().filter(is_told).map(|found| self.code(found.span));
        Some(told.collect::<Vec<_>>().join(" ")).filter(|line| !line.is_empty())
    }

    /// The body of each `@example`, as a block of code.
    fn examples(&self, decorators: Seq<Decorator>) -> Vec<String> {
        let bodies = self.machine.tree[decorators].iter().filter_map(|found| found.example);
        let block = |span: Span| {
            let text = self.source(Span { start: span.start + 1, end: span.end - 1 });
            let lines: Vec<&str> = text.trim_end().lines().skip_while(|line| line.trim().is_empty()).collect();
            let indent = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
            let shared = lines.iter().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
            code_block(&lines.iter().map(|line| line.get(shared..).unwrap_or("")).collect::<Vec<_>>().join("\n"))
        };
        bodies.map(|body| block(body.span)).collect()
    }
}
