// What the package does on the C side, so that each of its calls crosses over only once.

#include <string.h>
#include <wcl.h>

extern void wclGoCall(uintptr_t relay, char *name, char *arguments, WclReply *reply);

static inline void call_go(void *context, const char *name, const char *arguments, WclReply *reply) {
	wclGoCall((uintptr_t)context, (char *)name, (char *)arguments, reply);
}

// In all of these, `relay` is a cgo.Handle: a number, which only C may turn into a pointer.

static inline WclDocument *parse(bool is_file, const char *entry, ptrdiff_t length, const char *options, uintptr_t relay,
                                 const WclCancelToken *token, char **error) {
	return (is_file ? wcl_parse_file_cancellable : wcl_parse_cancellable)(entry, length, options, call_go, (void *)relay,
	                                                                      token, error);
}

static inline WclDocument *run(const WclProgram *program, const char *variables, uintptr_t relay,
                               const WclCancelToken *token, char **error) {
	return wcl_program_run(program, variables, relay ? call_go : NULL, (void *)relay, token, error);
}

// A result, or an error object. `text` is NULL if it is in the caller's buffer.
typedef struct {
	char *text;
	size_t length;
	bool failed;
} Outcome;

// Asks the program, or else the document. `buffer` holds the arguments, and then the outcome if that fits.
static inline Outcome ask(const WclProgram *program, const WclDocument *document, bool is_function, const char *name,
                          ptrdiff_t length, char *buffer, size_t capacity, uintptr_t relay, const WclCancelToken *token) {
	WclCallback callback = relay ? call_go : NULL;
	char *error = NULL;
	char *result = program ? wcl_program_call(program, name, length, buffer, callback, (void *)relay, token, &error)
	                       : (is_function ? wcl_document_call_function : wcl_document_call_with)(
	                             document, name, length, buffer, callback, (void *)relay, token, &error);
	Outcome outcome = {result ? result : error, 0, !result};
	outcome.length = wcl_string_length(outcome.text);
	if (outcome.length <= capacity) {
		memcpy(buffer, outcome.text, outcome.length);
		wcl_string_free(outcome.text);
		outcome.text = NULL;
	}
	return outcome;
}
