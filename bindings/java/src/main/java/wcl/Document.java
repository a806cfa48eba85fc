package wcl;

import com.sun.jna.Pointer;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * The result of an evaluation. It never changes, and threads may share it. Each part is built when
 * it is read, and stays valid after {@link #close}.
 */
public final class Document implements AutoCloseable {
  private interface Part {
    Pointer read(Pointer document, long[] error);
  }

  private interface Lookup {
    Pointer read(Pointer document, byte[] text, long length, long[] error);
  }

  private static final Cleaner CLEANER = Cleaner.create();

  private final DocumentHandle handle;
  private final Cleaner.Cleanable cleanable;
  private final boolean hasErrors;
  private volatile Map<String, Object> values;

  Document(Pointer document) {
    hasErrors = Abi.wcl_document_has_errors(document) != 0;
    handle = new DocumentHandle(document);
    handle.measure();
    cleanable = CLEANER.register(this, handle::abandon);
  }

  /** Returns whether any diagnostic is an error. */
  public boolean hasErrors() {
    return hasErrors;
  }

  /** Returns the errors and warnings, in phase order and then source order. */
  public List<Diagnostic> diagnostics() {
    return Shapes.diagnostics(json(Abi::wcl_document_diagnostics));
  }

  /** Returns the diagnostics that are errors. */
  public List<Diagnostic> errors() {
    return Shapes.diagnostics(json(Abi::wcl_document_errors));
  }

  /** Returns the output tree, with keys in source order; with errors, whatever did evaluate. */
  public Map<String, Object> values() {
    if (values == null) {
      values = Fields.asMap(json(Abi::wcl_document_values));
    }
    return whileOpen(document -> values);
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
    if (hasErrors) {
      List<Diagnostic> errors = errors();
      String others = errors.size() > 1 ? "\n\nand " + (errors.size() - 1) + " more" : "";
      throw new WclException(errors.get(0) + others, errors);
    }
    return new Decoder(this::locate).decode(values(), type);
  }

  /** Returns the top-level blocks, in document order. */
  public List<Block> blocks() {
    return Shapes.blocks(json(growing(Abi::wcl_document_blocks)));
  }

  /** Returns the top-level blocks of one kind. */
  public List<Block> blocksOfType(String kind) {
    return Shapes.blocks(lookUp(Abi::wcl_document_blocks_of_type, kind, "the kind"));
  }

  /**
   * Runs a pipeline such as {@code service | .port > 1024 | .host}.
   *
   * @throws IllegalArgumentException if it is not valid, or runs into a limit
   */
  public List<Object> query(String pipeline) {
    return Fields.asList(lookUp(Abi::wcl_document_query, pipeline, "the query"));
  }

  /**
   * Returns the value of an expression at the document's top level.
   *
   * @throws IllegalArgumentException if it is not valid, or runs into a limit
   */
  public Object evaluate(String expression) {
    return lookUp(Abi::wcl_document_evaluate, expression, "the expression");
  }

  /**
   * Tells where the value at a path such as {@code service#api.port} came from.
   *
   * @throws IllegalArgumentException if the document has no such path
   */
  public Explanation explain(String path) {
    return Shapes.explanation(lookUp(Abi::wcl_document_explain, path, "the path"));
  }

  /**
   * Returns every file that was read, the entry first, even if there are errors. Files on disk are
   * absolute, and those of {@link ParseOptions.Builder#files} are relative to the root.
   */
  public List<Path> files() {
    return Fields.asList(json(Abi::wcl_document_files)).stream()
        .map(name -> Path.of((String) name))
        .toList();
  }

  /** Returns the output tree as compact JSON. Infinity is written {@code 1e999}. */
  public String toJson() {
    return text(Abi::wcl_document_values);
  }

  /** Returns the output tree as YAML. */
  public String toYaml() {
    return text(Abi::wcl_document_to_yaml);
  }

  /**
   * Returns the output tree as TOML, which has no null, so such entries are left out.
   *
   * @throws WclException for a null in a list, or for any null if the options deny W007
   */
  public String toToml() {
    return text(Abi::wcl_document_to_toml);
  }

  /**
   * Frees the native document, once calls in progress on other threads have ended. Reading it then
   * throws {@link IllegalStateException}.
   */
  @Override
  public void close() {
    handle.close();
    cleanable.clean();
  }

  private Object locate(List<Object> path) {
    byte[] steps = JsonWriter.writeCString(path, "the path");
    return json(growing((document, error) -> Abi.wcl_document_locate(document, steps, error)));
  }

  private Object lookUp(Lookup lookup, String argument, String what) {
    byte[] text = Utf8.encode(argument, what);
    return json(growing((document, error) -> lookup.read(document, text, text.length, error)));
  }

  /** For the calls that make the native document build and keep more. */
  private Part growing(Part part) {
    return (document, error) -> {
      Pointer result = part.read(document, error);
      handle.measure();
      return result;
    };
  }

  private Object json(Part part) {
    return JsonReader.read(text(part));
  }

  private String text(Part part) {
    return whileOpen(document -> Results.take(Results.check(error -> part.read(document, error))));
  }

  private <T> T whileOpen(Function<Pointer, T> work) {
    Pointer document = handle.acquire();
    try {
      return work.apply(document);
    } finally {
      handle.release();
      // Otherwise the collector could close the handle between the read of its field and `acquire`.
      Reference.reachabilityFence(this);
    }
  }
}
