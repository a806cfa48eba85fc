/*
 * WCL, a typed, block-structured configuration language.
 *
 * Text.    Input is UTF-8 and is never kept. A `_json` parameter ends with a NUL. Any other text comes with its length
 *          in bytes, and so may hold NUL; the length -1 means that it ends with one.
 * Results. Free each `char *` with wcl_string_free, and each document or program with its own function, once.
 * JSON.    Keys are in source order, ints are exact to 64 bits, a float always has a `.` or an exponent, and infinity
 *          is 1e999, in both directions.
 * Errors.  A call that fails returns NULL. Unless `error` is NULL, `*error` is set to NULL on success, and on failure to
 *          the JSON object {kind, message, diagnostics}. The kind is "invalid" (an argument, option, variable or query),
 *          "not_found", "permission_denied", "io", "document" (see its diagnostics), "cancelled" or "internal".
 * Safety.  A pointer must be NULL or valid; a NULL where one is needed is an "invalid" error. There is no global state,
 *          and any thread may call any function. If it has less than 768 KiB of stack left, it waits while a temporary
 *          thread does the work; callbacks still arrive on the calling thread.
 */

#ifndef WCL_H
#define WCL_H

/* Written by cbindgen from core/c. Update it with `make -C bindings/c header`. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * Changes only when a program built against an older header would break.
 */
#define WCL_ABI_VERSION 1

/**
 * Stops the calls that were given it. Any number of threads and calls may use one at once.
 */
typedef struct WclCancelToken WclCancelToken;

/**
 * An evaluated document. It never changes, and any number of threads may read it at once.
 *
 * If it has errors, the calls for its values, blocks, queries, expressions, YAML and TOML fail as "document".
 */
typedef struct WclDocument WclDocument;

/**
 * A compiled document. It never changes, and any number of threads may run it at once.
 */
typedef struct WclProgram WclProgram;

/**
 * Where a callback puts its answer. It is valid until the callback returns; the last answer given counts.
 */
typedef struct WclReply WclReply;

/**
 * Runs the host function `name` on the JSON array `arguments_json`, and answers with `wcl_reply_value` or
 * `wcl_reply_error`. No answer is an error.
 *
 * It is called on the thread of the call that was given it, only until that call returns, and may call this library again, up to 8
 * callbacks deep. It must return: no exception or `longjmp` may leave it. Its strings are lent for the call.
 */
typedef void (*WclCallback)(void *context, const char *name, const char *arguments_json, struct WclReply *reply);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The `WCL_ABI_VERSION` that the library was built with.
 */
uint32_t wcl_abi_version(void);

/**
 * The library's version, such as "1.2.3". It is static: do not free it.
 */
const char *wcl_version(void);

/**
 * The canonical form of `source`, as plain text. A text with syntax errors fails with the kind "document".
 *
 * The result ends with a NUL, but holds others where `source` does: its length goes to `formatted_length`, unless that
 * is NULL.
 */
char *wcl_format(const char *source, ptrdiff_t source_length, size_t *formatted_length, char **error);

/**
 * A formatted document that evaluates to the object `value_json`, as plain text.
 */
char *wcl_dumps(const char *value_json, char **error);

/**
 * The bytes in a string that this library returned, without the final NUL. Plain text may hold others. It is 0 for NULL.
 */
size_t wcl_string_length(const char *string);

/**
 * Frees a string that this library returned, as a result or as an error. NULL is ignored.
 */
void wcl_string_free(char *string);

/**
 * Answers a call with a value. The text is copied.
 */
void wcl_reply_value(struct WclReply *reply, const char *value_json);

/**
 * Fails a call, which gives the diagnostic E056 with this message. The text is copied.
 */
void wcl_reply_error(struct WclReply *reply, const char *message, ptrdiff_t message_length);

/**
 * As `wcl_reply_error`. The diagnostic has `failure` as its "host_failure", by which the caller can find its own error.
 */
void wcl_reply_failure(struct WclReply *reply, const char *message, ptrdiff_t message_length, uint32_t failure);

/**
 * A token that is not cancelled. It is never NULL; free it with `wcl_cancel_token_free`.
 */
struct WclCancelToken *wcl_cancel_token_new(void);

/**
 * Stops the calls that run with this token, and any that start with it later.
 *
 * It does not wait for them, and is safe in a signal handler. NULL is ignored.
 */
void wcl_cancel_token_cancel(const struct WclCancelToken *token);

/**
 * Frees a token, which no thread may then use. Documents that were parsed with it stay valid. NULL is ignored.
 */
