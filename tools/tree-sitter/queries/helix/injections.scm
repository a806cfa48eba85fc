; Generated from ../neovim/injections.scm by ../../generate. Do not edit.
; A heredoc whose marker names one of these languages is highlighted as that language.

((heredoc (heredoc_marker) @_marker (heredoc_body) @injection.content)
  (#any-of? @_marker "SH" "BASH")
  (#set! injection.language "bash")
  (#set! injection.include-children))

((heredoc (heredoc_marker) @_marker (heredoc_body) @injection.content)
  (#any-of? @_marker "JSON")
  (#set! injection.language "json")
  (#set! injection.include-children))

((heredoc (heredoc_marker) @_marker (heredoc_body) @injection.content)
  (#any-of? @_marker "SQL")
  (#set! injection.language "sql")
  (#set! injection.include-children))

((heredoc (heredoc_marker) @_marker (heredoc_body) @injection.content)
  (#any-of? @_marker "YAML")
  (#set! injection.language "yaml")
  (#set! injection.include-children))
