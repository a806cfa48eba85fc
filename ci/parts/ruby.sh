# shellcheck shell=bash
# The Ruby binding.

setup_part() {
  need cargo python3
  apt_install ruby ruby-dev rake ruby-minitest rubocop libclang-dev make
  cargo fetch --locked
}

# Builds the gem and installs it in the folder $1, where Ruby then finds it.
install_gem() {
  rake --silent -C bindings/ruby build OUT="$1"
  gem install --local --no-document --install-dir "$1" "$1"/wcl-*.gem
  use_gems "$1"
}

use_gems() {
  GEM_PATH=$1:$(gem env path)
  export GEM_PATH
}

test_part() {
  need cargo python3 ruby gem rake rubocop make
  rubocop --cache false --config bindings/ruby/.rubocop.yml bindings/ruby examples/ruby bench/calls/ruby
  cargo clippy --locked --no-deps -p wcl-ruby -- -D warnings
  export_cases
  quick_release_builds
  install_gem "$INSTALLED/gems"
  check_example ruby "$EXAMPLES/ruby/services.rb"

  cd "$SCRATCH" || exit
  # Debian's name for the command has Ruby's version in it.
  ruby -e 'load Gem.bin_path("rbs", "rbs")' -- -r wcl validate --silent
  RUBY_THREAD_MACHINE_STACK_SIZE=$((512 * 1024)) \
    ruby -e 'ARGV.each { |test| require test }.clear' "$ROOT"/bindings/ruby/test/*_test.rb
}

compat_part() {
  need cargo ruby gem rake make
  quick_release_builds
  if [ -d "$INSTALLED/gems" ]; then use_gems "$INSTALLED/gems"; else install_gem "$INSTALLED/gems"; fi
  check_example ruby "$EXAMPLES/ruby/services.rb"
}

# Prints the microseconds that it takes to parse the file $1 and read its values, with a release build.
bench_part() {
  install_gem "$CARGO_TARGET_DIR/bench-gems" >&2
  ruby bench/calls/ruby/calls.rb "$1"
}
