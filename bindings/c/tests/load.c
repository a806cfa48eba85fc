/* Deep and long documents on small stacks, and the memory that documents hold. */
#include <malloc.h>
#include <pthread.h>
#ifdef _WIN32
#include <windows.h>
#endif

#include "check.h"

static char *append(char *end, const char *text) { return strcpy(end, text) + strlen(text); }

/* `start`, `open` so many times, `middle`, and `close` as many times. The result lasts until the next call. */
static const char *nested(const char *start, const char *open, const char *middle, const char *close, int times) {
  static char text[1 << 22];
  char *end = append(text, start);
  for (int i = 0; i < times; i++) end = append(end, open);
  end = append(end, middle);
  for (int i = 0; i < times; i++) end = append(end, close);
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

static void *test_nested_callbacks(void *unused) {
  int calls = 0;
  CHECK_IS(take_values(wcl_parse("a = f()", -1, "{\"functions\":[\"f\"]}", parse_without_end, &calls, NULL)),
           "{\"a\":1}");
  CHECK(calls == 8);
  return unused;
}

static void parse_again(void *context, const char *name, const char *arguments, WclReply *reply) {
  (void)name, (void)arguments;
  CHECK_HAS(take_errors(wcl_parse("a = f()", -1, "{\"functions\":[\"f\"]}", parse_again, context, NULL)), "E056");
  wcl_reply_error(reply, "the inner parse failed", -1);
}

/* The stack may run short before the limit of calls is reached. */
static void *test_nested_callbacks_are_refused(void *unused) {
  parse_again(NULL, NULL, NULL, NULL);
  return unused;
}

static void *test_deep_and_long(void *unused) {
  CHECK_HAS(take_errors(parse(nested("a = ", "[", "1", "]", 100000), NULL)), "E110");
  CHECK_HAS(take_errors(parse(nested("", "b {\n", "", "}\n", 100000), NULL)), "E110");
  CHECK_HAS(take_errors(parse("let w = f => f(f)\na = w(w)", NULL)), "E110");
  CHECK_IS(take_values(parse(nested("a = ", "1 + ", "0", "", 100000), NULL)), "{\"a\":100000}");

  WclDocument *deepest = parse(nested("", "b i {\n", "n = 7\n", "}\n", 195), NULL);
  CHECK_HAS(wcl_document_blocks(deepest, NULL), "{\"n\":7}");
  CHECK_HAS(wcl_document_query(deepest, "b", -1, NULL), "{\"n\":7}");
  CHECK_HAS(wcl_document_blocks_of_type(deepest, "b", -1, NULL), "{\"n\":7}");
  CHECK_HAS(wcl_document_evaluate(deepest, "b.i", -1, NULL), "{\"n\":7}");
  CHECK_HAS(wcl_document_explain(deepest, "b#i", -1, NULL), "b#i.b#i.b#i");
  CHECK_HAS(wcl_document_to_yaml(deepest, NULL), ": 7\n");
  CHECK_HAS(wcl_document_to_toml(deepest, NULL), "n = 7");
  CHECK_HAS(wcl_document_locate(deepest, nested("[", "\"b\",\"i\",", "\"n\"]", "", 195), NULL), "\"line\":");
  CHECK(wcl_document_memory(deepest) > 0);
  CHECK_HAS(take_values(deepest), nested("", "{\"b\":{\"i\":", "{\"n\":7}", "}}", 195));
  CHECK_HAS(wcl_format(nested("a=", "[", "7", "]", 195), -1, NULL, NULL), "7");
  return unused;
}

static void echo_on_own_thread(void *thread, const char *name, const char *arguments, WclReply *reply) {
  CHECK(pthread_equal(*(pthread_t *)thread, pthread_self()));
  echo(NULL, name, arguments, reply);
}

/* The deepest value goes in as a variable, through a callback and out again. */
static void *test_deep_values(void *unused) {
  char *deep = strdup(nested("", "[{\"k\":", "7", "}]", 97)), *options, *request;
  CHECK(asprintf(&options, "{\"functions\":[\"echo\"],\"variables\":{\"v\":%s}}", deep) > 0);
  pthread_t self = pthread_self();
  CHECK_HAS(take_values(wcl_parse("a = echo(v)", -1, options, echo_on_own_thread, &self, NULL)), deep);
  CHECK(asprintf(&request, "{\"source\":\"a = v\",\"options\":{\"variables\":{\"v\":%s}}}", deep) > 0);
  CHECK_HAS(wcl_eval(request), deep);
  CHECK_FAILS(wcl_parse("", 0, nested("{\"variables\":{\"v\":", "[", "", "", 100000), NULL, NULL, &error), "invalid",
              "200 levels");
  free(request);
  free(options);
  free(deep);
  return unused;
}

static size_t heap_in_use(void) {
#ifdef _WIN32
  size_t used = 0;
  for (PROCESS_HEAP_ENTRY entry = {0}; HeapWalk(GetProcessHeap(), &entry);) {
    if (entry.wFlags & PROCESS_HEAP_ENTRY_BUSY) used += entry.cbData;
  }
  return used;
#else
  struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
#endif
}

/* What a document says that it holds is near what the allocator says, which includes the spare room of lists. */
static void check_memory(const WclDocument *document, size_t heap_before) {
  size_t said = wcl_document_memory(document), held = heap_in_use() - heap_before;
  if (said > 2 * held || held > 3 * said) fprintf(stderr, "it says %zu bytes, and holds %zu\n", said, held);
  CHECK(said <= 2 * held && held <= 3 * said);
}

static void test_memory(const char *source) {
  size_t before = heap_in_use();
  WclDocument *document = parse(source, NULL);
  check_memory(document, before);
  size_t at_first = wcl_document_memory(document);
  CHECK_IS(wcl_document_query(document, "absent", -1, NULL), "[]");
  CHECK(wcl_document_memory(document) > at_first);
  check_memory(document, before);
  wcl_document_free(document);
}

static size_t heap_after(int parses) {
  for (int i = 0; i < parses; i++) {
    const char *options = "{\"variables\":{\"v\":\"text\"},\"functions\":[\"echo\"]}";
    WclDocument *document = wcl_parse("let unused = 1\nb i { a = echo(v) }", -1, options, echo, NULL, NULL);
    CHECK_HAS(wcl_document_diagnostics(document, NULL), "W002");
    CHECK_FAILS(wcl_document_query(document, "|", -1, &error), "invalid", "message");
    CHECK_HAS(take_values(document), "[\"text\"]");
  }
  return heap_in_use();
}

int main(void) {
  /* In KiB: two very small ones, musl's default, and either side of where the library moves to a thread of its own.
   * They rise, because glibc would reuse a larger stack. */
  const size_t stacks[] = {32, 64, 128, 512, 768, 784, 800};
  for (size_t i = 0; i < sizeof stacks / sizeof *stacks; i++) {
    run_on_stack(stacks[i], test_deep_and_long, NULL);
    if (stacks[i] >= 64) run_on_stack(stacks[i], test_deep_values, NULL);
    run_on_stack(stacks[i], stacks[i] < 128 ? test_nested_callbacks_are_refused : test_nested_callbacks, NULL);
  }
  test_memory("a = range(0, 50000)");
  test_memory("for i in range(0, 5000) { service s${i} { host = \"h${i}.example.com\" } }");

  size_t before = heap_after(1000);
  /* Less than two bytes a parse. */
  CHECK(heap_after(50000) < before + 100000);
  puts("load: passed");
}
