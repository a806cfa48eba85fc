/* Programs, calls and the tools' operations. It writes files in the working directory, and is meant to run under
 * valgrind. */
#include "check.h"

static const char RULES[] =
    "let limit: int\n"
    "export let allows = user => user.n < limit\n"
    "export let ask = x => vault(x)\n"
    "most = limit\n";

static WclProgram *compile(const char *source, const char *options) {
  WclProgram *program = wcl_compile(source, -1, options, NULL, NULL);
  CHECK(program != NULL);
  return program;
}

static char *call(WclDocument *document, const char *name, const char *arguments, char **error) {
  return wcl_document_call_function(document, name, -1, arguments, NULL, NULL, NULL, error);
}

static void refuse(void *context, const char *name, const char *arguments, WclReply *reply) {
  (void)context, (void)name, (void)arguments;
  wcl_reply_failure(reply, "sealed", -1, 42);
}

static void *call_often(void *document) {
  for (int i = 0; i < 20; i++) CHECK_IS(call(document, "allows", "[{\"n\":2}]", NULL), "true");
  CHECK_IS(wcl_document_call_function(document, "ask", -1, "[1]", echo, NULL, NULL, NULL), "[1]");
  return NULL;
}

static void test_run_and_call(void) {
  WclProgram *program = compile(RULES, "{\"functions\":[\"vault\"]}");
  CHECK(wcl_program_memory(program) > 0);
  CHECK_HAS(wcl_program_call(program, "inputs", -1, NULL, NULL, NULL, NULL, NULL), "\"name\":\"limit\"");
  CHECK_HAS(take_errors(wcl_program_run(program, NULL, echo, NULL, NULL, NULL)), "E070");
  CHECK_FAILS(wcl_program_run(program, NULL, NULL, NULL, NULL, &error), "invalid", "needs a callback");
  CHECK_FAILS(wcl_program_run(program, "[]", echo, NULL, NULL, &error), "invalid", "must be an object");
  WclDocument *document = wcl_program_run(program, "{\"limit\":3.0}", echo, NULL, NULL, NULL);
  wcl_program_free(program);

  pthread_t threads[4];
  for (int i = 0; i < 4; i++) CHECK(pthread_create(&threads[i], NULL, call_often, document) == 0);
  for (int i = 0; i < 4; i++) CHECK(pthread_join(threads[i], NULL) == 0);
  run_on_stack(64, call_often, document);
  CHECK_IS(
      wcl_document_call_with(document, "evaluate_with", -1, "[\"vault(limit + n)\",{\"n\":1}]", echo, NULL, NULL, NULL),
      "[4]");
  CHECK_FAILS(wcl_document_call_function(document, "ask", -1, "[1]", refuse, NULL, NULL, &error), "document",
              "\"host_failure\":42");
  CHECK_FAILS(call(document, "alows", NULL, &error), "invalid", "did you mean `allows`");
  CHECK_FAILS(call(document, "allows", "{}", &error), "invalid", "must be an array");
  CHECK_IS(take_values(document), "{\"most\":3}");
}

static void test_failures(void) {
  CHECK_FAILS(wcl_compile("a = = 1", -1, NULL, NULL, &error), "document", "E002");
  CHECK_FAILS(wcl_compile_file("absent.wcl", -1, NULL, NULL, &error), "not_found", "absent.wcl");
  CHECK_FAILS(wcl_program_run(NULL, NULL, NULL, NULL, NULL, &error), "invalid", "NULL");
  WclProgram *program = compile("a = 1", NULL);
  WclCancelToken *token = wcl_cancel_token_new();
  wcl_cancel_token_cancel(token);
  CHECK_FAILS(wcl_program_run(program, NULL, NULL, NULL, token, &error), "cancelled", "cancelled");
  wcl_cancel_token_free(token);
  wcl_program_free(program);
  wcl_program_free(NULL);
}

static void test_tools(void) {
  CHECK_IS(wcl_dumps("{\"a\":\"${1}\"}", NULL), "a = \"\\${1}\"\n");
  WclProgram *program = compile("a = 1", NULL);
  CHECK_IS(wcl_program_call(program, "edit", -1, "[\"a = 1 // one\",[{\"set\":[\"a\"],\"value\":2}]]", NULL, NULL, NULL,
                            NULL),
           "a = 2 // one");
  wcl_program_free(program);

  WRITE_FILE("watched.wcl", "a = \"x\\0y\"");
  WclDocument *before = wcl_parse_file("watched.wcl", -1, NULL, NULL, NULL, NULL), *after = parse("a = 2", NULL);
  CHECK_HAS(wcl_document_diff(before, after, NULL), "\"change\":\"changed\"");
  char *text = wcl_document_call(before, "to_format", -1, "[\"text\",[\"a\"]]", NULL, NULL);
  CHECK(wcl_string_length(text) == 3 && memcmp(text, "x\0y", 4) == 0);
  wcl_string_free(text);
  CHECK_IS(wcl_document_call(before, "has_changed", -1, NULL, NULL, NULL), "false");
  WRITE_FILE("watched.wcl", "a = 1");
  CHECK_IS(wcl_document_call(before, "has_changed", -1, NULL, NULL, NULL), "true");
  wcl_document_free(before);
  wcl_document_free(after);
}

int main(void) {
  test_run_and_call();
  test_failures();
  test_tools();
  puts("program: passed");
}
