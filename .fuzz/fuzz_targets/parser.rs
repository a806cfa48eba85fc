//! Any bytes decode, parse and format without a panic, and formatted text is a fixed point.

#![no_main]

use wcl::Error;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((text, _)) = wcl::__private::tools::decode(bytes.to_vec()) else { return };
    match wcl::format(&text) {
        Ok(formatted) => assert_eq!(wcl::format(&formatted).expect("formatted text parses"), formatted),
        Err(Error::Document(diagnostics)) => {
            assert!(!diagnostics.is_empty());
            diagnostics.iter().for_each(|diagnostic| assert!(diagnostic.to_string().starts_with("error[")));
        }
        Err(refusal) => panic!("a text that parses must format: {refusal}"),
    }
});
