//! Rewrites a pattern in RE2's syntax as one that means the same to `regex-syntax`.
//!
//! The two differ in corners. To RE2, a `{` that starts no count is a plain character, as are `[`, `&&`, `--` and `~~`
//! in a class. It has octal escapes, `\Q…\E` and `\p{^…}`, and its `\d`, `\s`, `\w` and `\b` are ASCII.

use std::fmt::Write;

/// The largest count, and the largest product of nested counts.
const MAX_COUNT: u32 = 1000;

const ASCII_CLASSES: &str = "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";
const CATEGORIES: &str =
    "Any Cc Cf Co L Ll Lm Lo Lt Lu M Mc Me Mn N Nd Nl No P Pc Pd Pe Pf Pi Po Ps S Sc Sk Sm So Z Zl Zp Zs";
/// The other names of four letters that the library knows are abbreviations, which RE2 lacks.
const FOUR_LETTER_SCRIPTS: &str = "Ahom Cham Kawi Lisu Miao Modi Newa Thai Toto";
const NO_CHARACTER: &str = r"\P{Any}";

/// A pattern for the library.
#[derive(Default)]
pub struct Translation {
    pub pattern: String,
    /// How many groups capture. The library forgets those that `{0}` repeats.
    pub captures: usize,
    /// The named groups and their numbers. They are left out of the pattern, as RE2 allows more names.
    pub names: Vec<(String, usize)>,
    /// It has `\C`, which matches one byte.
    pub has_byte: bool,
}

/// Why RE2 refuses a pattern. It quotes nothing of it.
type Refusal = &'static str;

/// What a repetition would apply to.
#[derive(Clone, Copy)]
struct Operand {
    /// Where it starts in the output.
    start: usize,
    /// The largest product of nested counts in it.
    copies: u32,
    is_repeated: bool,
}

/// The state of an open group, or of the whole pattern.
#[derive(Clone, Copy, Default)]
struct Group {
    start: usize,
    copies: u32,
    /// The flag `U`.
    is_lazy: bool,
}

#[derive(Default)]
struct Translator<'p> {
    rest: &'p str,
    out: Translation,
    group: Group,
    outer_groups: Vec<Group>,
    operand: Option<Operand>,
    /// Flags wait for the next operand, since in `a(?i)*` the `*` repeats the `a`.
    pending_flags: String,
}

pub fn translate(pattern: &str) -> Result<Translation, Refusal> {
    let mut translator = Translator { rest: pattern, ..Translator::default() };
    let mut follows_repetition = false;
    while !translator.rest.is_empty() {
        let bounds = translator.take_bounds();
        match bounds {
            Some(_) if follows_repetition => return Err("a repetition follows another"),
            Some((least, most)) => translator.repetition(least, most)?,
            None => translator.item()?,
        }
        follows_repetition = bounds.is_some();
    }
    if translator.outer_groups.is_empty() { Ok(translator.out) } else { Err("unclosed group") }
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

fn is_script(name: &str) -> bool {
    let is_capitalised = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_uppercase())
            && word.bytes().skip(1).all(|b| b.is_ascii_lowercase())
    };
    (name.split('_').all(is_capitalised) || name == "SignWriting")
        && (name.len() != 4 || is_among(FOUR_LETTER_SCRIPTS, name))
        && regex_syntax::parse(&format!(r"\p{{sc={name}}}")).is_ok()
}

fn push_character(out: &mut String, character: char) {
    if regex_syntax::is_meta_character(character) {
        out.push('\\');
    }
    out.push(character);
}

/// A range in a class. RE2 lets it start or end at a surrogate, which no text holds.
fn push_range(out: &mut String, first: u32, last: u32) {
    match (char::from_u32(first).unwrap_or('\u{e000}'), char::from_u32(last).unwrap_or('\u{d7ff}')) {
        (first, last) if first > last => out.push_str(NO_CHARACTER),
        (first, last) => {
            push_character(out, first);
            out.push('-');
            push_character(out, last);
        }
    }
}

