//! What each diagnostic code means. The text is the manual's own page, so the two cannot differ.

use lsp_types::Uri;
use serde_json::Value;
use wcl::__private::tools::Code;

/// The request that gives a code's help as Markdown.
pub(crate) const METHOD: &str = "wcl/help";

const PAGE: &str = include_str!("../../../docs/codes.md");

/// Runs the page's Rust examples as doc tests.
#[cfg(doctest)]
#[allow(rustdoc::invalid_codeblock_attributes, reason = "`file=` is a mark for the manual's tests")]
#[doc = include_str!("../../../docs/codes.md")]
struct Manual;

/// What a code means, with an example that gets it and the same example mended.
pub struct CodeHelp {
    code: &'static str,
    /// The code's section of the page, without its heading. Its first paragraph is a title.
    section: &'static str,
}

impl CodeHelp {
    /// The help for a code such as `E070`, in either case.
    pub fn of(code: &str) -> Option<Self> {
        let code = Code::ALL.iter().map(|known| known.name()).find(|known| known.eq_ignore_ascii_case(code))?;
        let (_, rest) = PAGE.split_once(&format!("\n### {code}"))?;
        Some(Self { code, section: rest.split("\n##").next()?.trim() })
    }

    /// For an editor. A fence keeps only its language, and loses the marks that tell the tests what to expect.
    pub(crate) fn markdown(&self) -> String {
        let lines = self.section.lines().map(|line| match line.starts_with("```") {
            true => line.split(' ').next().unwrap_or(line),
            false => line,
        });
        format!("### {}: {}\n", self.code, lines.collect::<Vec<_>>().join("\n"))
    }

    /// For a terminal, with the examples indented.
    pub fn plain_text(&self) -> String {
        let (mut text, mut is_in_example) = (format!("{}: ", self.code), false);
        for line in self.section.lines() {
            if line.starts_with("```") {
                is_in_example = !is_in_example;
            } else {
                text.extend([if is_in_example && !line.is_empty() { "    " } else { "" }, line, "\n"]);
            }
        }
        text
    }
}

/// Answers `{ "code": "E070" }`, with null for an unknown code.
pub(crate) fn answer(params: Value) -> Result<Option<String>, String> {
    let code = params["code"].as_str().ok_or("the parameter `code` must be a string, such as \"E070\"")?;
    Ok(CodeHelp::of(code).map(|help| help.markdown()))
}

/// The address of each code's help, with `{code}` for `E070` or `{anchor}` for `e070`. It is empty if there is none.
pub(crate) struct CodeLink(String);

impl Default for CodeLink {
    /// A release is built with the address of its own manual.
    fn default() -> Self {
        Self::new(option_env!("WCL_CODE_LINK").unwrap_or("")).unwrap_or(Self(String::new()))
    }
}

impl CodeLink {
    pub fn new(template: &str) -> Result<Self, String> {
        let link = Self(template.to_owned());
        match template.is_empty() || link.is_set() {
            true => Ok(link),
            false => Err("it must be a URI, such as `https://example.com/codes.html#{anchor}`".to_owned()),
        }
    }

    pub fn is_set(&self) -> bool {
        self.to(Code::E001.name()).is_some()
    }

    pub fn to(&self, code: &str) -> Option<Uri> {
        let link = self.0.replace("{code}", code).replace("{anchor}", &code.to_lowercase());
        link.parse().ok().filter(|uri: &Uri| uri.scheme().is_some())
    }
}
