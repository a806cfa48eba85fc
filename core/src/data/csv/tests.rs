use super::*;
use crate::base::source::{Sources, normalize};

const DETECT: Dialect = Dialect { separator: None, has_headers: true, columns: None, comment: None, decimal: None };
const NO_HEADERS: Dialect = {
    let mut dialect = DETECT;
    dialect.has_headers = false;
    dialect
};

fn with_separator(separator: u8) -> Dialect {
    Dialect { separator: Some(separator), ..DETECT }
}

fn with_columns(has_headers: bool, names: &[&str]) -> Dialect {
    Dialect { has_headers, columns: Some(names.iter().map(|&name| name.into()).collect()), ..DETECT }
}

fn cell_int(text: &str) -> Result<i64, Option<&'static str>> {
    super::cell_int(text, Decimal::Point)
}

fn cell_float(text: &str) -> Result<f64, Option<&'static str>> {
    super::cell_float(text, Decimal::Point)
}

/// The text as a second file, so that a span without its base is wrong.
fn sources_of(text: &str) -> Sources {
    let mut sources = Sources::default();
    sources.add("main.wcl".into(), "x = 1".into());
    sources.add("t.csv".into(), normalize(text.into()));
    sources
}

/// The names and rows as `a|b / 1|2`, or each problem as `message (help) at text`.
fn shown(text: &str, dialect: &Dialect) -> Result<String, Vec<String>> {
    let (sources, mut texts) = (sources_of(text), Texts::default());
    let show = |found: Problem| {
        format!(
            "{} ({}) at {}",
            found.message,
            found.help.map_or(String::new(), |help| help.to_string()),
            sources.text(found.span)
        )
    };
    let sheet = read(&sources.files()[1], dialect, &mut texts, &Default::default())
        .map_err(|problems| problems.into_iter().map(show).collect::<Vec<_>>())?;
    assert_eq!(sheet.cells.len(), sheet.rows() * sheet.columns.len());
    let names = sheet.columns.iter().map(|&name| &texts[name]);
    let all: Vec<_> = names.chain(sheet.cells.iter().map(|&cell| &texts[cell])).collect();
    Ok(all.chunks(sheet.columns.len().max(1)).map(|row| row.join("|")).collect::<Vec<_>>().join(" / "))
}