impl<'p> Translator<'p> {
    fn eat(&mut self, expected: &str) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        characters.next().inspect(|_| self.rest = characters.as_str())
    }

    /// The text before `end`, which is taken too.
    fn take_until(&mut self, end: &str) -> Option<&'p str> {
        self.rest.split_once(end).map(|(taken, rest)| (self.rest = rest, taken).1)
    }

    fn take_digits(&mut self, radix: u32, most: usize) -> &'p str {
        let count = self.rest.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
        let (digits, rest) = self.rest.split_at(count);
        self.rest = rest;
        digits
    }

    /// The fewest and most times of the repetition that comes next, if one does.
    fn take_bounds(&mut self) -> Option<(u32, Option<u32>)> {
        let before = self.rest;
        let bounds = match self.next()? {
            '*' => Some((0, None)),
            '+' => Some((1, None)),
            '?' => Some((0, Some(1))),
            '{' => self.take_counts().filter(|_| self.eat("}")),
            _ => None,
        };
        if bounds.is_none() {
            self.rest = before;
        }
        bounds
    }

    fn take_counts(&mut self) -> Option<(u32, Option<u32>)> {
        // With a leading zero or more than nine digits, it is plain text.
        let count = |digits: &str| digits.parse().ok().filter(|_| digits == "0" || !digits.starts_with('0'));
        let least = count(self.take_digits(10, 9))?;
        match self.eat(",") {
            false => Some((least, Some(least))),
            true if self.rest.starts_with('}') => Some((least, None)),
            true => Some((least, Some(count(self.take_digits(10, 9))?))),
        }
    }

    fn repetition(&mut self, least: u32, most: Option<u32>) -> Result<(), Refusal> {
        let operand = self.operand.ok_or("a repetition has nothing to repeat")?;
        let copies = operand.copies.saturating_mul(most.unwrap_or(least).max(1));
        if copies > MAX_COUNT {
            return Err("it repeats something more than 1000 times");
        } else if most.is_some_and(|most| most < least) {
            return Err("a repetition's least count is above its greatest");
        }
        let is_lazy = self.eat("?") != self.group.is_lazy;
        let out = &mut self.out.pattern;
        if operand.is_repeated {
            out.insert_str(operand.start, "(?:");
            out.push(')');
        }
        let most = most.map(|most| most.to_string()).unwrap_or_default();
        let _ = write!(out, "{{{least},{most}}}{}", if is_lazy { "?" } else { "" });
        self.set_operand(Operand { copies, is_repeated: true, ..operand });
        Ok(())
    }

    fn set_operand(&mut self, operand: Operand) {
        self.group.copies = self.group.copies.max(operand.copies);
        self.operand = Some(operand);
    }

    /// Writes the flags that wait, and gives the output for an operand that starts here.
    fn start_operand(&mut self) -> &mut String {
        self.out.pattern += &std::mem::take(&mut self.pending_flags);
        self.set_operand(Operand { start: self.out.pattern.len(), copies: 1, is_repeated: false });
        &mut self.out.pattern
    }

    /// Anything but a repetition.
    fn item(&mut self) -> Result<(), Refusal> {
        if self.rest.starts_with('\\') {
            return self.escape();
        }
        match self.next().unwrap_or_default() {
            '(' => self.open_group()?,
            ')' => {
                let outer = self.outer_groups.pop().ok_or("unopened group")?;
                let Group { start, copies, .. } = std::mem::replace(&mut self.group, outer);
                self.pending_flags.clear();
                self.out.pattern.push(')');
                self.set_operand(Operand { start, copies: copies.max(1), is_repeated: false });
            }
            '|' => {
                self.out.pattern.push('|');
                self.operand = None;
            }
            '[' => self.class()?,
            special @ ('.' | '^' | '$') => self.start_operand().push(special),
            plain => push_character(self.start_operand(), plain),
        }
        Ok(())
    }

    fn open_group(&mut self) -> Result<(), Refusal> {
        let mut is_lazy = self.group.is_lazy;
        let opening = if ["?=", "?!", "?<=", "?<!"].iter().any(|start| self.rest.starts_with(start)) {
            return Err("look-around, including look-ahead and look-behind, is not supported");
        } else if self.eat("?P<") || self.eat("?<") {
            let is_name = |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            let name = self.take_until(">").filter(is_name).ok_or("a group's name is not valid")?;
            self.out.captures += 1;
            self.out.names.push((name.to_owned(), self.out.captures));
            "(".to_owned()
        } else if self.eat("?") {
            let flags = self.flags(&mut is_lazy)?;
            if self.eat(")") {
                self.group.is_lazy = is_lazy;
                self.pending_flags.extend((!flags.is_empty()).then(|| format!("(?{flags})")));
                return Ok(());
            }
            self.eat(":");
            format!("(?{flags}:")
        } else {
            self.out.captures += 1;
            "(".to_owned()
        };
        let start = self.start_operand().len();
        self.out.pattern += &opening;
        self.outer_groups.push(std::mem::replace(&mut self.group, Group { start, copies: 1, is_lazy }));
        self.operand = None;
        Ok(())
    }

    /// The flags before a `:` or `)`, each named once. `U` is kept here, in `is_lazy`.
    fn flags(&mut self, is_lazy: &mut bool) -> Result<String, Refusal> {
        let (written, rest) = self.rest.split_at(self.rest.find([':', ')']).ok_or("unclosed group")?);
        let (on, off) = written.split_once('-').unwrap_or((written, ""));
        if written.ends_with('-') || on.chars().chain(off.chars()).any(|flag| !"imsU".contains(flag)) {
            return Err("unrecognized flag");
        }
        self.rest = rest;
        *is_lazy = (*is_lazy || on.contains('U')) && !off.contains('U');
        let set: String = "ims".chars().filter(|&flag| on.contains(flag) && !off.contains(flag)).collect();
        let cleared: String = "ims".chars().filter(|&flag| off.contains(flag)).collect();
        Ok(if cleared.is_empty() { set } else { format!("{set}-{cleared}") })
    }

    fn escape(&mut self) -> Result<(), Refusal> {
        const SPECIAL: [(&str, &str); 5] =
            [(r"\A", r"\A"), (r"\z", r"\z"), (r"\b", r"(?-u:\b)"), (r"\B", r"(?-u:\B)"), (r"\C", r"(?s-u:.)")];
        if let Some((written, meaning)) = SPECIAL.into_iter().find(|(written, _)| self.eat(written)) {
            self.out.has_byte |= written == r"\C";
            self.start_operand().push_str(meaning);
        } else if self.eat(r"\Q") {
            let quoted = self.take_until(r"\E").unwrap_or_else(|| std::mem::take(&mut self.rest));
            quoted.chars().for_each(|plain| push_character(self.start_operand(), plain));
        } else if let Some(class) = self.escaped_class()? {
            self.start_operand().push_str(&class);
        } else {
            match char::from_u32(self.character()?) {
                Some(plain) => push_character(self.start_operand(), plain),
                None => self.start_operand().push_str(NO_CHARACTER),
            }
        }
        Ok(())
    }

    /// A class such as `\d` or `\p{Greek}`, if one comes next.
    fn escaped_class(&mut self) -> Result<Option<String>, Refusal> {
        if let Some(class) = self.rest.strip_prefix('\\').and_then(|rest| ascii_class(rest.chars().next()?)) {
            self.rest = &self.rest[2..];
            return Ok(Some(class.to_owned()));
        }
        let mut is_negated = self.rest.starts_with(r"\P");
        if !self.eat(r"\p") && !self.eat(r"\P") {
            return Ok(None);
        }
        let name = if self.eat("{") { self.take_until("}").map(str::to_owned) } else { self.next().map(String::from) };
        let name = name.unwrap_or_default();
        is_negated ^= name.starts_with('^');
        let (letter, caret) = if is_negated { ('P', "^") } else { ('p', "") };
        Ok(Some(match name.strip_prefix('^').unwrap_or(&name) {
            // The library would add the code points that are not assigned, and has no surrogates.
            "C" => format!(r"[{caret}\p{{Cc}}\p{{Cf}}\p{{Co}}]"),
            "Cs" => format!("[{caret}{NO_CHARACTER}]"),
            name if is_among(CATEGORIES, name) => format!(r"\{letter}{{{name}}}"),
            name if is_script(name) => format!(r"\{letter}{{sc={name}}}"),
            _ => return Err("Unicode property not found"),
        }))
    }

    /// The code point of one character, which may be an escape.
    fn character(&mut self) -> Result<u32, Refusal> {
        const UNKNOWN: Refusal = "unrecognized escape sequence";
        if !self.eat("\\") {
            return self.next().map(u32::from).ok_or("unclosed character class");
        }
        match self.take_digits(8, 3) {
            "" => {}
            digits if digits.len() == 1 && digits != "0" => return Err("backreferences are not supported"),
            digits => return u32::from_str_radix(digits, 8).map_err(|_| UNKNOWN),
        }
        Ok(match self.next().ok_or("it ends in a backslash")? {
            'x' => {
                let is_braced = self.eat("{");
                let digits = self.take_digits(16, if is_braced { usize::MAX } else { 2 });
                let is_whole = if is_braced { self.eat("}") } else { digits.len() == 2 };
                let code = u32::from_str_radix(digits, 16).ok().filter(|&code| is_whole && code <= char::MAX.into());
                code.ok_or("a hexadecimal escape is not valid")?
            }
            'a' => 7,
            't' => 9,
            'n' => 10,
            'v' => 11,
            'f' => 12,
            'r' => 13,
            plain if plain.is_ascii() && !plain.is_ascii_alphanumeric() => plain.into(),
            _ => return Err(UNKNOWN),
        })
    }

    /// A class in brackets, after its `[`.
    fn class(&mut self) -> Result<(), Refusal> {
        let mut class = String::from(if self.eat("^") { "[^" } else { "[" });
        let opening = class.len();
        // A `]` that comes first is a member.
        while class.len() == opening || !self.eat("]") {
            if let Some((name, rest)) = self.rest.strip_prefix("[:").and_then(|rest| rest.split_once(":]")) {
                if !is_among(ASCII_CLASSES, name.strip_prefix('^').unwrap_or(name)) {
                    return Err("a `[:…:]` names no class");
                }
                class.extend(["[:", name, ":]"]);
                self.rest = rest;
            } else if let Some(members) = self.escaped_class()? {
                class += &members;
            } else {
                let first = self.character()?;
                let last = if !self.rest.starts_with("-]") && self.eat("-") { self.character()? } else { first };
                if last < first {
                    return Err("a range in a class starts after its end");
                }
                push_range(&mut class, first, last);
            }
        }
        self.start_operand().extend([&class, "]"]);
        Ok(())
    }
}

/// The class that a backslash and this letter stand for.
fn ascii_class(letter: char) -> Option<&'static str> {
    Some(match letter {
        'd' => "[0-9]",
        'D' => "[^0-9]",
        'w' => "[0-9A-Za-z_]",
        'W' => "[^0-9A-Za-z_]",
        's' => r"[\t\n\f\r\x20]",
        'S' => r"[^\t\n\f\r\x20]",
        _ => return None,
    })
}
