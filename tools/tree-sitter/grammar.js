// WCL for Tree-sitter. It follows the parser in core/src/syntax, but leaves to the language server the rules that do not
// change a text's shape, such as which items stand only at the top level. After a change, run ./generate.

/** Binary operators, the loosest first. */
const OPERATORS = [["??"], ["||"], ["&&"], ["==", "!="], ["<", ">", "<=", ">=", "=~"], ["+", "-"], ["*", "/", "%"]];
const COMPARISONS = [...OPERATORS[3], ...OPERATORS[4]];
const PREC = { keywordAsName: -1, lambda: 1, ternary: 2, binary: 3, unary: 10, postfix: 11 };

// No keyword is reserved. Tree-sitter reads one as a name wherever the keyword cannot stand; these are the keywords that
// can stand where a name can, at the start of an item or of an expression.
const ITEM_WORDS = [
  ...["let", "for", "if", "partial", "table", "validation"],
  ...["import", "export", "macro", "schema", "decorator_schema", "symbol_set", "declare"],
];
const EXPRESSION_WORDS = ["let", "for", "query", "ref"];

const commaSeparated = (rule) => seq(repeat(seq(rule, ",")), optional(rule));
const withOptionalCommas = (...rules) => repeat(seq(choice(...rules), optional(",")));
const braced = (...rules) => seq("{", withOptionalCommas(...rules), "}");
const asName = ($, ...words) => alias(choice(...words), $.identifier);
const blockHeader = ($) => seq($._kind_and_id, repeat(field("argument", $._block_argument)));
// Under another name, a keyword's token is not found by the queries that colour it.
const plainWord = (...words) => alias(words.length > 1 ? choice(...words) : words[0], "word");
const inModule = ($) => alias($._plain_qualified_name, $.qualified_name);
const assigned = ($) => seq("=", field("value", $._expression));

/** Elements of a list, or of a body in one. A comma follows each, but for clauses and the other `closed` ones. */
function elements($, ...closed) {
  const open = choice($._expression, $.spread);
  const clauses = [alias($.list_for, $.for_clause), alias($.list_if, $.if_clause)];
  return seq(repeat(choice(seq(open, ","), seq(choice(...clauses, ...closed), optional(",")))), optional(open));
}

const entries = ($) => [$.entry, $.spread, alias($.map_for, $.for_clause), alias($.map_if, $.if_clause)];

function loop($, body) {
  const variables = seq(field("item", $.identifier), optional(seq(",", field("index", $.identifier))));
  return seq("for", variables, "in", field("list", $._expression), field("body", body));
}

/** An `if` and each `else if` after it. `self` is the rule that this defines. */
function branches($, self, body) {
  return seq(optional(seq(self, alias($._else, "else"))), "if", field("condition", $._expression), field("body", body));
}

const otherwise = ($, body) => seq(alias($._else, "else"), field("otherwise", body));

