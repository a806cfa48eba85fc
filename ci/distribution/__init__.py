"""What `ci/release` runs: a module for each kind of package, and the audit of what they make."""
