/* Prints the microseconds that it takes to parse a file's text and get its values as JSON. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <wcl.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static double seconds_per_call(const char *source, ptrdiff_t length, double seconds) {
  double start = now(), calls = 0;
  for (; now() - start < seconds; calls++) {
    WclDocument *document = wcl_parse(source, length, NULL, NULL, NULL, NULL);
    if (wcl_document_has_errors(document)) {
      fputs("the document has errors\n", stderr);
      exit(1);
    }
    wcl_string_free(wcl_document_values(document, NULL));
    wcl_document_free(document);
  }
  return (now() - start) / calls;
}

int main(int argc, char **argv) {
  FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
  char *source = NULL;
  size_t capacity = 0;
  ptrdiff_t length = file ? getdelim(&source, &capacity, '\0', file) : -1;
  if (length < 0) {
    fputs("usage: calls FILE\n", stderr);
    return 2;
  }
  seconds_per_call(source, length, 0.2);
  printf("%.1f\n", seconds_per_call(source, length, 1) * 1e6);
}
