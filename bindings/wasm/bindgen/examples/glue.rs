//! Runs wasm-bindgen at the version that the lock file gives the binding, so nobody has to install a matching one.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (module, folder, drops_names) = match &arguments[..] {
        [module, folder] => (module, folder, false),
        [module, folder, flag] if flag == "--without-names" => (module, folder, true),
        _ => return Err("usage: wcl-wasm-bindgen MODULE FOLDER [--without-names]".into()),
    };
    Bindgen::new()
        .input_path(module)
        .out_name("glue")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .reset_state_function(true)
        .remove_name_section(drops_names)
        .generate(folder)?;
    Ok(())
}
