/* Checks that each of the core's options takes effect, for core/tests/options.json on standard input. */
#include "json.h"

static void check_sample(const cJSON *sample) {
  char *options = cJSON_PrintUnformatted(field(sample, "options")), *report;
  WclDocument *document = wcl_parse(field(sample, "source")->valuestring, -1, options, echo, NULL, NULL);
  check_at(__FILE__, __LINE__, document != NULL, "options that the library takes", options);
  char *values = wcl_document_values(document, NULL), *diagnostics = wcl_document_diagnostics(document, NULL);
  CHECK(asprintf(&report, "%s%s", values, diagnostics) > 0);
  const char *shows = field(sample, "shows")->valuestring;
  check_at(__FILE__, __LINE__, strstr(report, shows) != NULL, shows, report);
  wcl_string_free(values);
  wcl_string_free(diagnostics);
  wcl_document_free(document);
  free(report);
  free(options);
}

int main(void) {
  cJSON *samples = read_standard_input(), *sample;
  CHECK(cJSON_GetArraySize(samples) > 0);
  cJSON_ArrayForEach(sample, samples) check_sample(sample);
  cJSON_Delete(samples);
  puts("options: passed");
}
