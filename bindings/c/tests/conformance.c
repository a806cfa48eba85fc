/* Compares the library's answers with the command's, for the cases.json of ci/cases.py on standard input. */
#include "json.h"

/* Whether each diagnostic has the fields of the one wanted at its place. */
static bool same_diagnostics(const char *json, const cJSON *wanted) {
  cJSON *got = cJSON_Parse(json);
  bool same = got && cJSON_GetArraySize(got) == cJSON_GetArraySize(wanted);
  for (int i = 0; same && i < cJSON_GetArraySize(wanted); i++) {
    const cJSON *entry;
    cJSON_ArrayForEach(entry, cJSON_GetArrayItem(wanted, i)) {
      same = same && cJSON_Compare(entry, field(cJSON_GetArrayItem(got, i), entry->string), true);
    }
  }
  cJSON_Delete(got);
  return same;
}

static bool passes(const cJSON *test) {
  char *options, *values_wanted = cJSON_GetStringValue(field(test, "values_json"));
  const char *variables = field(test, "variables_json")->valuestring;
  CHECK(asprintf(&options, "{\"file_name\":\"main.wcl\",\"variables\":%s}", variables) > 0);
  WclDocument *document = wcl_parse_file(field(test, "entry")->valuestring, -1, options, NULL, NULL, NULL);
  CHECK(document != NULL);
  char *values = wcl_document_values(document, NULL), *diagnostics = wcl_document_diagnostics(document, NULL);
  bool passed = wcl_document_has_errors(document) == !values_wanted &&
                (!values_wanted || strcmp(values, values_wanted) == 0) &&
                same_diagnostics(diagnostics, field(test, "diagnostics"));
  if (!passed) printf("FAIL %s: %.500s %.500s\n", field(test, "name")->valuestring, values, diagnostics);
  wcl_string_free(values);
  wcl_string_free(diagnostics);
  wcl_document_free(document);
  free(options);
  return passed;
}

int main(void) {
  cJSON *cases = read_standard_input(), *test;
  int total = cJSON_GetArraySize(cases), passed = 0;
  cJSON_ArrayForEach(test, cases) passed += passes(test);
  printf("conformance: %d of %d passed\n", passed, total);
  cJSON_Delete(cases);
  return total > 0 && passed == total ? 0 : 1;
}
