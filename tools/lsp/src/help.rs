//! What each diagnostic code means. The text is the manual's own page, so the two cannot differ.

use wcl::__private::tools::Code;

const PAGE: &str = include_str!("../../../docs/codes.md");

/// Runs the page's Rust examples as doc tests.
#[cfg(doctest)]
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
    pub fn markdown(&self) -> String {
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
