/* Assertions for the C tests. A failed one ends the program. */
#ifndef CHECK_H
#define CHECK_H

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wcl.h>

/* Windows has no least size. */
#ifndef PTHREAD_STACK_MIN
#define PTHREAD_STACK_MIN 0
#endif

/* What stands between the parts of a path, in JSON. */
#ifdef _WIN32
#define SLASH "\\\\"
#else
#define SLASH "/"
#endif

static inline void check_at(const char *file, int line, bool holds, const char *wanted, const char *got) {
  if (!holds) {
    fprintf(stderr, "%s:%d: wanted %s\n  got %.2000s\n", file, line, wanted, got ? got : "NULL");
    exit(1);
  }
}

static inline void check_text(const char *file, int line, char *got, const char *wanted, bool whole) {
  check_at(file, line, got && (whole ? strcmp(got, wanted) == 0 : strstr(got, wanted) != NULL), wanted, got);
  wcl_string_free(got);
}

#define CHECK(condition) check_at(__FILE__, __LINE__, (condition), #condition, "false")
/* These two take a string from the library, and free it. */
#define CHECK_IS(got, wanted) check_text(__FILE__, __LINE__, (got), (wanted), true)
#define CHECK_HAS(got, wanted) check_text(__FILE__, __LINE__, (got), (wanted), false)
/* `call` must fail, and leave in the variable `error` an error of this kind that says this. */
#define CHECK_FAILS(call, kind, says)                                                            \
  do {                                                                                           \
    char *error = NULL;                                                                          \
    CHECK((call) == NULL);                                                                       \
    check_at(__FILE__, __LINE__, error && strstr(error, "{\"kind\":\"" kind "\""), kind, error); \
    CHECK_HAS(error, says);                                                                      \
  } while (0)

static inline void write_file(const char *path, const char *bytes, size_t length) {
  FILE *file = fopen(path, "wb");
  CHECK(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0);
}
#define WRITE_FILE(path, literal) write_file(path, literal, sizeof literal - 1)

/* Runs `work` to its end on a thread with this much stack. */
static inline void run_on_stack(size_t kibibytes, void *(*work)(void *), void *argument) {
  pthread_attr_t attributes;
  pthread_t thread;
  /* No thread has less than 128 KiB on aarch64. */
  size_t least = PTHREAD_STACK_MIN, bytes = kibibytes * 1024 < least ? least : kibibytes * 1024;
  CHECK(pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, bytes) == 0);
  CHECK(pthread_create(&thread, &attributes, work, argument) == 0 && pthread_join(thread, NULL) == 0);
}

static inline WclDocument *parse(const char *source, const char *options) {
  return wcl_parse(source, -1, options, NULL, NULL, NULL);
}

/* A callback that gives its arguments as a list. */
static inline void echo(void *context, const char *name, const char *arguments, WclReply *reply) {
  (void)context, (void)name;
  wcl_reply_value(reply, arguments);
}

/* Frees a document that must have no errors, and gives its values. */
static inline char *take_values(WclDocument *document) {
  CHECK_IS(wcl_document_errors(document, NULL), "[]");
  CHECK(!wcl_document_has_errors(document));
  char *values = wcl_document_values(document, NULL);
  wcl_document_free(document);
  return values;
}

/* Frees a document that must have errors, and gives them. */
static inline char *take_errors(WclDocument *document) {
  CHECK(wcl_document_has_errors(document));
  char *errors = wcl_document_errors(document, NULL);
  wcl_document_free(document);
  return errors;
}

#endif
