//! Reads JSON into the generated types, and writes it back.

fn main() -> serde_json::Result<()> {
    let values: generated_types::Root = serde_json::from_reader(std::io::stdin())?;
    serde_json::to_writer(std::io::stdout(), &values)
}
