package wcl;

import java.util.List;

/** A call needed a document without errors, or one whose values fit a type or a format. */
public class WclException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Diagnostic[] diagnostics;

  WclException(String message, List<Diagnostic> diagnostics) {
    super(message);
    this.diagnostics = diagnostics.toArray(Diagnostic[]::new);
  }

  /**
   * Returns the document's errors. There are none for a {@link DecodeException}, or after a fault
   * in WCL itself.
   */
  public List<Diagnostic> diagnostics() {
    return List.of(diagnostics);
  }
}