#[test]
fn files_as_people_save_them_are_read() {
    for (text, dialect, expected) in [
        ("a,b\n\"Lee, A\",\"x \"\"y\"\"\r\nz\"", DETECT, "a|b / Lee, A|x \"y\"\nz"),
        ("\u{feff}a;b\r\n1,5;é\r\n", DETECT, "a|b / 1,5|é"),
        ("a\tb\n\t\"x\"\n", DETECT, "a|b / |x"),
        ("a,b\r1,2\r", DETECT, "a|b / 1|2"),
        ("a,b\r\r\n1,2\r\r\n", DETECT, "a|b / 1|2"),
        ("\n,,\na,b\n\n \n1,2\n,\n\"\",\"\"\n,,,\n", DETECT, "a|b / 1|2"),
        ("a,,b,\n1,,2,\n", DETECT, "a|b / 1|2"),
        (" a ,b\u{a0}\n 1, 2 \n", DETECT, "a|b /  1| 2 "),
        ("a, b, c\n1,  2, \" x, y\" \n", DETECT, "a|b|c / 1|2| x, y"),
        ("a,b\n5\" disk,\n", DETECT, "a|b / 5\" disk|"),
        ("sep=|\na|b,c\n1|2,3\n", DETECT, "a|b,c / 1|2,3"),
        ("a;price, net\nx;1,5\ny;2\n", DETECT, "a|price, net / x|1,5 / y|2"),
        ("a,\"b;c\"\n1,2;3\n", DETECT, "a|b;c / 1|2;3"),
        ("a\nx;y\nz\n", DETECT, "a / x;y / z"),
        ("a\n\"x;y\"\n\"z;\"\n", DETECT, "a / x;y / z;"),
        ("a,b;c\n1,2;3\n", with_separator(b';'), "a,b|c / 1,2|3"),
        ("a b\n1 \"x y\"\n", with_separator(b' '), "a|b / 1|x y"),
        ("a,b\n", DETECT, "a|b"),
        ("", DETECT, ""),
        ("a,a\na,a\n", NO_HEADERS, "0|1 / a|a / a|a"),
        ("a,a,\n1,2,\n", with_columns(true, &["x", "y"]), "x|y / 1|2"),
        ("1;2\n", with_columns(false, &["x", "y"]), "x|y / 1|2"),
        ("\n", with_columns(true, &["x", "y"]), "x|y"),
    ] {
        assert_eq!(shown(text, &dialect), Ok(expected.into()), "{text:?}");
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_row_and_cause() {
    for (text, dialect, expected) in [
        ("a,b\n1,\"x\n2,y\n", DETECT, ["a quote in row 2 is never closed", "at \""]),
        ("a,b\n1,\"x\n2,\"y\"\n", DETECT, ["row 2 goes on after its closing quote", "twice"]),
        ("a,b\n\"x\ny\",2\n\n3\n", DETECT, ["row 4 has 1 cell, but the header in row 1 has 2", "at 3"]),
        ("a,b,c\nx,1,5,\n", DETECT, ["row 2 has 4 cells", "decimal comma"]),
        ("a;b\nx;y;z\n", DETECT, ["row 2 has 3 cells", "a cell that holds `;`"]),
        ("1,2\n3\n", NO_HEADERS, ["row 2 has 1 cell, but row 1 has 2", "at 3"]),
        ("a,b, a\n1,2,3\n", DETECT, ["gives columns 1 and 3 the same name", "at  a"]),
        ("a,b\n1,2\n\u{feff}a,b\n", DETECT, ["row 3 repeats the header", "remove"]),
        ("a,,c\n1,2,3\n4,5,6\n", DETECT, ["row 2 has a value in column 2, which has no name", "at 2"]),
        ("Staff\na,b\n1,2\n", DETECT, ["row 1 looks like a title", "at Staff"]),
        ("Staff\nMay\n\na;b\n1;2\n", DETECT, ["row 1 looks like a title", "at Staff"]),
        ("Staff,\n,\na,b\n1,2\n", DETECT, ["row 1 looks like a title", "row 3 has 2 cells"]),
        ("a;b, net\nx;1,5\n", DETECT, ["separated by `,` or by `;`", "separator ="]),
        ("a|b\n1|2\n", DETECT, ["row 1 seems to be separated by `|`", "separator ="]),
        ("sep=;\na;b\n", with_separator(b','), ["declares `;` as its separator, not `,`", "at sep=;"]),
        ("é", with_separator(0xA9), ["a separator must be", "ASCII"]),
        ("1,2\n", with_columns(false, &["x"]), ["row 1 has 2 cells, but `columns` names 1", "at 1,2"]),
        ("1,2\n", with_columns(false, &["x", "x"]), ["`columns`", "`x` twice"]),
    ] {
        let problems = shown(text, &dialect).expect_err(text);
        assert!(problems.len() == 1 && expected.iter().all(|part| problems[0].contains(part)), "{problems:?}");
    }
}

#[test]
fn a_file_of_bad_rows_gives_a_short_report() {
    let problems = shown(&format!("a,b\n{}", "1\n".repeat(50_000)), &DETECT).unwrap_err();
    assert_eq!(problems.len(), MAX_PROBLEMS);
    assert!(problems[MAX_PROBLEMS - 1].contains("not checked"));
}

#[test]
fn cells_are_located_after_they_are_taken() {
    let sources = sources_of(&format!("sep=;\na;;b\n\n\"x\ny\";;2\n{}", "3;;\"4;\"\n".repeat(500_000)));
    let file = &sources.files()[1];
    let mut sheet = read(file, &DETECT, &mut Texts::default(), &Default::default()).unwrap();
    assert_eq!(std::mem::take(&mut sheet.cells).len(), 1_000_002);
    for (row, column, text, number) in [(0, 0, "\"x\ny\"", 3), (0, 1, "2", 3), (500_000, 1, "\"4;\"", 500_003)] {
        let (span, found) = sheet.locate(file, row, column);
        assert_eq!((sources.text(span), found), (text, number));
    }
}

#[test]
fn no_short_text_panics() {
    let pieces = ["é", ",", ";", "\"", "\n", "\r", " "];
    for mut seed in 0..pieces.len().pow(6) {
        let mut text = String::new();
        while seed > 0 {
            text.push_str(pieces[(seed - 1) % pieces.len()]);
            seed = (seed - 1) / pieces.len();
        }
        assert_ne!(shown(&text, &DETECT), Err(Vec::new()));
    }
}

#[test]
fn cells_convert_despite_padding_and_case() {
    assert_eq!([" 42\u{a0}", "+007", "−3"].map(cell_int), [Ok(42), Ok(7), Ok(-3)]);
    assert_eq!(cell_int("-9223372036854775808"), Ok(i64::MIN));
    assert_eq!(["\t1.5 ", "2", "1.5E+03", "-.5"].map(cell_float), [Ok(1.5), Ok(2.0), Ok(1500.0), Ok(-0.5)]);
    assert_eq!(["TRUE", " False\u{202f}"].map(cell_bool), [Ok(true), Ok(false)]);
    assert!(["yes", "1", ""].map(cell_bool).iter().all(Result::is_err));
}

#[test]
fn other_spellings_of_numbers_are_refused_with_their_cause() {
    for (text, cause) in [
        ("12,5", "point for the decimal comma"),
        ("1,234", "could be a decimal comma or a thousands separator"),
        ("1.234,5", "decimal comma, and no thousands"),
        ("1,234.5", "without thousands"),
        ("1,234,567", "without thousands"),
        ("-1\u{a0}234", "without thousands"),
        ("5%", "percent"),
        ("5 €", "currency"),
        ("(5)", "negative"),
        ("5-", "negative"),
        ("5 kg", "unit"),
        ("#N/A", "error"),
        (" ", "empty"),
    ] {
        assert!(cell_int(text).unwrap_err().unwrap().contains(cause), "{text}");
        assert!(cell_float(text).unwrap_err().unwrap().contains(cause), "{text}");
    }
    assert!(cell_int("1.000").unwrap_err().unwrap().contains("no point"));
    assert!(cell_int("9223372036854775808").unwrap_err().unwrap().contains("out of range"));
    assert!(cell_float("1e999").unwrap_err().unwrap().contains("out of range"));
    assert_eq!(["NaN", "inf", "x", "2024-01-02"].map(cell_float), [Err(None); 4]);
}
