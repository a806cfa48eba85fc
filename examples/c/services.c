/* Lists the services of a configuration. Build: cc services.c $(pkg-config --cflags --libs wcl libcjson) */
#include <cJSON.h>
#include <stdio.h>
#include <wcl.h>

/* Takes a JSON text from the library. */
static cJSON *take(char *json) {
  cJSON *parsed = cJSON_Parse(json);
  wcl_string_free(json);
  return parsed;
}

static const char *text(const cJSON *object, const char *name) {
  const char *value = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, name));
  return value ? value : "";
}

int main(int argc, char **argv) {
  if (argc != 2) {
    fputs("usage: services FILE\n", stderr);
    return 2;
  }
  char *error;
  WclDocument *document = wcl_parse_file(argv[1], -1, "{\"variables\": {\"env\": \"prod\"}}", NULL, NULL, &error);
  if (!document) {
    cJSON *failure = take(error);
    fprintf(stderr, "%s\n", text(failure, "message"));
    cJSON_Delete(failure);
    return 1;
  }

  bool failed = wcl_document_has_errors(document);
  cJSON *result = take(failed ? wcl_document_errors(document, NULL) : wcl_document_values(document, NULL)), *item;
  if (failed) {
    cJSON_ArrayForEach(item, result) fprintf(stderr, "%s\n", text(item, "rendered"));
  } else {
    cJSON_ArrayForEach(item, cJSON_GetObjectItemCaseSensitive(result, "service")) {
      double port = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(item, "port"));
      printf("%s %s:%.0f\n", item->string, text(item, "host"), port);
    }
  }
  cJSON_Delete(result);
  wcl_document_free(document);
  return failed;
}
