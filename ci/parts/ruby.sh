# shellcheck shell=bash
# The Ruby binding.

setup_part() {
  need cargo python3
  apt_install ruby ruby-dev rake ruby-minitest rubocop libclang-dev make
  cargo fetch --locked
}

# Installs the gem file $2 in the folder $1, where Ruby then finds it.
install_gem() {
  gem install --local --no-document --install-dir "$1" "$2"
  use_gems "$1"
}

use_gems() {
  GEM_PATH=$1:$(gem env path)
  export GEM_PATH
}

# Builds the source gem, and has RubyGems compile it into the folder $1.
install_source_gem() {
  rake --silent -C bindings/ruby build OUT="$1"
  install_gem "$1" "$1"/wcl-*.gem
}

# Packs this checkout's build of the extension as a release does. The part `sources` tests the source gem.
install_precompiled_gem() {
  local extension
  extension=$SCRATCH/built/lib/wcl/$(ruby -e 'print RUBY_VERSION[/\d+\.\d+/]')/native.so
  BINDGEN_EXTRA_CLANG_ARGS="-idirafter '$ROOT/bindings/ruby/ext/wcl/fallback'" \
    cargo build --locked --profile "$PROFILE" --package wcl-ruby
  install -D "$BUILT/libwcl_ruby.so" "$extension"
  rake --silent -C bindings/ruby build "precompiled[$(ruby -e 'print Gem::Platform.local')]" \
    OUT="$SCRATCH/gems" BUILT="$SCRATCH/built"
  install_gem "$INSTALLED/gems" "$SCRATCH"/gems/wcl-*-*.gem
}

# Tests the gem that Ruby finds.
check_gem() (
  check_example ruby "$EXAMPLES/ruby/services.rb"
  cd "$SCRATCH"
  # Debian's name for the command has Ruby's version in it.
  ruby -e 'load Gem.bin_path("rbs", "rbs")' -- -r wcl validate --silent
  RUBY_THREAD_MACHINE_STACK_SIZE=$((512 * 1024)) \
    ruby -e 'ARGV.each { |test| require test }.clear' "$ROOT"/bindings/ruby/test/*_test.rb
)

test_part() {
  need cargo python3 ruby gem rake rubocop
  rubocop --cache false --config bindings/ruby/.rubocop.yml bindings/ruby examples/ruby bench/calls/ruby
  clippy --package wcl-ruby
  export_cases
  once install_precompiled_gem
  use_gems "$INSTALLED/gems"
  check_gem
}

compat_part() {
  need cargo ruby gem rake
  once install_precompiled_gem
  use_gems "$INSTALLED/gems"
  check_example ruby "$EXAMPLES/ruby/services.rb"
}

# Prints the microseconds that it takes to parse the file $1 and read its values, with a release build.
bench_part() {
  install_source_gem "$CARGO_TARGET_DIR/bench-gems" >&2
  ruby bench/calls/ruby/calls.rb "$1"
}
