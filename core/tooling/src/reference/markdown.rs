//! Writes users' text into Markdown so that it stays text: it can make no link, tag, heading or table cell.

use crate::base::diagnostic::printable;

/// One line of plain text.
pub fn text(plain: &str) -> String {
    let mut written = String::new();
    for letter in one_line(plain).chars() {
        match letter {
            // Renderers disagree about a backslash before the first, and site generators read the braces.
            '|' | '{' => written += &format!("&#{};", u32::from(letter)),
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '#' | '~' | '$' => written.extend(['\\', letter]),
            _ => written.push(letter),
        }
    }
    written
}

/// Code on one line.
pub fn code(source: &str) -> String {
    let line = one_line(source);
    match line.is_empty() || line.contains(['`', '|']) || line.contains("{{") || line.contains("{%") {
        true => format!("<code>{}</code>", text(&line)),
        false => format!("`{line}`"),
    }
}

/// Code on lines of its own.
pub fn code_block(source: &str) -> String {
    let longest_run = source.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let (fence, lines) = ("`".repeat(longest_run.max(2) + 1), source.lines().map(printable).collect::<Vec<_>>());
    format!("{fence}wcl\n{}\n{fence}", lines.join("\n"))
}

/// The paragraphs of a doc comment, each on one line. What stands between backticks is code.
pub fn paragraphs(docs: &str) -> Vec<String> {
    let lines: Vec<&str> = docs.lines().collect();
    lines.split(|line| line.trim().is_empty()).filter(|lines| !lines.is_empty()).map(paragraph).collect()
}

fn paragraph(lines: &[&str]) -> String {
    // An item of a list, or an indented line, keeps a line of its own.
    let runs_on = |_: &&str, next: &&str| !next.starts_with([' ', '\t']) && !is_list_item(next);
    let written = lines.chunk_by(runs_on).map(|lines| with_code(&lines.join(" "))).collect::<Vec<_>>().join("<br>");
    let digits = written.bytes().take_while(u8::is_ascii_digit).count();
    match written[digits..].starts_with(if digits == 0 { ['-', '+'] } else { ['.', ')'] }) {
        true => format!("{}\\{}", &written[..digits], &written[digits..]),
        false => written,
    }
}

fn is_list_item(line: &str) -> bool {
    let after_number = line.trim_start_matches(|letter: char| letter.is_ascii_digit());
    line.starts_with("- ")
        || line.starts_with("* ")
        || (after_number.len() < line.len() && after_number.starts_with(". "))
}

fn with_code(line: &str) -> String {
    let parts: Vec<&str> = line.split('`').collect();
    if parts.len().is_multiple_of(2) || line.contains("``") {
        return text(line);
    }
    let written = parts.iter().enumerate().map(|(index, part)| match index % 2 {
        1 => code(part),
        _ if part.trim().is_empty() => " ".repeat(part.len().min(1)),
        _ => {
            let space = |is_there: bool| if is_there { " " } else { "" };
            [space(part.starts_with(char::is_whitespace)), &text(part), space(part.ends_with(char::is_whitespace))]
                .concat()
        }
    });
    written.collect::<String>().trim().to_owned()
}

fn one_line(text: &str) -> String {
    printable(&text.lines().map(str::trim).collect::<Vec<_>>().join(" "))
}

/// A table of cells that are Markdown already.
pub fn table(heads: &[&str], rows: &[Vec<String>]) -> String {
    let lines = rows.iter().map(|cells| format!("\n| {} |", cells.join(" | ")));
    format!("| {} |\n{}|{}", heads.join(" | "), "|---".repeat(heads.len()), lines.collect::<String>())
}
