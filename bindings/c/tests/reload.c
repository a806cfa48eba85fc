/* The reload that docs/c.md shows. It writes files in the working directory, and is meant to run under valgrind. */
#include "check.h"

/* Replaces `*current` only with a document that has no errors. `*files` gets the files to watch, also for a bad one. */
static bool reload(const char *path, WclDocument **current, char **files) {
  WclDocument *next = wcl_parse_file(path, -1, "{\"timeout_ms\": 10000}", NULL, NULL, NULL);
  if (!next) return false;
  wcl_string_free(*files);
  *files = wcl_document_files(next, NULL);
  if (wcl_document_has_errors(next)) {
    wcl_document_free(next);
    return false;
  }
  wcl_document_free(*current); /* No other thread may be reading it. */
  *current = next;
  return true;
}

int main(void) {
  WclDocument *current = NULL;
  char *files = NULL;
  WRITE_FILE("service.wcl", "import \"first.wcl\"");
  WRITE_FILE("first.wcl", "port = 80");
  CHECK(reload("service.wcl", &current, &files) && strstr(files, SLASH "first.wcl"));

  WRITE_FILE("service.wcl", "import \"second.wcl\"");
  WRITE_FILE("second.wcl", "port = ");
  CHECK(!reload("service.wcl", &current, &files) && !reload("absent.wcl", &current, &files));
  CHECK(strstr(files, SLASH "second.wcl") != NULL);
  CHECK_IS(wcl_document_values(current, NULL), "{\"port\":80}");

  WRITE_FILE("second.wcl", "port = 81");
  CHECK(reload("service.wcl", &current, &files));
  CHECK_IS(take_values(current), "{\"port\":81}");
  wcl_string_free(files);
  puts("reload: passed");
}
