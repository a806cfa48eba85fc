/* Every function of wcl.h but those of cancel.c and program.c. It writes files in the working directory, and is meant
 * to run under valgrind. */
#include <pthread.h>
#include <unistd.h>

#include "check.h"

static const char SERVICES[] =
    "@deprecated(message = \"old\")\n"
    "service api {\n  port = 8080\n  tls { on = true }\n}\n"
    "service db { port = 5432 }\n"
    "cache { size = 1.0 }\n";

static WclDocument *parse_file(const char *path) { return wcl_parse_file(path, -1, NULL, NULL, NULL, NULL); }

static void test_versions(void) {
  CHECK(wcl_abi_version() == WCL_ABI_VERSION);
  CHECK(strcmp(wcl_version(), PACKAGE_VERSION) == 0);
}

static void test_eval(void) {
  CHECK_IS(wcl_eval("{\"source\":\"b = n + 1\\na = 2.0\",\"options\":{\"variables\":{\"n\":1}}}"),
           "{\"values\":{\"b\":2,\"a\":2.0},\"diagnostics\":[]}");
  CHECK_HAS(wcl_eval("{\"source\":\"a = b\"}"), "\"diagnostics\":[{\"severity\":\"error\",\"code\":\"E040\"");
  WRITE_FILE("eval.wcl", "a = 1");
  CHECK_IS(wcl_eval("{\"path\":\"eval.wcl\"}"), "{\"values\":{\"a\":1},\"diagnostics\":[]}");
  CHECK_HAS(wcl_eval("{\"path\":\"absent.wcl\"}"), "{\"error\":{\"kind\":\"not_found\"");
  const char *bad[] = {NULL,
                       "",
                       "{",
                       "[]",
                       "{}",
                       "\xff",
                       "{\"source\":1}",
                       "{\"source\":\"\",\"path\":\"a\"}",
                       "{\"source\":\"\",\"strict\":true}",
                       "{\"source\":\"\",\"options\":[]}"};
  for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
    CHECK_HAS(wcl_eval(bad[i]), "{\"error\":{\"kind\":\"invalid\"");
  }
}

static void test_variables(void) {
#define EVERY_TYPE \
  "[null,true,9223372036854775807,-9223372036854775808,2.0,1e999,-1e999,\"a\\u0000😀\",{\"z\":[],\"a\":{}}]"
  CHECK_IS(take_values(parse("x = v", "{\"variables\":{\"v\":" EVERY_TYPE "}}")), "{\"x\":" EVERY_TYPE "}");
  CHECK_FAILS(wcl_parse("", 0, "{\"variables\":{\"v\":9223372036854775808}}", NULL, NULL, &error), "invalid",
              "64 bits");
  CHECK_FAILS(wcl_parse("", 0, "{\"variables\":{\"v\":\"\\ud800\"}}", NULL, NULL, &error), "invalid", "surrogate");
  static char deep[100000] = "{\"variables\":{\"v\":";
  memset(deep + strlen(deep), '[', sizeof deep - strlen(deep) - 1);
  CHECK_FAILS(wcl_parse("", 0, deep, NULL, NULL, &error), "invalid", "200 levels");
}

static void test_options(void) {
  CHECK_FAILS(wcl_parse("", 0, "{\"strikt\":true}", NULL, NULL, &error), "invalid", "did you mean `strict`");
  CHECK_FAILS(wcl_parse("", 0, "{\"functions\":[\"f\"]}", NULL, NULL, &error), "invalid", "needs a callback");
  CHECK_FAILS(wcl_parse("", 0, "{\"functions\":[1]}", NULL, NULL, &error), "invalid", "a list of names");
  CHECK_HAS(take_errors(parse("let unused = 1", "{\"strict\":true}")), "W002");
  CHECK_HAS(take_errors(parse("let unused = 1", "{\"deny\":\"all\"}")), "W002");
  CHECK_FAILS(wcl_parse("", 0, "{\"deny\":[\"w002\"]}", NULL, NULL, &error), "invalid", "did you mean `W002`");
}

