//! Points in time as RFC 3339 text. There is no clock and no table of zones, so results are the same everywhere.
//! The `time` crate reads them and knows the calendar. Its formatter is large, so the `%` codes are written here.

use time::format_description::well_known::Rfc3339;
use time::{Duration, OffsetDateTime};

use super::Args;
use super::units::{DURATION_HELP, signed_nanoseconds};
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::source::HERE;
use crate::data::heap::HeapValue;
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;

const TIME_HELP: &str = "write a time with its offset, as in `2030-01-31T09:00:00Z` or `2030-01-31T09:00:00+01:00`, \
                         or a date alone";
const CODES_HELP: &str = "the codes are %Y %y %m %d %e %j %b %B %a %A %u %w %G %V %H %I %p %M %S %f %s %z %:z %F %T \
                          and %%; `%-d` and the like drop the padding";

/// No layout makes more bytes than this of one of its own.
const MOST_GROWTH: usize = 8;

fn read_time(text: &str) -> Option<OffsetDateTime> {
    match text.as_bytes().get(10) {
        None => OffsetDateTime::parse(&[text, "T00:00:00Z"].concat(), &Rfc3339).ok(),
        Some(b'T' | b't' | b' ') => OffsetDateTime::parse(text, &Rfc3339).ok(),
        Some(_) => None,
    }
}

/// Appends `layout` with its codes filled in, or gives the code that is unknown.
fn push_time(out: &mut String, time: OffsetDateTime, layout: &str) -> Result<(), String> {
    let mut characters = layout.chars();
    while let Some(next) = characters.next() {
        if next != '%' {
            out.push(next);
            continue;
        }
        let flag = characters.clone().next().filter(|flag| matches!(flag, '-' | ':'));
        let code = characters.nth(usize::from(flag.is_some()));
        let number =
            |value: i64, width: usize| format!("{value:0width$}", width = if flag.is_some() { 0 } else { width });
        let two_digits = |value: u8| number(value.into(), 2);
        let unknown = || String::from_iter(['%'].into_iter().chain(flag).chain(code));
        let text = match code.filter(|&code| code == 'z' || flag != Some(':')).ok_or_else(unknown)? {
            'Y' => number(time.year().into(), 4),
            'y' => number((time.year() % 100).into(), 2),
            'G' => number(time.to_iso_week_date().0.into(), 4),
            'V' => two_digits(time.iso_week()),
            'm' => two_digits(time.month().into()),
            'd' => two_digits(time.day()),
            'e' => format!("{:1$}", time.day(), if flag.is_some() { 0 } else { 2 }),
            'j' => number(time.ordinal().into(), 3),
            'B' => time.month().to_string(),
            'b' => time.month().to_string()[..3].to_owned(),
            'A' => time.weekday().to_string(),
            'a' => time.weekday().to_string()[..3].to_owned(),
            'u' => number(time.weekday().number_from_monday().into(), 1),
            'w' => number(time.weekday().number_days_from_sunday().into(), 1),
            'H' => two_digits(time.hour()),
            'I' => two_digits((time.hour() + 11) % 12 + 1),
            'p' => if time.hour() < 12 { "AM" } else { "PM" }.to_owned(),
            'M' => two_digits(time.minute()),
            'S' => two_digits(time.second()),
            'f' => format!("{:06}", time.microsecond()),
            's' => number(time.unix_timestamp(), 1),
            'z' => {
                let (minutes, colon) = (time.offset().whole_minutes(), if flag == Some(':') { ":" } else { "" });
                let (sign, minutes) = (if minutes < 0 { '-' } else { '+' }, u32::from(minutes.unsigned_abs()));
                format!("{sign}{:02}{colon}{:02}", minutes / 60, minutes % 60)
            }
            'F' => push_time(out, time, "%Y-%m-%d").map(|()| String::new())?,
            'T' => push_time(out, time, "%H:%M:%S").map(|()| String::new())?,
            '%' => "%".to_owned(),
            _ => return Err(unknown()),
        };
        out.push_str(&text);
    }
    Ok(())
}

fn new_time_text(eval: &mut Evaluator<'_>, time: OffsetDateTime, layout: &str) -> MayWait<HeapValue> {
    eval.machine.reserve(layout.len().saturating_mul(MOST_GROWTH))?;
    eval.machine.spend(layout.len().saturating_mul(16))?;
    let mut text = String::new();
    push_time(&mut text, time, layout).map_err(|code| {
        let message = format!("`time_format` has no code {}", quoted(&format!("`{code}`"), "<sensitive>"));
        Problem::new(Code::E050, HERE, message).help(CODES_HELP)
    })?;
    eval.new_string(&text)
}

pub(super) fn time_add(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    const BILLION: i128 = 1_000_000_000;
    let time = eval.parsed(args, 0, TIME_HELP, read_time)?;
    let nanoseconds = match args.values[1] {
        HeapValue::Int(seconds) => i128::from(seconds) * BILLION,
        HeapValue::Str(_) => eval.parsed(args, 1, DURATION_HELP, signed_nanoseconds)?,
        _ => return Err(args.wrong(1, "a duration such as \"1h30m\", or an int of seconds")),
    };
    let sum = i64::try_from(nanoseconds / BILLION)
        .ok()
        .and_then(|seconds| time.checked_add(Duration::new(seconds, (nanoseconds % BILLION) as i32)))
        .filter(|sum| (0..=9999).contains(&sum.year()))
        .ok_or_else(|| args.refuse("gives a time outside the years 0 to 9999"))?;
    let fraction = format!(".{:09}", sum.nanosecond());
    let offset = if sum.offset().is_utc() { "Z" } else { "%:z" };
    new_time_text(eval, sum, &["%FT%T", fraction.trim_end_matches('0').trim_end_matches('.'), offset].concat())
}

pub(super) fn time_format(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (time, layout) = (eval.parsed(args, 0, TIME_HELP, read_time)?, eval.scanned(args, 1)?);
    let layout = eval.machine.heap[layout].to_owned();
    // Go's `2006-01-02` or Terraform's `YYYY-MM-DD` would come out as it is.
    if !layout.contains('%') {
        let message = "`time_format` needs a layout with codes, such as \"%Y-%m-%d\"";
        return Err(Problem::new(Code::E050, HERE, message).help(CODES_HELP).into());
    }
    new_time_text(eval, time, &layout)
}

pub(super) fn time_compare(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let mut instant = |position| {
        eval.parsed(args, position, TIME_HELP, read_time).map(|time| (time.unix_timestamp(), time.nanosecond()))
    };
    Ok(HeapValue::Int(instant(0)?.cmp(&instant(1)?) as i64))
}
