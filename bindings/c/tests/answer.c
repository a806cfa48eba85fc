/* Evaluates documents for conformance.py, which holds the JSON reader, so that this compiles for any system.
 *
 * The file that it is given holds, for each document, five texts that end in NUL: "file" or "text", the path or the
 * source, the options, an operation and its arguments. For each it prints a line with a JSON array: whether there are
 * errors, the operation's result, and the diagnostics. A tab stands before the diagnostics, and a line break in the
 * result is printed as a space. */
#include "check.h"

static const char *after(const char *text) { return text + strlen(text) + 1; }

/* With a cancelled token, the same call must fail. */
static char *run(WclDocument *document, const char *operation, const char *arguments) {
  WclCancelToken *token = wcl_cancel_token_new();
  char *failure = NULL, *result = wcl_document_call(document, operation, -1, arguments, token, &failure);
  check_at(__FILE__, __LINE__, result != NULL, operation, failure);
  wcl_cancel_token_cancel(token);
  CHECK_FAILS(wcl_document_call(document, operation, -1, arguments, token, &error), "cancelled", "message");
  wcl_cancel_token_free(token);
  for (char *line_end = result; (line_end = strchr(line_end, '\n'));) *line_end = ' ';
  return result;
}

int main(int count, char **arguments) {
  static char requests[1 << 22];
  FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
  CHECK(file && fread(requests, 1, sizeof requests, file) < sizeof requests && fclose(file) == 0);
  for (const char *kind = requests; *kind;) {
    const char *entry = after(kind), *options = after(entry), *operation = after(options), *given = after(operation);
    char *error = NULL;
    WclDocument *document = (strcmp(kind, "file") ? wcl_parse : wcl_parse_file)(entry, -1, options, echo, NULL, &error);
    check_at(__FILE__, __LINE__, document != NULL, entry, error);
    char *result = run(document, operation, given), *diagnostics = wcl_document_diagnostics(document, NULL);
    printf("[%s,%s,\t%s]\n", wcl_document_has_errors(document) ? "true" : "false", result, diagnostics);
    wcl_string_free(result);
    wcl_string_free(diagnostics);
    wcl_document_free(document);
    kind = after(given);
  }
}