void wcl_cancel_token_free(struct WclCancelToken *token);

/**
 * Runs the operation of this name, and fails with the kind "cancelled" once `token` is cancelled.
 *
 * The manual lists the operations. Most have a function `wcl_document_NAME` below, which describes the result.
 * "to_json" gives the same text as "values", and unlike that can be stopped midway.
 *
 * `arguments_json` is an array, such as `["service | .port"]` for "query". It and `token` may be NULL.
 */
char *wcl_document_call(const struct WclDocument *document,
                        const char *operation,
                        ptrdiff_t operation_length,
                        const char *arguments_json,
                        const struct WclCancelToken *token,
                        char **error);

/**
 * As `wcl_document_call`. In "call" and "evaluate_with", `callback` answers the functions that the document was given.
 */
char *wcl_document_call_with(const struct WclDocument *document,
                             const char *operation,
                             ptrdiff_t operation_length,
                             const char *arguments_json,
                             WclCallback callback,
                             void *context,
                             const struct WclCancelToken *token,
                             char **error);

/**
 * Calls the function in an `export let` with the array `arguments_json`, and gives its result as JSON.
 *
 * It is the operation "call". Faults of the call fail as "document". `callback` and `token` may be NULL.
 */
char *wcl_document_call_function(const struct WclDocument *document,
                                 const char *name,
                                 ptrdiff_t name_length,
                                 const char *arguments_json,
                                 WclCallback callback,
                                 void *context,
                                 const struct WclCancelToken *token,
                                 char **error);

/**
 * What differs between the values of two documents, and why: JSON `{changes, rendered}`. Secrets are masked.
 */
char *wcl_document_diff(const struct WclDocument *before, const struct WclDocument *after, char **error);

/**
 * Frees a document, which no thread may then use. Strings read from it stay valid. NULL is ignored.
 */
void wcl_document_free(struct WclDocument *document);

/**
 * Whether any diagnostic is an error. It is true for NULL, which is what a failed parse gives.
 */
bool wcl_document_has_errors(const struct WclDocument *document);

/**
 * The output tree, a JSON object.
 */
char *wcl_document_values(const struct WclDocument *document, char **error);

/**
 * Whatever did evaluate, a JSON object, also with errors. Any key may be missing, and any value may break its schema.
 */
char *wcl_document_partial_values(const struct WclDocument *document, char **error);

/**
 * The errors and warnings, a JSON array in phase order and then source order.
 */
char *wcl_document_diagnostics(const struct WclDocument *document, char **error);

/**
 * The diagnostics that are errors, a JSON array.
 */
char *wcl_document_errors(const struct WclDocument *document, char **error);

/**
 * The top-level blocks, a JSON array of `{kind, id, attributes, children, decorators: [{name, args}]}`.
 */
char *wcl_document_blocks(const struct WclDocument *document, char **error);

/**
 * As `wcl_document_blocks`, for the blocks of one kind.
 */
char *wcl_document_blocks_of_type(const struct WclDocument *document,
                                  const char *kind,
                                  ptrdiff_t kind_length,
                                  char **error);

/**
 * Runs a pipeline such as `service | .port > 1024 | .host`, and gives a JSON array. A bad one fails as "invalid".
 */
char *wcl_document_query(const struct WclDocument *document,
                         const char *pipeline,
                         ptrdiff_t pipeline_length,
                         char **error);

/**
 * Where the value at a path such as `service#api.port` came from. A bad path fails as "invalid".
 *
 * It is a JSON tree of `{kind, label, expression, file, line, column, value, sensitive, children}`, whose root also
 * has `rendered`, the tree as text.
 */
char *wcl_document_explain(const struct WclDocument *document, const char *path, ptrdiff_t path_length, char **error);

/**
 * The value of an expression such as `service.web.port + 1`, as JSON. A bad one fails as "invalid".
 */
char *wcl_document_evaluate(const struct WclDocument *document,
                            const char *expression,
                            ptrdiff_t expression_length,
                            char **error);

/**
 * The output tree as YAML text.
 */
char *wcl_document_to_yaml(const struct WclDocument *document, char **error);

/**
 * The output tree as TOML text, without the entries that are null.
 *
 * It fails as "document" for a null in a list, and for any null if the options "strict" or "deny" cover W007.
 */
char *wcl_document_to_toml(const struct WclDocument *document, char **error);

/**
 * The files that were read, a JSON array of paths with the entry first.
 *
 * A file on disk has an absolute path, and one from the option "files" has its path relative to the root. In a path
 * that is not UTF-8, U+FFFD stands for the other bytes.
 */
