/* Cancelling and timeouts. It writes a file in the working directory, and is meant to run under valgrind. */
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

#include "check.h"

/* It takes little memory, and with no limit on steps would run for years. */
#define SPIN "let n = range(0, 1000)\nlet spin = f => count(n, a => count(n, b => f(a + b) < 0) < 0)\n"
#define ENDLESS_EXPRESSION "spin(x => spin(y => spin(z => x + y + z)))"
#define ENDLESS SPIN "a = " ENDLESS_EXPRESSION
#define UNLIMITED "\"max_steps\":9223372036854775807"

static WclCancelToken *token;
static sem_t has_started;

static void report_start(void *context, const char *name, const char *arguments, WclReply *reply) {
  CHECK(sem_post(&has_started) == 0);
  echo(context, name, arguments, reply);
}

static void *parse_until_cancelled(void *unused) {
  const char *options = "{\"functions\":[\"started\"]," UNLIMITED "}";
  CHECK_FAILS(wcl_parse_cancellable("first = started()\n" ENDLESS, -1, options, report_start, NULL, token, &error),
              "cancelled", "message");
  return unused;
}

static void *parse_on_small_stack(void *unused) {
  run_on_stack(64, parse_until_cancelled, NULL);
  return unused;
}

static void test_one_token_stops_two_threads(void) {
  token = wcl_cancel_token_new();
  pthread_t large, small;
  CHECK(sem_init(&has_started, 0, 0) == 0);
  CHECK(pthread_create(&large, NULL, parse_until_cancelled, NULL) == 0);
  CHECK(pthread_create(&small, NULL, parse_on_small_stack, NULL) == 0);
  CHECK(sem_wait(&has_started) == 0 && sem_wait(&has_started) == 0);
  wcl_cancel_token_cancel(token);
  CHECK(pthread_join(large, NULL) == 0 && pthread_join(small, NULL) == 0);
  wcl_cancel_token_free(token);
}

static void cancel_on_signal(int number) {
  (void)number;
  wcl_cancel_token_cancel(token);
}

#ifdef _WIN32
/* Windows has no timer that signals, and runs the handler of Ctrl-C on another thread. */
static void *interrupt(void *unused) {
  usleep(50000);
  raise(SIGINT);
  return unused;
}

static void signal_soon(void) {
  pthread_t thread;
  CHECK(signal(SIGINT, cancel_on_signal) != SIG_ERR && pthread_create(&thread, NULL, interrupt, NULL) == 0);
}
#else
static void signal_soon(void) {
  CHECK(signal(SIGALRM, cancel_on_signal) != SIG_ERR);
  CHECK(setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 50000}, NULL) == 0);
}
#endif

static void test_signal_handler(void) {
  token = wcl_cancel_token_new();
  WRITE_FILE("endless.wcl", ENDLESS);
  signal_soon();
  CHECK_FAILS(wcl_parse_file_cancellable("endless.wcl", -1, "{" UNLIMITED "}", NULL, NULL, token, &error), "cancelled",
              "message");
  wcl_cancel_token_free(token);
}

static void must_not_be_called(void *context, const char *name, const char *arguments, WclReply *reply) {
  (void)context, (void)arguments, (void)reply;
  check_at(__FILE__, __LINE__, false, "no call", name);
}

static void test_before_the_call(void) {
  token = wcl_cancel_token_new();
  wcl_cancel_token_cancel(token);
  wcl_cancel_token_cancel(token);
  CHECK_FAILS(wcl_parse_cancellable("", 0, NULL, NULL, NULL, token, &error), "cancelled", "message");
  CHECK(wcl_parse_cancellable("a = f()", -1, "{\"functions\":[\"f\"]}", must_not_be_called, NULL, token, NULL) == NULL);
  wcl_cancel_token_free(token);
}

static void test_a_document_outlives_its_token(void) {
  token = wcl_cancel_token_new();
  WclDocument *document = wcl_parse_cancellable("a = 1", -1, NULL, NULL, NULL, token, NULL);
  wcl_cancel_token_cancel(token);
  wcl_cancel_token_free(token);
  CHECK_IS(wcl_document_evaluate(document, "count(range(0, 100000), n => n < a)", -1, NULL), "1");
  wcl_document_free(document);
}

