package wcl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Pointer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * The result of an evaluation. It never changes, and threads may share it. Each part is built when
 * it is read, and stays valid after {@link #close}.
 *
 * <p>If it has errors, every call for data but {@link #partialValues} and {@link #explain} throws
 * {@link WclException}.
 *
 * <p>Interrupting the thread stops a function's call, a call for blocks, a query, an expression, an
 * explanation or a text, which then throws {@link java.util.concurrent.CancellationException}.
 */
public final class Document implements AutoCloseable {
  private final Handle handle;
  private final boolean hasErrors;
  private final Map<String, HostFunction> functions;

  /** What the host functions threw while it was evaluated. */
  private final List<Exception> failures;

  private volatile Map<String, Object> values;
  private volatile boolean isShared;
  private volatile boolean wasCalled;

  Document(Pointer document, Map<String, HostFunction> functions, List<Exception> failures) {
    hasErrors = Abi.wcl_document_has_errors(document) != 0;
    handle = Handle.ofDocument(document);
    this.functions = functions;
    this.failures = failures;
  }

  /** Returns whether any diagnostic is an error. */
  public boolean hasErrors() {
    return hasErrors;
  }

  /** Returns the errors and warnings, in phase order and then source order. */
  public List<Diagnostic> diagnostics() {
    return Shapes.diagnostics(read("diagnostics"));
  }

  /** Returns the diagnostics that are errors. */
  public List<Diagnostic> errors() {
    return Shapes.diagnostics(read("errors"));
  }

  /** Returns the output tree, with keys in source order. */
  public Map<String, Object> values() {
    if (values == null) {
      values = Fields.asMap(read("values"));
    }
    return handle.whileOpen(document -> values);
  }

  /**
   * Returns whatever did evaluate, also with errors. Any key may be missing, and any value may
   * break its schema.
   */
  public Map<String, Object> partialValues() {
    return Fields.asMap(read("partial_values"));
  }

  /** Returns the output tree with the text {@code <sensitive>} in place of each secret. */
  public Map<String, Object> maskedValues() {
    return Fields.asMap(ask("masked_values"));
  }

  /**
   * Returns the output tree as a record of yours. A component {@code maxSize} takes the key {@code
   * max_size}, or that of its {@link Key}; other keys are ignored. Only an {@code Optional} or an
   * {@code Object} may be missing or null.
   *
   * @throws DecodeException if a value does not fit, or a constructor refuses it
   * @throws WclException if the document has errors
   * @throws IllegalArgumentException if a component has a type that no value can take
   */
  public <T extends Record> T decode(Class<T> type) {
    return new Decoder(path -> locate(path.toArray())).decode(values(), type);
  }

  /** Returns the top-level blocks, in document order. */
  public List<Block> blocks() {
    return Shapes.blocks(ask("blocks"));
  }

  /** Returns the top-level blocks of one kind. */
  public List<Block> blocksOfType(String kind) {
    return Shapes.blocks(ask("blocks_of_type", kind));
  }

  /**
   * Runs a pipeline such as {@code service | .port > 1024 | .host}.
   *
   * @throws IllegalArgumentException if it is not valid, or runs into a limit
   */
  public List<Object> query(String pipeline) {
    return Fields.asList(ask("query", pipeline));
  }

  /**
   * Returns the value of an expression at the document's top level.
   *
   * @throws IllegalArgumentException if it is not valid, or runs into a limit
   */
  public Object evaluate(String expression) {
    return evaluate(expression, Map.of());
  }

  /**
   * Returns the value of an expression in which each variable is a name. Variables are never read
   * as WCL.
   *
   * @param variables a map, record or bean
   * @throws IllegalArgumentException if it is not valid or fails. The cause is then a {@link
   *     WclException} with the diagnostics.
   */
  public Object evaluate(String expression, Object variables) {
    requireNoErrors();
    byte[] name = "evaluate_with".getBytes(UTF_8);
    byte[] json = encode(expression, variables);
    try {
      return withFunctions(
          document ->
              (callback, token, error) ->
                  Abi.wcl_document_call_with(
                      document, name, name.length, json, callback, null, token, error));
    } catch (WclException fault) {
      throw fault.diagnostics().isEmpty()
          ? fault
          : new IllegalArgumentException(fault.getMessage(), fault);
    }
  }

  /**
   * Calls the lambda in an {@code export let}. An argument is anything that {@link
   * ParseOptions.Builder#variable} takes, and is never read as WCL.
   *
   * @throws IllegalArgumentException if there is no such lambda, or an argument is no WCL value
   * @throws WclException if the call fails, or runs into a limit
   */
  public Object call(String function, Object... arguments) {
    requireNoErrors();
    byte[] name = Utf8.encode(function, "the name");
    // Java passes a lone `null` as the array itself.
    byte[] json = encode(arguments == null ? new Object[1] : arguments);
    return withFunctions(
        document ->
            (callback, token, error) ->
                Abi.wcl_document_call_function(
                    document, name, name.length, json, callback, null, token, error));
  }

  /**
   * As {@link #call}, with the result as a record or any other class that a component can have.
   *
   * @throws DecodeException if the result does not fit
   */
  public <T> T callAs(Class<T> type, String function, Object... arguments) {
    return new Decoder(path -> Optional.empty()).decode(call(function, arguments), type);
  }

  /**
   * Returns where the value at a path of keys and indexes was made, following the path as far as it
   * leads. It is empty if the document was not evaluated.
   */
  public Optional<Location> locate(Object... path) {
    return Shapes.location(
        JsonReader.read(operate("locate", encode(Arrays.asList(path)), null, true)));
  }

  /** Returns whether a file that it read has changed, or one that it sought has appeared. */
  public boolean hasChanged() {
    return (Boolean) read("has_changed");
  }

  /**
   * Tells where the value at a path such as {@code service#api.port} came from.
   *
   * @throws IllegalArgumentException if the document has no such path
   */
  public Explanation explain(String path) {
    return Shapes.explanation(ask("explain", path));
  }

  /**
   * Returns every file that was read, the entry first, even if there are errors. Files on disk are
   * absolute, and those of {@link ParseOptions.Builder#files} are relative to the root.
   */
  public List<Path> files() {
    return Fields.asList(read("files")).stream().map(name -> Path.of((String) name)).toList();
  }

  /** Returns the output tree as compact JSON. Infinity is written {@code 1e999}. */
  public String toJson() {
    return write("to_json");
  }

  /** Returns the output tree as YAML. */
  public String toYaml() {
    return write("to_yaml");
  }

  /**
   * Returns the output tree as TOML, which has no null, so such entries are left out.
   *
   * @throws WclException for a null in a list, or for any null if the options deny W007
   */
  public String toToml() {
    return write("to_toml");
  }

  /**
   * Returns the value at a path of keys and indexes, or without one the output tree, in a format of
   * {@code wcl eval}, such as "xml" or "env".
   *
   * @throws IllegalArgumentException if there is no such format or path
   * @throws WclException if the format cannot hold the value
   */
  public String toFormat(String format, Object... path) {
    byte[] json = encode(format, Arrays.asList(path));
    return InterruptHook.during(token -> operate("to_format", json, token, true));
  }

  /**
   * Frees the native document, once calls in progress on other threads have ended. Reading it then
   * throws {@link IllegalStateException}.
   */
  @Override
  public void close() {
    if (!isShared) {
      handle.close();
    }
  }

  /** Leaves it to the collector, as no one user can know when the others are done. */
  void share() {
    isShared = true;
  }

  /** Throws its errors, or logs its warnings. */
  Document loaded() {
    try {
      requireNoErrors();
    } catch (WclException errors) {
      close();
      throw errors;
    }
    diagnostics().forEach(Log::warning);
    return this;
  }

  Diff diffTo(Document newer) {
    requireNoErrors();
    newer.requireNoErrors();
    Pointer json =
        handle.whileOpen(
            before ->
                newer.handle.whileOpen(
                    after -> Results.check(error -> Abi.wcl_document_diff(before, after, error))));
    return Shapes.diff(JsonReader.read(Results.take(json)));
  }

  /** Fails as any call for data does, with the causes that only this document knows. */
  private void requireNoErrors() {
    if (hasErrors) {
      read("values");
    }
  }

  private Object withFunctions(Function<Pointer, Evaluation.Call> call) {
    return JsonReader.read(
        handle.whileOpen(
            document -> {
              String result = new Evaluation(functions).text(call.apply(document));
              // Measuring takes locks, and it is the first call that builds what later ones use.
              if (!wasCalled) {
                wasCalled = true;
                handle.measure();
              }
              return result;
            }));
  }

  /** For an operation that only looks at what the document holds. */
  private Object read(String operation) {
    return JsonReader.read(operate(operation, null, null, false));
  }

  private String write(String operation) {
    return InterruptHook.during(token -> operate(operation, null, token, false));
  }

  /** For an operation that makes the native document build and keep more. */
  private Object ask(String operation, Object... arguments) {
    byte[] json = encode(arguments);
    return JsonReader.read(InterruptHook.during(token -> operate(operation, json, token, true)));
  }

  private static byte[] encode(Object... arguments) {
    return JsonWriter.writeCString(Arrays.asList(arguments), "the argument");
  }

  private String operate(String operation, byte[] arguments, Pointer token, boolean mayGrow) {
    byte[] name = operation.getBytes(UTF_8);
    return handle.whileOpen(
        document ->
            Results.take(
                Results.check(
                    error -> {
                      Pointer result =
                          Abi.wcl_document_call(
                              document, name, name.length, arguments, token, error);
                      // Measuring waits for other threads' queries, which an interrupted one must
                      // not.
                      if (mayGrow && !Thread.currentThread().isInterrupted()) {
                        handle.measure();
                      }
                      return result;
                    },
                    failures)));
  }
}