char *wcl_document_files(const struct WclDocument *document, char **error);

/**
 * Where the value at a path such as `["service", "web", "ports", 0]` was made, as JSON `{file, line, column}`.
 *
 * It is for citing a value that does not fit the caller's type. A path is followed as far as it leads. The result is
 * the JSON `null` if the document was not evaluated. It also has `"sensitive": true` if the value is or holds a
 * secret, which your message must then not show.
 */
char *wcl_document_locate(const struct WclDocument *document, const char *path_json, char **error);

/**
 * About how many bytes the document holds, for a garbage collector that cannot see them. It is 0 for NULL.
 *
 * It grows with the first call for blocks, a query, an expression or an explanation.
 */
size_t wcl_document_memory(const struct WclDocument *document);

/**
 * Reads, parses and compiles `source` and its imports. Faults in their text fail as "document".
 *
 * The options are those of `wcl_parse`, and hold for every run. They and `token` may be NULL.
 */
struct WclProgram *wcl_compile(const char *source,
                               ptrdiff_t source_length,
                               const char *options_json,
                               const struct WclCancelToken *token,
                               char **error);

/**
 * As `wcl_compile`, for the file at `path`.
 */
struct WclProgram *wcl_compile_file(const char *path,
                                    ptrdiff_t path_length,
                                    const char *options_json,
                                    const struct WclCancelToken *token,
                                    char **error);

/**
 * Evaluates a program, as `wcl_parse_cancellable` does a text. The document may outlive the program.
 *
 * `variables_json` is an object or NULL. Its entries win over the option "variables".
 */
struct WclDocument *wcl_program_run(const struct WclProgram *program,
                                    const char *variables_json,
                                    WclCallback callback,
                                    void *context,
                                    const struct WclCancelToken *token,
                                    char **error);

/**
 * As `wcl_document_call_with`, for the operations of a program: "inputs", "edit" and "has_changed".
 */
char *wcl_program_call(const struct WclProgram *program,
                       const char *operation,
                       ptrdiff_t operation_length,
                       const char *arguments_json,
                       WclCallback callback,
                       void *context,
                       const struct WclCancelToken *token,
                       char **error);

/**
 * About how many bytes the program holds. It is 0 for NULL.
 */
size_t wcl_program_memory(const struct WclProgram *program);

/**
 * Frees a program, which no thread may then use. NULL is ignored.
 */
void wcl_program_free(struct WclProgram *program);

/**
 * Evaluates a document in one call, without host functions.
 *
 * The request is `{"source": text, "options": {...}}` or `{"path": file, "options": {...}}`; the options may be left
 * out. The result is `{"values": {...}, "diagnostics": [...]}` or `{"error": error object}`, and never NULL.
 *
 * A document with errors gives an error of the kind "document", with "diagnostics" and "partial_values" beside it.
 */
char *wcl_eval(const char *request_json);

/**
 * Evaluates `source`. Its faults are the document's diagnostics; the call fails only for a bad argument.
 *
 * `options_json` is an object or NULL. Its entry "functions" lists the names that `callback` answers to; without it,
 * `callback` may be NULL. `context` is only passed on to `callback`.
 */
struct WclDocument *wcl_parse(const char *source,
                              ptrdiff_t source_length,
                              const char *options_json,
                              WclCallback callback,
                              void *context,
                              char **error);

/**
 * As `wcl_parse`, for the file at `path`. It also fails if that file cannot be read.
 */
struct WclDocument *wcl_parse_file(const char *path,
                                   ptrdiff_t path_length,
                                   const char *options_json,
                                   WclCallback callback,
                                   void *context,
                                   char **error);

/**
 * As `wcl_parse`, but fails with the kind "cancelled" once `token` is cancelled. `token` may be NULL.
 */
struct WclDocument *wcl_parse_cancellable(const char *source,
                                          ptrdiff_t source_length,
                                          const char *options_json,
                                          WclCallback callback,
                                          void *context,
                                          const struct WclCancelToken *token,
                                          char **error);

/**
 * As `wcl_parse_file`, but fails with the kind "cancelled" once `token` is cancelled. `token` may be NULL.
 */
struct WclDocument *wcl_parse_file_cancellable(const char *path,
                                               ptrdiff_t path_length,
                                               const char *options_json,
                                               WclCallback callback,
                                               void *context,
                                               const struct WclCancelToken *token,
                                               char **error);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* WCL_H */
