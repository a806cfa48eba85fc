//! Prints the address of each service in a configuration, as it is in production.
//!
//! `cargo run --example services -- examples/config/main.wcl`

use std::error::Error;
use std::process::ExitCode;

use serde::Deserialize;

#[derive(Deserialize)]
struct Service {
    host: String,
    port: u16,
}

fn print_services() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: services FILE")?;
    let mut options = wcl::ParseOptions::default();
    options.variables.insert("env".into(), "prod".into());
    let document = wcl::parse_file(path, options)?;
    for block in document.checked()?.blocks_of_type("service") {
        let Service { host, port } = wcl::from_value(block.attributes)?;
        println!("{} {host}:{port}", block.id.unwrap_or_default());
    }
    Ok(())
}

fn main() -> ExitCode {
    print_services().inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
