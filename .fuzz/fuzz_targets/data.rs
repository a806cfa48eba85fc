//! Any text is read as JSON, YAML, TOML and dotenv without a panic, and what `convert` writes for it evaluates to that data.

#![no_main]

use wcl::__private::tools::{CommentedData, DataFormat};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for format in [DataFormat::Json, DataFormat::Yaml, DataFormat::Toml, DataFormat::Env] {
        let Ok(value) = format.read(text, None) else { continue };
        let data = CommentedData::read(format, text, false, None).expect("looking for comments refuses nothing");
        // Data that nests to the limit is too deep under a name.
        let Ok(converted) = data.to_wcl(Some("data")) else { continue };
        let document = wcl::parse(&converted, wcl::ParseOptions::default());
        // What would come back changed from WCL is put under a tag.
        if converted.contains("!!timestamp") || converted.contains("!!map") {
            assert!(!document.has_errors(), "{converted}");
            continue;
        }
        assert_eq!(document.values.get("data"), Some(&value), "{converted}");
    }
});