static void test_null(void) {
  wcl_cancel_token_cancel(NULL);
  wcl_cancel_token_free(NULL);
  CHECK_IS(take_values(wcl_parse_cancellable("a = 1", -1, NULL, NULL, NULL, NULL, NULL)), "{\"a\":1}");
  CHECK_FAILS(wcl_parse_cancellable(NULL, -1, NULL, NULL, NULL, NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_parse_file_cancellable(NULL, -1, NULL, NULL, NULL, NULL, &error), "invalid", "NULL");
  CHECK_FAILS(wcl_parse_file_cancellable("absent.wcl", -1, NULL, NULL, NULL, NULL, &error), "not_found", "absent.wcl");
}

static void test_timeout(void) {
  CHECK_HAS(take_errors(parse(ENDLESS, "{\"timeout_ms\":20," UNLIMITED "}")), "E112");
  CHECK_HAS(take_errors(parse("a = 1", "{\"timeout_ms\":0}")), "E112");
  CHECK_HAS(wcl_eval("{\"source\":\"a = 1\",\"options\":{\"timeout_ms\":0}}"), "E112");
  CHECK_IS(take_values(parse("a = 1", "{\"timeout_ms\":9223372036854775807}")), "{\"a\":1}");
  CHECK_FAILS(wcl_parse("", 0, "{\"timeout_ms\":-1}", NULL, NULL, &error), "invalid", "timeout_ms");

  /* The parse has to fit too, so on a slow machine it gets more time. */
  WclDocument *document = NULL;
  for (int milliseconds = 100; wcl_document_has_errors(document); milliseconds *= 2) {
    char options[100];
    CHECK(milliseconds < 100000);
    snprintf(options, sizeof options, "{\"timeout_ms\":%d," UNLIMITED "}", milliseconds);
    wcl_document_free(document);
    document = parse(SPIN, options);
  }
  CHECK_FAILS(wcl_document_evaluate(document, ENDLESS_EXPRESSION, -1, &error), "invalid", "timeout_ms");
  wcl_document_free(document);
}

static void *evaluate_until_cancelled(void *document) {
  CHECK(sem_post(&has_started) == 0);
  CHECK_FAILS(wcl_document_call(document, "evaluate", -1, "[\"" ENDLESS_EXPRESSION "\"]", token, &error), "cancelled",
              "message");
  return NULL;
}

static void test_a_token_stops_a_call_and_no_later_one(void) {
  WclDocument *document = parse(SPIN, "{" UNLIMITED "}");
  token = wcl_cancel_token_new();
  pthread_t thread;
  CHECK(sem_init(&has_started, 0, 0) == 0 && pthread_create(&thread, NULL, evaluate_until_cancelled, document) == 0);
  CHECK(sem_wait(&has_started) == 0 && usleep(50000) == 0);
  wcl_cancel_token_cancel(token);
  CHECK(pthread_join(thread, NULL) == 0);
  wcl_cancel_token_free(token);
  CHECK_IS(wcl_document_call(document, "evaluate", -1, "[\"len(n)\"]", NULL, NULL), "1000");
  CHECK_IS(wcl_document_call(document, "values", -1, NULL, NULL, NULL), "{}");
  CHECK_FAILS(wcl_document_call(document, "valve", -1, NULL, NULL, &error), "invalid", "unknown operation `valve`");
  CHECK_FAILS(wcl_document_call(document, NULL, -1, NULL, NULL, &error), "invalid", "the operation is NULL");
  CHECK_FAILS(wcl_document_call(document, "query", -1, "{}", NULL, &error), "invalid", "must be an array");
  wcl_document_free(document);
}

int main(void) {
  test_a_token_stops_a_call_and_no_later_one();
  test_one_token_stops_two_threads();
  test_signal_handler();
  test_before_the_call();
  test_a_document_outlives_its_token();
  test_null();
  test_timeout();
  puts("cancel: passed");
}
