//! Any text is read as JSON, YAML and TOML without a panic, and what `convert` writes for it evaluates to that data.

#![no_main]

use wcl::__private::tools::{CommentedData, DataFormat};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for format in [DataFormat::Json, DataFormat::Yaml, DataFormat::Toml] {
        let Ok(value) = format.read(text) else { continue };
        let data = CommentedData::read(format, text, false).expect("looking for comments refuses nothing");
        // Data that nests to the limit is too deep under a name.
        let Ok(converted) = data.to_wcl(Some("data")) else { continue };
        let document = wcl::parse(&converted, wcl::ParseOptions::default());
        assert_eq!(document.values.get("data"), Some(&value), "{converted}");
    }
});
