AllCops:
  NewCops: enable
  SuggestExtensions: false
  TargetRubyVersion: 3.1

# These names are the same in every binding.
Naming/PredicateName:
  AllowedMethods: [has_changed?, has_decorator?, has_errors?]

Style/StringLiterals:
  EnforcedStyle: double_quotes

Style/StringLiteralsInInterpolation:
  EnforcedStyle: double_quotes

# Assertions count as branches.
Metrics/AbcSize:
  Exclude: [test/*]