export default grammar({
  name: "wcl",

  word: ($) => $.identifier,
  extras: ($) => [/[ \t\r\n]/, $.comment, $.doc_comment],
  supertypes: ($) => [$._item, $._expression],
  inline: ($) => [$._name, $._variable_name, $._key_name],

  // In the order of `enum Token` in src/scanner.c.
  externals: ($) => [
    $.comment,
    $.doc_comment,
    $.string_content,
    $.heredoc_marker,
    $._raw_heredoc_marker,
    $.heredoc_content,
    $.heredoc_end,
    $._row_end,
    $._key_bracket,
    $._attribute_colon,
    $._else,
    $._if_as_variable,
    $._as,
    $._error_recovery,
  ],

  // Where only later text tells two forms apart, Tree-sitter tries both.
  conflicts: ($) => [
    [$.text_block, $._literal],
    [$.removal, $._item_word],
    [$.query, $._item_word],
    [$.let_binding],
    [$.if_expression, $.list_if],
    [$.variable, $.lambda_parameters],
    [$.list_body, $.map_body],
  ],

  rules: {
    document: ($) => withOptionalCommas($._item, $.decorator),
    body: ($) => braced($._item, $.decorator),

    _item: ($) =>
      choice(
        $.attribute,
        $.spread,
        $.block,
        $.text_block,
        $.let_binding,
        $.import,
        $.export,
        $.for_statement,
        $.if_statement,
        $.macro_definition,
        $.macro_call,
        $.query_override,
        $.removal,
        $.table,
        $.schema,
        $.symbol_set,
        $.validation,
        $.declaration,
      ),

    // Names

    // As a variable, `web-1` is one name and not a subtraction. After a `.`, a name ends before a `-`.
    identifier: () => /[A-Za-z_][A-Za-z0-9_]*(-+[A-Za-z0-9_]+)*/,
    _field_name: ($) => alias(/[A-Za-z_][A-Za-z0-9_]*/, $.identifier),

    _name: ($) => choice($.identifier, alias($._item_word, $.identifier)),
    _item_word: () =>
      choice(prec(PREC.keywordAsName, plainWord(...ITEM_WORDS)), prec.dynamic(-1, plainWord("remove", "query"))),
    _variable_name: ($) => choice($.identifier, asName($, $._expression_word, $._if_as_variable)),
    _key_name: ($) => choice($._variable_name, asName($, "true", "false", "null")),
    _expression_word: () => prec(PREC.keywordAsName, plainWord(...EXPRESSION_WORDS)),

    // A name in a module, as in `lib.net.listener`.
    qualified_name: ($) => seq($._name, $._qualifiers),
    // The same where no keyword can stand.
    _plain_qualified_name: ($) => seq($.identifier, $._qualifiers),
    _qualifiers: ($) => repeat1(seq(token.immediate("."), $.identifier)),

    id: ($) =>
      seq(choice(plainWord($.identifier), alias($._leading_interpolation, $.interpolation)), repeat($._id_part)),
    hash_id: ($) => choice(seq("#", repeat1($._id_part)), seq("#", $.string)),
    // Without the precedence, the `-` of `web-${n}` would be a minus.
    _id_part: ($) => choice(token.immediate(prec(1, /[A-Za-z0-9_-]+/)), $.interpolation),
    _leading_interpolation: ($) => seq("${", $._expression, "}"),
    _id: ($) => choice($.id, alias($.hash_id, $.id)),

    // Attributes and blocks

    attribute: ($) =>
      seq(
        field("name", choice($._name, $.string)),
        choice("=", alias($._attribute_colon, ":")),
        field("value", $._expression),
      ),
    spread: ($) => seq("...", $._expression),

    block: ($) =>
      seq(
        choice(seq(blockHeader($), repeat($.decorator)), field("kind", alias($._if_as_kind, $.identifier))),
        field("body", $.body),
      ),
    text_block: ($) => prec.dynamic(-1, seq(blockHeader($), field("text", choice($.string, $.heredoc)))),

    _kind_and_id: ($) => {
      const id = field("id", $._id);
      const kind = (...rules) => field("kind", choice(...rules, $.string));
      return prec.right(
        choice(
          seq(kind($._name), optional(id)),
          seq("partial", kind($.identifier, alias($._partial_word, $.identifier)), optional(id)),
          // A name follows these keywords too, so only what comes after the ID tells a block from them.
          seq(field("kind", asName($, "export", "for", "macro", "declare")), id),
        ),
      );
    },
    // `if {` opens a block, not a map as a condition.
    _if_as_kind: () => prec(1, plainWord("if")),
    _partial_word: () => prec(PREC.keywordAsName, plainWord("let", "table")),
    _block_argument: ($) => choice($._literal, $.list, alias($._negative_number, $.unary_expression)),
    _negative_number: ($) => seq(field("operator", "-"), field("operand", choice($.integer, $.float))),

    // Which item a decorator belongs to depends on its line. Here it is the item's sibling, unless it stands inside it.
    decorator: ($) =>
      prec.right(
        choice(
          seq("@", field("name", choice($.identifier, inModule($))), optional($.arguments)),
          seq(
            "@",
            field("name", alias("example", $.identifier)),
            optional($.arguments),
            optional(field("body", $.body)),
          ),
        ),
      ),

    // Other items

    let_binding: ($) =>
      seq(
        optional(choice("export", "partial")),
        "let",
        field("name", $.identifier),
        choice(assigned($), seq(":", field("type", $.type), optional(seq(repeat($.decorator), assigned($))))),
      ),

    import: ($) =>
      seq(
        "import",
        optional("?"),
        field("path", choice($.string, $.library)),
        optional(seq(alias($._as, "as"), field("name", $.identifier))),
      ),
    library: () => /<[^>\n]+>/,
    export: ($) => prec(1, seq("export", field("name", $.identifier))),

    for_statement: ($) => loop($, $.body),
    if_statement: ($) => seq($._item_branches, optional(otherwise($, $.body))),
    _item_branches: ($) => branches($, $._item_branches, $.body),

    query_override: ($) => seq($.query, field("body", $.body)),
    removal: ($) => seq("remove", "[", commaSeparated($.target), "]"),
    target: ($) =>
      seq(
        field("name", choice($.identifier, $.string)),
        optional(
          choice(field("id", alias($.hash_id, $.id)), seq("#", "*"), seq("[", field("index", $._expression), "]")),
        ),
      ),

    validation: ($) => seq("validation", field("name", $.string), repeat($.decorator), field("body", $.body)),

    // Macros and host functions

    macro_definition: ($) =>
      choice(
        seq("macro", field("name", $.identifier), $.parameters, field("body", $.body)),
        seq("macro", "@", field("name", $.identifier), optional($.parameters), field("body", $.directives)),
      ),
    macro_call: ($) => seq(field("name", choice($._name, $.qualified_name)), $.arguments),
    declaration: ($) =>
      seq("declare", field("name", $.identifier), $.parameters, optional(seq("->", field("result", $.type)))),

    parameters: ($) => seq("(", commaSeparated($.parameter), ")"),
    parameter: ($) =>
      seq(field("name", $.identifier), optional(seq(":", field("type", $.type))), optional(assigned($))),

    directives: ($) => braced($.directive, $.removal),
    directive: ($) =>
      choice(
        seq(choice("inject", "set"), field("body", $.body)),
        seq("update", $.target, field("body", $.directives)),
        seq(
          choice("when", seq("update_rows", "where")),
          field("condition", $._expression),
          field("body", $.directives),
        ),
        seq("remove_rows", "where", field("condition", $._expression)),
        seq("inject_rows", field("body", $.table_body)),
        "clear_rows",
      ),

    // Schemas and tables

    schema: ($) =>
      seq(
        choice("schema", "decorator_schema"),
        field("name", $.string),
        repeat($.decorator),
        field("body", $.schema_body),
      ),
    schema_body: ($) => braced($.field, $.decorator, $.variant, $.decorator_targets),
    variant: ($) => seq("variant", field("name", $.string), repeat($.decorator), field("body", $.schema_body)),
    decorator_targets: ($) => seq("target", "=", "[", commaSeparated(choice($.identifier, $.string)), "]"),
    field: ($) =>
      seq(field("name", choice($.identifier, asName($, "variant", "target"), $.string)), ":", field("type", $.type)),
    type: ($) =>
      choice(
        seq(field("name", $.identifier), optional(seq("(", commaSeparated(choice($.type, $.string)), ")"))),
        field("body", alias($.type_body, $.schema_body)),
      ),
    type_body: ($) => braced($.field, $.decorator),

    symbol_set: ($) =>
      seq("symbol_set", field("name", choice($.id, $.string)), repeat($.decorator), field("body", $.symbol_set_body)),
    symbol_set_body: ($) => braced(seq($.symbol, optional(seq("=", $.string)))),

    table: ($) =>
      seq(
        optional("partial"),
        "table",
        field("name", choice($._id, $.string)),
        optional(seq(":", field("schema", choice($._id, $.string, inModule($))))),
        repeat($.decorator),
        choice(assigned($), field("body", $.table_body)),
      ),
    table_body: ($) => braced($.field, $.decorator, $.row),
    // A `||` that is no operator stands for two bars with an empty cell between them.
    row: ($) => seq(repeat(seq(choice("|", "||"), optional($._expression))), alias($._row_end, "|")),

    // Expressions

    _expression: ($) =>
      choice(
        $._literal,
        $.variable,
        $.list,
        $.map,
        $.parenthesized_expression,
        $.unary_expression,
        $.binary_expression,
        $.ternary_expression,
        $.field_expression,
        $.index_expression,
        $.call_expression,
        $.if_expression,
        $.lambda,
        $.query,
        $.reference,
      ),

    variable: ($) => $._variable_name,
    parenthesized_expression: ($) => seq("(", $._expression, ")"),
    unary_expression: ($) =>
      prec(PREC.unary, seq(field("operator", choice("!", "-")), field("operand", $._expression))),
    binary_expression: ($) =>
      choice(
        ...OPERATORS.map((operators, level) =>
          prec.left(
            PREC.binary + level,
            seq(
              field("left", $._expression),
              field("operator", operators.length > 1 ? choice(...operators) : operators[0]),
              field("right", $._expression),
            ),
          ),
        ),
      ),
    ternary_expression: ($) =>
      prec.right(
        PREC.ternary,
        seq(
          field("condition", $._expression),
          "?",
          field("then", $._expression),
          ":",
          field("otherwise", $._expression),
        ),
      ),

    field_expression: ($) =>
      prec(PREC.postfix, seq(field("object", $._expression), ".", field("field", $._field_name))),
    index_expression: ($) =>
      prec(PREC.postfix, seq(field("object", $._expression), "[", field("index", $._expression), "]")),
    call_expression: ($) => prec(PREC.postfix, seq(field("function", $._expression), $.arguments)),
    arguments: ($) => seq("(", commaSeparated(choice($._expression, $.named_argument)), ")"),
    named_argument: ($) => seq(field("name", $._key_name), assigned($)),

    if_expression: ($) => prec.dynamic(1, seq($._list_branches, otherwise($, alias($.list_body, $.body)))),

    lambda: ($) =>
      prec.right(
        PREC.lambda,
        seq($.lambda_parameters, "=>", field("body", choice($._expression, alias($.lambda_body, $.body)))),
      ),
    lambda_parameters: ($) =>
      choice(
        $._variable_name,
        seq("(", commaSeparated(choice($._variable_name, alias($.lambda_parameter, $.parameter))), ")"),
      ),
    // A bare name is left out, as it may yet turn out to be a variable in brackets.
    lambda_parameter: ($) =>
      seq(field("name", $._variable_name), choice(assigned($), seq(":", field("type", $.type), optional(assigned($))))),
    lambda_body: ($) => seq("{", withOptionalCommas(alias($.local, $.let_binding)), $._expression, "}"),
    local: ($) => seq("let", field("name", $.identifier), assigned($)),

    // Lists and maps. Their `for` and `if` differ only in what the bodies hold, so the tree names them alike.

    list: ($) => seq("[", elements($), "]"),
    list_body: ($) => seq("{", elements($, alias($.local, $.let_binding)), "}"),
    list_for: ($) => loop($, alias($.list_body, $.body)),
    list_if: ($) => seq($._list_branches, optional(otherwise($, alias($.list_body, $.body)))),
    _list_branches: ($) => branches($, $._list_branches, alias($.list_body, $.body)),

    map: ($) => braced(...entries($)),
    map_body: ($) => braced(...entries($), alias($.local, $.let_binding)),
    map_for: ($) => loop($, alias($.map_body, $.body)),
    map_if: ($) => seq($._map_branches, optional(otherwise($, alias($.map_body, $.body)))),
    _map_branches: ($) => branches($, $._map_branches, alias($.map_body, $.body)),

    entry: ($) =>
      seq(field("key", choice($._key_name, $.string, $.computed_key)), choice("=", ":"), field("value", $._expression)),
    computed_key: ($) => seq(alias($._key_bracket, "["), $._expression, "]"),

    // Queries

    query: ($) => seq("query", "(", $.selector, repeat(seq("|", $.step)), ")"),
    selector: ($) => choice(".", seq(optional(".."), $.segment, repeat(seq(choice(".", ".."), $.segment)))),
    segment: ($) =>
      seq(choice("*", field("kind", choice($.identifier, $.string))), optional(field("id", alias($.hash_id, $.id)))),
    step: ($) =>
      choice(
        seq(optional("!"), "has", "(", $.subject, ")"),
        seq($.subject, optional(seq(field("operator", choice(...COMPARISONS)), field("value", $._expression)))),
      ),
    subject: ($) =>
      choice(
        repeat1(seq(".", field("field", choice($.identifier, $.string)))),
        seq("@", field("decorator", $.identifier), optional(seq(".", field("field", $.identifier)))),
      ),

    reference: ($) => seq("ref", "(", choice($._expression, alias($._named_segment, $.segment)), ")"),
    _named_segment: ($) => seq(field("kind", choice($._variable_name, $.string)), field("id", alias($.hash_id, $.id))),

    // Literals

    _literal: ($) => choice($.integer, $.float, $.boolean, $.null, $.string, $.heredoc, $.symbol, $.identifier_literal),
    integer: () => /[0-9][0-9_]*|0[xX][0-9A-Fa-f_]+|0[oO][0-7_]+|0[bB][01_]+/,
    float: () => /[0-9][0-9_]*(\.[0-9][0-9_]*|(\.[0-9][0-9_]*)?[eE][+-]?[0-9_]+)/,
    boolean: () => choice("true", "false"),
    null: () => "null",
    symbol: () => /:[A-Za-z_][A-Za-z0-9_]*/,
    identifier_literal: ($) => seq("#", choice(token.immediate(/[A-Za-z0-9_-]+/), $.string)),

    string: ($) => seq('"', repeat(choice($.string_content, $.escape_sequence, $.interpolation)), token.immediate('"')),
    escape_sequence: () => token.immediate(/\\([nrt0\\"$]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})/),
    interpolation: ($) => seq(token.immediate("${"), $._expression, "}"),

    heredoc: ($) =>
      seq(
        choice("<<", "<<-"),
        choice($.heredoc_marker, seq("'", alias($._raw_heredoc_marker, $.heredoc_marker), "'")),
        optional($.heredoc_body),
        $.heredoc_end,
      ),
    heredoc_body: ($) =>
      repeat1(choice($.heredoc_content, alias(token.immediate("\\${"), $.escape_sequence), $.interpolation)),
  },
});
