# frozen_string_literal: true

# Writes a Makefile that builds the extension with cargo.

require "rbconfig"
require "shellwords"

cargo = ENV.fetch("CARGO", "cargo")
abort "The wcl gem needs Rust to build, and `#{cargo}` does not run." unless system(cargo, "--version", out: File::NULL)

mac = RUBY_PLATFORM.include?("darwin")
target = ENV.fetch("CARGO_TARGET_DIR", nil)
build = [cargo, "rustc", "--release", "--locked", "--manifest-path", File.join(__dir__, "Cargo.toml")]
build += ["--target-dir", target || "target"]
# Ruby's own symbols are found when it loads the library.
build += ["--", "-C", "link-arg=-Wl,-undefined,dynamic_lookup"] if mac
library = File.join(target || "target", "release", mac ? "libwcl_ruby.dylib" : "libwcl_ruby.so")
extension = "native.#{RbConfig::CONFIG["DLEXT"]}"
quote = ->(*words) { words.shelljoin.gsub("$", "$$") }

clang = "#{ENV.fetch("BINDGEN_EXTRA_CLANG_ARGS", "")} -idirafter #{File.join(__dir__, "fallback").shellescape}"

File.write("Makefile", <<~MAKE)
  sitearchdir = #{RbConfig::CONFIG["sitearchdir"]}

  #{extension}:
  \tRUBY=#{quote.call(RbConfig.ruby)} BINDGEN_EXTRA_CLANG_ARGS=#{quote.call(clang)} #{quote.call(*build)}
  \tcp #{quote.call(library)} $@
  \trm -rf target

  install: #{extension}
  \tmkdir -p "$(DESTDIR)$(sitearchdir)/wcl"
  \tcp #{extension} "$(DESTDIR)$(sitearchdir)/wcl/"

  clean:
  \trm -rf #{extension} target

  .PHONY: install clean
MAKE
