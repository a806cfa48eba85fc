[
  (body)
  (schema_body)
  (table_body)
  (symbol_set_body)
  (directives)
  (list)
  (map)
  (arguments)
  (heredoc)
  (comment)
] @fold
