/* Deep and long documents on a small stack, and many parses in a row. */
#include <malloc.h>
#include <pthread.h>

#include "check.h"

/* `start`, `open` so many times, `middle`, and `close` as many times. The result lasts until the next call. */
static const char *nested(const char *start, const char *open, const char *middle, const char *close, int times) {
  static char text[1 << 22];
  char *end = stpcpy(text, start);
  for (int i = 0; i < times; i++) end = stpcpy(end, open);
  end = stpcpy(end, middle);
  for (int i = 0; i < times; i++) end = stpcpy(end, close);
  return text;
}

static void parse_without_end(void *context, const char *name, const char *arguments, WclReply *reply) {
  (void)name, (void)arguments;
  int depth = ++*(int *)context;
  WclDocument *document = wcl_parse("a = f()", -1, "{\"functions\":[\"f\"]}", parse_without_end, context, NULL);
  if (depth == 8) {
    CHECK_HAS(take_errors(document), "nest deeper than the limit of 8 calls");
  } else {
    CHECK_IS(take_values(document), "{\"a\":1}");
  }
  wcl_reply_value(reply, "1");
}

static void *test_deep_and_long(void *unused) {
  int calls = 0;
  CHECK_IS(take_values(wcl_parse("a = f()", -1, "{\"functions\":[\"f\"]}", parse_without_end, &calls, NULL)), "{\"a\":1}");
  CHECK(calls == 8);

  CHECK_HAS(take_errors(parse(nested("a = ", "[", "1", "]", 100000), NULL)), "E110");
  CHECK_HAS(take_errors(parse(nested("", "b {\n", "", "}\n", 100000), NULL)), "E110");
  CHECK_HAS(take_errors(parse("let w = f => f(f)\na = w(w)", NULL)), "E110");
  CHECK_IS(take_values(parse(nested("a = ", "1 + ", "0", "", 100000), NULL)), "{\"a\":100000}");

  WclDocument *deepest = parse(nested("", "b i {\n", "n = 7\n", "}\n", 195), NULL);
  CHECK_HAS(wcl_document_blocks(deepest, NULL), "{\"n\":7}");
  CHECK_HAS(wcl_document_query(deepest, "b", -1, NULL), "{\"n\":7}");
  CHECK_HAS(take_values(deepest), nested("", "{\"b\":{\"i\":", "{\"n\":7}", "}}", 195));
  return unused;
}

static size_t heap_after(int parses) {
  for (int i = 0; i < parses; i++) {
    const char *options = "{\"variables\":{\"v\":\"text\"},\"functions\":[\"echo\"]}";
    WclDocument *document = wcl_parse("let unused = 1\nb i { a = echo(v) }", -1, options, echo, NULL, NULL);
    CHECK_HAS(wcl_document_diagnostics(document, NULL), "W002");
    CHECK_FAILS(wcl_document_query(document, "|", -1, &error), "invalid", "message");
    CHECK_HAS(take_values(document), "[\"text\"]");
  }
  struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

int main(void) {
  pthread_attr_t small;
  pthread_t thread;
  CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 512 * 1024) == 0);
  CHECK(pthread_create(&thread, &small, test_deep_and_long, NULL) == 0 && pthread_join(thread, NULL) == 0);

  size_t before = heap_after(1000);
  /* Less than two bytes a parse. */
  CHECK(heap_after(50000) < before + 100000);
  puts("load: passed");
}
