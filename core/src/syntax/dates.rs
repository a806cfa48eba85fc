//! Arithmetic that is written like a date. The lints warn of it, so the formatter must leave it as it is.

/// A year, month and day in one of the usual orders, or a year and a month such as `03`.
pub fn is_date(text: &str) -> bool {
    if text.len() > "0000-00-00".len() || !text.starts_with(|first: char| first.is_ascii_digit()) {
        return false;
    }
    let parts: Vec<&str> = text.split(['-', '/']).collect();
    let is_in =
        |part: &str, most: u32| part.len() <= 2 && part.parse().is_ok_and(|number| (1..=most).contains(&number));
    let has_zero = parts.iter().any(|part| part.starts_with('0'));
    // The less the other parts look like a date, the more the year must: `2048/8/2` is a division.
    let years = match () {
        _ if has_zero || text == "9999-12-31" => 0..=9999,
        _ if parts.iter().all(|part| part.len() >= 2) => 1900..=2199,
        _ => 2001..=2047,
    };
    let is_year = |part: &str| part.len() == 4 && part.parse().is_ok_and(|year: u32| years.contains(&year));
    match parts[..] {
        [year, month] => has_zero && is_year(year) && is_in(month, 12),
        [year, month, day] if is_year(year) => is_in(month, 12) && is_in(day, 31),
        [first, second, year] => {
            is_year(year) && is_in(first, 31) && is_in(second, 31) && (is_in(first, 12) || is_in(second, 12))
        }
        _ => false,
    }
}
