# frozen_string_literal: true

# The gem carries a copy of the core, so it is built in the folder that the Rakefile puts together.
workspace = File.join(__dir__, "ext/Cargo.toml")
abort "Build this gem with `rake build`, which adds the core's source to it." unless File.exist?(workspace)

Gem::Specification.new do |spec|
  spec.name = "wcl"
  spec.version = File.read(workspace)[/^version = "(.+)"/, 1]
  spec.summary = "WCL, a typed, block-structured configuration language"
  spec.authors = ["The WCL authors"]
  spec.license = "MIT"
  spec.required_ruby_version = ">= 3.1"
  spec.requirements = %w[Rust libclang]
  spec.metadata["rubygems_mfa_required"] = "true"

  spec.files = Dir["LICENSE", "{ext,lib,sig}/**/*"].select { |path| File.file?(path) }
  spec.extensions = ["ext/wcl/extconf.rb"]
end
