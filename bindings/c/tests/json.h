/* Reads the JSON files that tests are given. */
#ifndef JSON_H
#define JSON_H

#include <cJSON.h>

#include "check.h"

static inline const cJSON *field(const cJSON *object, const char *name) {
  return cJSON_GetObjectItemCaseSensitive(object, name);
}

static inline cJSON *read_standard_input(void) {
  char *text = NULL;
  size_t capacity = 0;
  CHECK(getdelim(&text, &capacity, '\0', stdin) > 0);
  cJSON *json = cJSON_Parse(text);
  free(text);
  return json;
}

#endif
