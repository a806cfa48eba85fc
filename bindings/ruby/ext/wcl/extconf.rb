# frozen_string_literal: true

# Writes a Makefile that builds the extension with cargo.

require "fileutils"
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

# A Ruby that was built by GCC 14 includes this header, which libclang before 18 lacks. A real one is found first.
FileUtils.mkdir_p("fallback")
File.write("fallback/stdckdint.h", %w[add sub mul].map do |operation|
  "#define ckd_#{operation}(result, a, b) __builtin_#{operation}_overflow((a), (b), (result))\n"
end.join)
clang = "#{ENV.fetch("BINDGEN_EXTRA_CLANG_ARGS", "")} -idirafter #{File.expand_path("fallback").shellescape}"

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
