/* Evaluates documents for conformance.py, which holds the JSON reader, so that this compiles for any system.
 *
 * The file that it is given holds, for each document, three texts that end in NUL: "file" or "text", the path or the
 * source, and the options. For each it prints a line with a JSON array: whether there are errors, the values, and the
 * diagnostics. */
#include "check.h"

static const char *after(const char *text) { return text + strlen(text) + 1; }

int main(int count, char **arguments) {
  static char requests[1 << 22];
  FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
  CHECK(file && fread(requests, 1, sizeof requests, file) < sizeof requests && fclose(file) == 0);
  for (const char *kind = requests; *kind; kind = after(after(after(kind)))) {
    const char *entry = after(kind), *options = after(entry);
    char *error = NULL;
    WclDocument *document = (strcmp(kind, "file") ? wcl_parse : wcl_parse_file)(entry, -1, options, echo, NULL, &error);
    check_at(__FILE__, __LINE__, document != NULL, entry, error);
    char *values = wcl_document_values(document, NULL), *diagnostics = wcl_document_diagnostics(document, NULL);
    printf("[%s,%s,%s]\n", wcl_document_has_errors(document) ? "true" : "false", values, diagnostics);
    wcl_string_free(values);
    wcl_string_free(diagnostics);
    wcl_document_free(document);
  }
}
