//! The floor of the benchmarks: serde_json reads a finished output and writes it again.

use std::io::{BufWriter, Write};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: json-floor FILE.json")?;
    let value: serde_json::Value = serde_json::from_str(&std::fs::read_to_string(path)?)?;
    let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    serde_json::to_writer_pretty(&mut out, &value)?;
    // The command does not spend time on dropping its document either.
    std::mem::forget(value);
    Ok(out.flush()?)
}