static void test_lengths(void) {
  CHECK_IS(take_values(wcl_parse("a = 123", 5, NULL, NULL, NULL, NULL)), "{\"a\":1}");
  CHECK_IS(take_values(wcl_parse("a = \"x\0y\"", 9, NULL, NULL, NULL, NULL)), "{\"a\":\"x\\u0000y\"}");
  CHECK_IS(take_values(wcl_parse(NULL, 0, NULL, NULL, NULL, NULL)), "{}");
  CHECK_HAS(take_errors(parse("a = \"caf\xe9\"", NULL)), "E004");
  WRITE_FILE("cut", "a = 1");
  CHECK_FAILS(wcl_parse_file("cut\0.wcl", 8, NULL, NULL, NULL, &error), "io", "cannot read");
}

static void test_null(void) {
  CHECK_FAILS(wcl_parse(NULL, -1, NULL, NULL, NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_parse_file(NULL, 3, NULL, NULL, NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_format(NULL, -1, NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_values(NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_partial_values(NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_diagnostics(NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_errors(NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_blocks(NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_blocks_of_type(NULL, "a", -1, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_query(NULL, "a", -1, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_explain(NULL, "a", -1, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_evaluate(NULL, "1", -1, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_files(NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_to_yaml(NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_to_toml(NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_locate(NULL, "[]", &error), "invalid", "NULL");
  CHECK(wcl_document_memory(NULL) == 0);
  CHECK(wcl_document_values(NULL, NULL) == NULL && wcl_document_has_errors(NULL));
  wcl_document_free(NULL);
  wcl_string_free(NULL);
  wcl_reply_value(NULL, "1");
  wcl_reply_error(NULL, "no", -1);

  char unset, *stale = &unset;
  WclDocument *document = wcl_parse("", 0, NULL, NULL, NULL, &stale);
  CHECK(document && stale == NULL);
  CHECK_FAILS(wcl_document_query(document, NULL, -1, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_evaluate(document, NULL, -1, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_document_locate(document, NULL, &error), "invalid", "NULL");
  wcl_document_free(document);
}

static void answer(void *context, const char *name, const char *arguments, WclReply *reply) {
  ++*(int *)context;
  if (strcmp(name, "echo") == 0) {
    wcl_reply_value(reply, arguments);
  } else if (strcmp(name, "again") == 0) {
    char *values = take_values(parse("inner = 6 * 7", NULL));
    wcl_reply_value(reply, values);
    wcl_string_free(values);
  } else if (strcmp(name, "refuse") == 0) {
    wcl_reply_error(reply, "the vault is sealed", -1);
  } else if (strcmp(name, "garble") == 0) {
    wcl_reply_value(reply, "{");
  }
}

static WclDocument *parse_with_functions(const char *source, int *calls) {
  const char *options = "{\"functions\":[\"echo\",\"again\",\"refuse\",\"garble\",\"ignore\"]}";
  return wcl_parse(source, -1, options, answer, calls, NULL);
}

static void test_functions(void) {
  int calls = 0;
  CHECK_IS(take_values(parse_with_functions("a = echo(1, 2.0, \"\\0\")\nb = again()", &calls)),
           "{\"a\":[1,2.0,\"\\u0000\"],\"b\":{\"inner\":42}}");
  CHECK(calls == 2);
  CHECK_HAS(take_errors(parse_with_functions("a = refuse()", &calls)), "\"code\":\"E056\"");
  CHECK_HAS(take_errors(parse_with_functions("a = refuse()", &calls)), "the vault is sealed");
  CHECK_HAS(take_errors(parse_with_functions("a = garble()", &calls)), "cannot read the result");
  CHECK_HAS(take_errors(parse_with_functions("a = ignore()", &calls)), "gave no reply");
}

static void test_imports(void) {
  WRITE_FILE("lib.wcl", "export let n = 1");
  WRITE_FILE("main.wcl", "import \"lib.wcl\"\na = n");
  CHECK_IS(take_values(parse_file("main.wcl")), "{\"a\":1}");
  const char *files = "{\"files\":{\"lib.wcl\":\"export let n = 2\"}}";
  CHECK_IS(take_values(wcl_parse_file("main.wcl", -1, files, NULL, NULL, NULL)), "{\"a\":2}");
  CHECK_HAS(take_errors(parse("import \"lib.wcl\"", "{\"allow_imports\":false}")), "E011");
  CHECK_HAS(take_errors(parse("import \"lib.wcl\"", NULL)), "`root_dir`");
  CHECK_IS(take_values(parse("import \"main.wcl\"", "{\"root_dir\":\".\"}")), "{\"a\":1}");
  CHECK_FAILS(wcl_parse_file("absent.wcl", -1, NULL, NULL, NULL, &error), "not_found", "absent.wcl");
}

static void test_encodings(void) {
  WRITE_FILE("marked.wcl",
             "\xef\xbb\xbf"
             "a = <<E\r\né\r\nE\r\n");
  CHECK_IS(take_values(parse_file("marked.wcl")), "{\"a\":\"é\\n\"}");
  WRITE_FILE("little.wcl",
             "\xff\xfe"
             "a\0=\0\"\0\xe9\0\"\0\r\0\n\0");
  CHECK_IS(take_values(parse_file("little.wcl")), "{\"a\":\"é\"}");
  /* This name is no UTF-8. Only on Unix may a path be any bytes; fopen on Windows reads it as Latin-1. */
  WRITE_FILE("caf\xe9.wcl", "\xfe\xff\0a\0=\0\"\0\xe9\0\"");
#ifdef _WIN32
  CHECK_IS(take_values(parse_file("café.wcl")), "{\"a\":\"é\"}");
#else
  CHECK_IS(take_values(parse_file("caf\xe9.wcl")), "{\"a\":\"é\"}");
#endif
}

static void test_diagnostics(void) {
  WclDocument *document = parse("port = 1\nx = [\"😀\", prot]", "{\"file_name\":\"app.wcl\"}");
  CHECK_HAS(wcl_document_diagnostics(document, NULL),
            "\"file\":\"app.wcl\",\"line\":2,\"column\":11,\"end_line\":2,\"end_column\":15");
  CHECK_HAS(wcl_document_partial_values(document, NULL), "\"port\":1");
  CHECK_HAS(take_errors(document), "\"rendered\":\"error[E040]");
  document = parse("let unused = 1", NULL);
  CHECK_HAS(wcl_document_diagnostics(document, NULL), "{\"severity\":\"warning\",\"code\":\"W002\"");
  CHECK_IS(take_values(document), "{}");
}

static void test_errors_give_no_data(void) {
  WclDocument *document = parse("port = 80\nrequire_auth = tru", NULL);
  CHECK_FAILS(wcl_document_values(document, &error), "document", "E040");
  CHECK_FAILS(wcl_document_blocks(document, &error), "document", "E040");
  CHECK_FAILS(wcl_document_blocks_of_type(document, "a", -1, &error), "document", "E040");
  CHECK_FAILS(wcl_document_query(document, "a", -1, &error), "document", "E040");
  CHECK_FAILS(wcl_document_evaluate(document, "port", -1, &error), "document", "E040");
  CHECK_FAILS(wcl_document_to_yaml(document, &error), "document", "E040");
  CHECK_FAILS(wcl_document_to_toml(document, &error), "document", "E040");
  CHECK_IS(wcl_document_partial_values(document, NULL), "{\"port\":80}");
  wcl_document_free(document);
  char *response = wcl_eval("{\"source\":\"port = 80, require_auth = tru\"}");
  CHECK(strstr(response, "{\"error\":{\"kind\":\"document\"") == response && !strstr(response, "\"values\""));
  CHECK_HAS(response, ",\"partial_values\":{\"port\":80},\"diagnostics\":[{");
}

static void test_blocks_and_queries(void) {
  WclDocument *document = parse(SERVICES, NULL);
  CHECK_HAS(wcl_document_blocks(document, NULL),
            "[{\"kind\":\"service\",\"id\":\"api\",\"attributes\":{\"port\":8080},\"children\":[{\"kind\":\"tls\"");
  CHECK_HAS(wcl_document_blocks(document, NULL), "[{\"name\":\"deprecated\",\"args\":{\"message\":\"old\"}}]");
  CHECK_IS(wcl_document_blocks_of_type(document, "cache", -1, NULL),
           "[{\"kind\":\"cache\",\"id\":null,\"attributes\":{\"size\":1.0},\"children\":[],\"decorators\":[]}]");
  CHECK_FAILS(wcl_document_query(document, "service | |", -1, &error), "invalid", "message");
  char *ports = wcl_document_query(document, "service | .port > 6000 | .port", -1, NULL);
  wcl_document_free(document);
  CHECK_IS(ports, "[8080]");
}

static void test_explain(void) {
  WclDocument *document = parse("let base = 8000\nservice api { port = base + 81 }", NULL);
  CHECK_HAS(wcl_document_explain(document, "service#api.port", -1, NULL), "\"value\":8081");
  CHECK_HAS(wcl_document_explain(document, "service#api.port", -1, NULL), "\"label\":\"base\"");
  CHECK_FAILS(wcl_document_explain(document, "service#web.port", -1, &error), "invalid", "web");
  wcl_document_free(document);
}

static void test_evaluate(void) {
  WclDocument *document = parse("let base = 8000\nservice api { port = base + 81 }", NULL);
  CHECK_IS(wcl_document_evaluate(document, "[base, service.api.port / 2.0]", -1, NULL), "[8000,4040.5]");
  CHECK_IS(wcl_document_evaluate(document, "base + 12", 8, NULL), "8001");
  CHECK_IS(wcl_document_evaluate(document, "null", -1, NULL), "null");
  CHECK_FAILS(wcl_document_evaluate(document, "bass", -1, &error), "invalid", "bass");
  CHECK_FAILS(wcl_document_evaluate(document, "", 0, &error), "invalid", "message");
  CHECK_FAILS(wcl_document_evaluate(document, "\xff", -1, &error), "invalid", "not UTF-8");
  wcl_document_free(document);
}

static void test_yaml_and_toml(void) {
  const char *source = "name = \"a\\0b\"\nnothing = null\ntls { port = 443 }";
  WclDocument *document = parse(source, NULL);
  CHECK_HAS(wcl_document_to_yaml(document, NULL), "b\"\nnothing: null\ntls:\n  port: 443\n");
  CHECK_IS(wcl_document_to_toml(document, NULL), "name = \"a\\u0000b\"\n\n[tls]\nport = 443\n");
  wcl_document_free(document);
  document = parse(source, "{\"deny\":[\"W007\"]}");
  CHECK_FAILS(wcl_document_to_toml(document, &error), "document", "\"code\":\"W007\"");
  wcl_document_free(document);
  document = parse("a = 1\nb = [null]", NULL);
  CHECK_FAILS(wcl_document_to_toml(document, &error), "document", "\"line\":2");
  wcl_document_free(document);
}

/* The working directory, as it stands in JSON. */
static const char *folder_in_json(void) {
  static char folder[4096], escaped[2 * sizeof folder];
  CHECK(getcwd(folder, sizeof folder) != NULL);
  for (char *from = folder, *to = escaped; *from; *to++ = *from++) {
    if (*from == '\\') *to++ = '\\';
  }
  return escaped;
}

static void test_files(void) {
  WRITE_FILE("note.txt", "hello");
  WRITE_FILE("entry.wcl",
             "import \"memory.wcl\"\na = import_raw(\"note.txt\")\nb = import_raw(\"note.txt\") + unknown");
  WclDocument *document = wcl_parse_file("entry.wcl", -1, "{\"files\":{\"memory.wcl\":\"\"}}", NULL, NULL, NULL);
  const char *folder = folder_in_json();
  char *wanted;
  CHECK(asprintf(&wanted, "[\"%s" SLASH "entry.wcl\",\"memory.wcl\",\"%s" SLASH "note.txt\"]", folder, folder) > 0);
  CHECK_IS(wcl_document_files(document, NULL), wanted);
  CHECK_HAS(take_errors(document), "E040");
  free(wanted);
  document = parse("a = 1", NULL);
  CHECK_IS(wcl_document_files(document, NULL), "[]");
  wcl_document_free(document);
}

static void test_locate(void) {
  WclDocument *document = parse("a = 1\nserver web {\n  ports = [80,\n    443]\n}", "{\"file_name\":\"app.wcl\"}");
  CHECK_IS(wcl_document_locate(document, "[\"server\",\"web\",\"ports\",1]", NULL),
           "{\"file\":\"app.wcl\",\"line\":4,\"column\":5}");
  CHECK_HAS(wcl_document_locate(document, "[\"server\",\"web\",\"absent\",7]", NULL), "\"line\":2");
  const char *bad[] = {"", "[", "{}", "\"a\"", "[null]", "[-1]", "[1.5]", "[[]]"};
  for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
    CHECK_FAILS(wcl_document_locate(document, bad[i], &error), "invalid", "path");
  }
  wcl_document_free(document);
  document = parse("@sensitive\nkey = \"hunter2\"\nport = 80", NULL);
  CHECK_HAS(wcl_document_locate(document, "[\"key\"]", NULL), ",\"sensitive\":true}");
  CHECK_HAS(wcl_document_locate(document, "[\"port\"]", NULL), "\"column\":8}");
  wcl_document_free(document);
  document = parse("a = ]", NULL);
  CHECK_IS(wcl_document_locate(document, "[\"a\"]", NULL), "null");
  wcl_document_free(document);
}

static void test_format(void) {
  size_t length = 0;
  char *formatted = wcl_format("a=\"x\0y\"", 7, &length, NULL);
  CHECK(formatted && length == 10 && memcmp(formatted, "a = \"x\0y\"\n", 11) == 0);
  wcl_string_free(formatted);
  CHECK_FAILS(wcl_format("a = ", -1, NULL, &error), "document", "\"diagnostics\":[{\"severity\":\"error\"");
  CHECK_FAILS(wcl_format("\xff", -1, NULL, &error), "invalid", "not UTF-8");
}

static void *read_and_parse(void *shared) {
  for (int round = 0, calls = 0; round < 20; round++) {
    CHECK_IS(wcl_document_query(shared, "service | .port", -1, NULL), "[8080,5432]");
    CHECK_HAS(wcl_document_values(shared, NULL), "\"db\":{\"port\":5432}");
    CHECK_IS(take_values(parse_with_functions("a = echo(1)", &calls)), "{\"a\":[1]}");
    CHECK(calls == round + 1);
  }
  return NULL;
}

static void test_threads(void) {
  WclDocument *shared = parse(SERVICES, NULL);
  pthread_t threads[8];
  for (int i = 0; i < 8; i++) CHECK(pthread_create(&threads[i], NULL, read_and_parse, shared) == 0);
  for (int i = 0; i < 8; i++) CHECK(pthread_join(threads[i], NULL) == 0);
  wcl_document_free(shared);
}

int main(void) {
  test_versions();
  test_eval();
  test_variables();
  test_options();
  test_lengths();
  test_null();
  test_functions();
  test_imports();
  test_encodings();
  test_diagnostics();
  test_errors_give_no_data();
  test_blocks_and_queries();
  test_threads();
  test_format();
  test_explain();
  test_evaluate();
  test_yaml_and_toml();
  test_files();
  test_locate();
  puts("api: passed");
}
