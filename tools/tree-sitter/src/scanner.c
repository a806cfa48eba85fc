// The tokens that a regular expression cannot find: they nest, depend on an earlier token, or on the text after them.

#include <string.h>

#include "tree_sitter/alloc.h"
#include "tree_sitter/parser.h"

// In the order of `externals` in grammar.js.
enum Token {
  COMMENT,
  DOC_COMMENT,
  STRING_CONTENT,
  HEREDOC_MARKER,
  RAW_HEREDOC_MARKER,
  HEREDOC_CONTENT,
  HEREDOC_END,
  ROW_END,
  KEY_BRACKET,
  ATTRIBUTE_COLON,
  ELSE,
  IF_AS_VARIABLE,
  AS,
  // No rule has it, so it is valid only when the parser, after an error, accepts any token.
  ERROR_RECOVERY,
};

// The open heredocs, the innermost last. Each is one of these two characters, and then its marker.
enum { INTERPOLATING = '<', RAW = '\'' };
typedef struct {
  unsigned length;
  char text[TREE_SITTER_SERIALIZATION_BUFFER_SIZE];
} Heredocs;

static bool is_digit(int32_t c) { return c >= '0' && c <= '9'; }
static bool is_letter(int32_t c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
static bool is_word(int32_t c) { return is_letter(c) || is_digit(c); }
static bool is_blank(int32_t c) { return c == ' ' || c == '\t' || c == '\r'; }
static bool is_space(int32_t c) { return is_blank(c) || c == '\n'; }

static void advance(TSLexer *lexer) { lexer->advance(lexer, false); }
static bool at_line_end(TSLexer *lexer) { return lexer->lookahead == '\n' || lexer->eof(lexer); }

static bool eat(TSLexer *lexer, int32_t c) {
  if (lexer->lookahead != c) return false;
  advance(lexer);
  return true;
}

static void eat_while(TSLexer *lexer, bool (*is_wanted)(int32_t)) {
  while (is_wanted(lexer->lookahead)) advance(lexer);
}

static bool found(TSLexer *lexer, enum Token token) {
  lexer->result_symbol = token;
  return true;
}

// Comments

static bool rest_of_line_comment(TSLexer *lexer, enum Token token) {
  while (!at_line_end(lexer) && lexer->lookahead != '\r') advance(lexer);
  return found(lexer, token);
}

static bool rest_of_block_comment(TSLexer *lexer) {
  for (unsigned depth = 1; depth > 0;) {
    if (lexer->eof(lexer)) return false;
    int32_t previous = lexer->lookahead;
    advance(lexer);
    if (previous == '/' && eat(lexer, '*')) depth++;
    if (previous == '*' && eat(lexer, '/')) depth--;
  }
  return found(lexer, COMMENT);
}

static bool at_possible_comment(TSLexer *lexer) { return lexer->lookahead == '/' || lexer->lookahead == '#'; }

// Reads a `/` or `#`, and the rest of the comment if it starts one.
static bool scan_comment(TSLexer *lexer) {
  if (eat(lexer, '#')) return (is_space(lexer->lookahead) || lexer->eof(lexer)) && rest_of_line_comment(lexer, COMMENT);
  advance(lexer);
  if (eat(lexer, '*')) return rest_of_block_comment(lexer);
  return eat(lexer, '/') && rest_of_line_comment(lexer, eat(lexer, '/') ? DOC_COMMENT : COMMENT);
}

// Reads past comments and the given white space. False if it met a `/` or `#` that starts no comment.
static bool look_past(TSLexer *lexer, bool (*is_skipped)(int32_t)) {
  for (eat_while(lexer, is_skipped); at_possible_comment(lexer); eat_while(lexer, is_skipped)) {
    if (!scan_comment(lexer)) return false;
  }
  return true;
}

// Strings and heredocs

static bool scan_string_content(TSLexer *lexer) {
  for (bool has_text = false;; has_text = true) {
    lexer->mark_end(lexer);
    int32_t c = lexer->lookahead;
    if (c == '"' || c == '\\' || at_line_end(lexer)) return has_text && found(lexer, STRING_CONTENT);
    advance(lexer);
    if (c == '$' && lexer->lookahead == '{') return has_text && found(lexer, STRING_CONTENT);
  }
}

static bool scan_heredoc_marker(Heredocs *open, TSLexer *lexer, bool is_raw) {
  unsigned length = open->length;
  if (!is_word(lexer->lookahead) || length == sizeof open->text) return false;
  open->text[length++] = is_raw ? RAW : INTERPOLATING;
  for (; is_word(lexer->lookahead); advance(lexer)) {
    if (length == sizeof open->text) return false;
    open->text[length++] = (char)lexer->lookahead;
  }
  lexer->mark_end(lexer);
  if (is_raw && !eat(lexer, '\'')) return false;
  eat_while(lexer, is_blank);
  if (!at_line_end(lexer)) return false;
  open->length = length;
  return found(lexer, is_raw ? RAW_HEREDOC_MARKER : HEREDOC_MARKER);
}

// Whether the line that starts here holds only the marker. It reads no `$`, backslash or line break.
static bool eat_marker_line(TSLexer *lexer, const char *marker, unsigned length) {
  eat_while(lexer, is_blank);
  for (unsigned at = 0; at < length; at++) {
    if (!eat(lexer, marker[at])) return false;
  }
  eat_while(lexer, is_blank);
  return at_line_end(lexer);
}

// The text up to a `${`, a `\${` or the last line; or that line, with the line break before it.
static bool scan_heredoc_text(Heredocs *open, TSLexer *lexer) {
  if (open->length == 0) return false;
  unsigned marker = open->length;
  while (is_word(open->text[marker - 1])) marker--;
  bool is_raw = open->text[marker - 1] == RAW;
  for (bool has_text = false;; has_text = true) {
    lexer->mark_end(lexer);
    if (lexer->eof(lexer)) return has_text && found(lexer, HEREDOC_CONTENT);
    int32_t c = lexer->lookahead;
    advance(lexer);
    if (c == '\n' && eat_marker_line(lexer, open->text + marker, open->length - marker)) {
      if (has_text) return found(lexer, HEREDOC_CONTENT);
      lexer->mark_end(lexer);
      open->length = marker - 1;
      return found(lexer, HEREDOC_END);
    }
    if (!is_raw && (c == '$' || (c == '\\' && eat(lexer, '$'))) && lexer->lookahead == '{') {
      return has_text && found(lexer, HEREDOC_CONTENT);
    }
  }
}

// Tokens that are told by what follows them

// Whether the `=` or `:` between a name and its value comes next.
static bool is_before_value(TSLexer *lexer) {
  if (!look_past(lexer, is_space)) return false;
  return eat(lexer, ':') || (eat(lexer, '=') && lexer->lookahead != '=' && lexer->lookahead != '~');
}

// The last `|` or `||` of a table's row.
static bool scan_row_end(TSLexer *lexer) {
  advance(lexer);
  eat(lexer, '|');
  lexer->mark_end(lexer);
  return look_past(lexer, is_blank) && (at_line_end(lexer) || lexer->lookahead == '}') && found(lexer, ROW_END);
}

// The `[` of a computed key. As commas are optional, `{ a = b [c] = d }` has no index.
static bool scan_key_bracket(TSLexer *lexer) {
  advance(lexer);
  lexer->mark_end(lexer);
  bool in_string = false;
  for (unsigned depth = 1; depth > 0;) {
    if (!in_string) look_past(lexer, is_space);
    if (lexer->eof(lexer)) return false;
    int32_t c = lexer->lookahead;
    advance(lexer);
    if (c == '\\') advance(lexer);
    if (c == '"') in_string = !in_string;
    if (!in_string && c == '[') depth++;
    if (!in_string && c == ']') depth--;
  }
  return is_before_value(lexer) && found(lexer, KEY_BRACKET);
}

// The `:` of the attribute `mode :fast`, but not that of the block `mode :fast {`, whose argument is a symbol.
static bool scan_attribute_colon(TSLexer *lexer, bool follows_space) {
  advance(lexer);
  lexer->mark_end(lexer);
  if (follows_space && is_letter(lexer->lookahead)) {
    eat_while(lexer, is_word);
    int32_t next = look_past(lexer, is_space) ? lexer->lookahead : 0;
    if (next == '{' || next == '"' || next == ':' || is_digit(next)) return false;
  }
  return found(lexer, ATTRIBUTE_COLON);
}

static bool eat_word(TSLexer *lexer, const char *word) {
  for (; *word; word++) {
    if (!eat(lexer, *word)) return false;
  }
  lexer->mark_end(lexer);
  return !is_word(lexer->lookahead) && lexer->lookahead != '-';
}

// An `else` that is not the name of the next attribute.
static bool scan_else(TSLexer *lexer) {
  return eat_word(lexer, "else") && !is_before_value(lexer) && found(lexer, ELSE);
}

// Whether the text after an `if` starts a condition, and not an operator or the next item.
static bool is_before_condition(TSLexer *lexer) {
  if (!look_past(lexer, is_space)) return is_word(lexer->lookahead);
  if (is_letter(lexer->lookahead)) {
    eat_while(lexer, is_word);
    eat_while(lexer, is_space);
    return !eat(lexer, '=') || lexer->lookahead == '=' || lexer->lookahead == '~';
  }
  if (eat(lexer, '-') || eat(lexer, ':')) return !is_space(lexer->lookahead);
  if (eat(lexer, '!')) return lexer->lookahead != '=';
  int32_t c = lexer->lookahead;
  return is_digit(c) || c == '"' || c == '(' || c == '[' || c == '{';
}

static bool scan_if_as_variable(TSLexer *lexer) {
  return eat_word(lexer, "if") && !is_before_condition(lexer) && found(lexer, IF_AS_VARIABLE);
}

// The `as` before a module's name, but not the kind of the block `as name {`.
static bool scan_as(TSLexer *lexer) {
  if (!eat_word(lexer, "as")) return false;
  if (!look_past(lexer, is_space) || !is_letter(lexer->lookahead)) return false;
  while (is_word(lexer->lookahead) || lexer->lookahead == '-') advance(lexer);
  look_past(lexer, is_space);
  return lexer->lookahead != '{' && found(lexer, AS);
}

// Tree-sitter's entry points

bool tree_sitter_wcl_external_scanner_scan(void *state, TSLexer *lexer, const bool *valid) {
  bool is_recovering = valid[ERROR_RECOVERY];
  if (!is_recovering) {
    if (valid[STRING_CONTENT]) return scan_string_content(lexer);
    if (valid[HEREDOC_CONTENT]) return scan_heredoc_text(state, lexer);
    if (valid[HEREDOC_MARKER] || valid[RAW_HEREDOC_MARKER]) {
      return scan_heredoc_marker(state, lexer, valid[RAW_HEREDOC_MARKER]);
    }
  }
  bool follows_space = is_space(lexer->lookahead);
  while (is_blank(lexer->lookahead)) lexer->advance(lexer, true);
  bool starts_line = lexer->lookahead == '\n';
  while (is_space(lexer->lookahead)) lexer->advance(lexer, true);
  if (at_possible_comment(lexer)) return scan_comment(lexer);
  if (is_recovering) return false;
  switch (lexer->lookahead) {
    case '|':
      return valid[ROW_END] && scan_row_end(lexer);
    case '[':
      return valid[KEY_BRACKET] && scan_key_bracket(lexer);
    case ':':
      return valid[ATTRIBUTE_COLON] && scan_attribute_colon(lexer, follows_space);
    case 'a':
      return valid[AS] && !starts_line && scan_as(lexer);
    case 'e':
      return valid[ELSE] && scan_else(lexer);
    case 'i':
      return valid[IF_AS_VARIABLE] && scan_if_as_variable(lexer);
    default:
      return false;
  }
}

void *tree_sitter_wcl_external_scanner_create(void) { return ts_calloc(1, sizeof(Heredocs)); }

void tree_sitter_wcl_external_scanner_destroy(void *state) { ts_free(state); }

unsigned tree_sitter_wcl_external_scanner_serialize(void *state, char *buffer) {
  Heredocs *open = state;
  memcpy(buffer, open->text, open->length);
  return open->length;
}

void tree_sitter_wcl_external_scanner_deserialize(void *state, const char *buffer, unsigned length) {
  Heredocs *open = state;
  open->length = length;
  if (length > 0) memcpy(open->text, buffer, length);
}
