fn main() {
    // For macOS it adds only a flag that LLD refuses. The addon needs none: it looks Node's functions up when it is loaded.
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("macos") {
        napi_build::setup();
    }
}
