; Generated from ../neovim/highlights.scm by ../../generate. Do not edit.
; Of two patterns that capture one node, the later wins.

; Names

(variable (identifier) @variable)
(let_binding name: (identifier) @variable)
(export name: (identifier) @variable)
(_ item: (identifier) @variable)
(_ index: (identifier) @variable)

((variable (identifier) @variable.builtin)
  (#eq? @variable.builtin "self"))

(parameter name: (identifier) @variable.parameter)
(lambda_parameters (identifier) @variable.parameter)
(named_argument name: (identifier) @variable.parameter)

(attribute name: (identifier) @variable.other.member)
(entry key: (identifier) @variable.other.member)
(field name: (identifier) @variable.other.member)
(target name: (identifier) @variable.other.member)
(field_expression field: (identifier) @variable.other.member)
(subject field: (identifier) @variable.other.member)
(decorator_targets "target" @variable.other.member)

(_ kind: (identifier) @type)
(type name: (identifier) @type.builtin)
(id) @label
(import name: (identifier) @namespace)
(qualified_name (identifier) @namespace)
(table schema: (qualified_name (identifier) @label .))

(call_expression function: (variable (identifier) @function))
(call_expression function: (field_expression field: (identifier) @function.method))
(declaration name: (identifier) @function)
(macro_definition name: (identifier) @function.macro)
(macro_call name: (identifier) @function.macro)
(macro_call name: (qualified_name (identifier) @function.macro .))
(step "has" @function.builtin)
["query" "ref"] @function.builtin

"@" @attribute
(decorator name: (identifier) @attribute)
(decorator name: (qualified_name (identifier) @attribute .))
(subject decorator: (identifier) @attribute)

; Literals

(integer) @constant.numeric.integer
(float) @constant.numeric.float
(boolean) @constant.builtin.boolean
(null) @constant.builtin
[(symbol) (identifier_literal)] @string.special.symbol
(decorator_targets (identifier) @constant)

; A string is captured in parts, so that its colour does not reach into a `${…}`.
["\"" (string_content) (heredoc_content)] @string
(escape_sequence) @constant.character.escape
(library) @string.special.path
(heredoc ["<<" "<<-" "'" (heredoc_marker) (heredoc_end)] @label)

(comment) @comment
(doc_comment) @comment.line.documentation

; Keywords

[
  "let"
  "table"
  "validation"
  "remove"
  "inject"
  "set"
  "update"
  "inject_rows"
  "remove_rows"
  "update_rows"
  "clear_rows"
  "where"
] @keyword

["if" "else" "when"] @keyword.control.conditional
["for" "in"] @keyword.control.repeat
["import" "export" "as"] @keyword.control.import
["macro" "declare"] @keyword.function
["schema" "decorator_schema" "symbol_set" "variant"] @keyword.storage.type
"partial" @keyword.storage.modifier

; Punctuation

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," "." ".." ":" "|"] @punctuation.delimiter

["=" "=>" "->" "..." "?" "??" "||" "&&" "!" "==" "!=" "<" ">" "<=" ">=" "=~" "+" "-" "*" "/" "%"] @operator
(ternary_expression ":" @operator)
(row "||" @punctuation.delimiter)
(import "?" @keyword.control.import)
(interpolation ["${" "}"] @punctuation.special)
