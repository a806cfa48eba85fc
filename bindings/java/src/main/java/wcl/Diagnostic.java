package wcl;

import java.io.Serializable;
import java.util.List;

/**
 * An error or a warning about a document.
 *
 * @param severity which of the two it is
 * @param code a stable code, such as "E040"
 * @param message what is wrong
 * @param span where it is
 * @param help how to put it right, or null
 * @param related other places that take part
 * @param rendered all of this as text, with an excerpt of the source
 */
public record Diagnostic(
    Severity severity,
    String code,
    String message,
    Span span,
    String help,
    List<Note> related,
    String rendered)
    implements Serializable {
  /**
   * Another place that takes part in a diagnostic.
   *
   * @param message what part it takes
   * @param span where it is
   */
  public record Note(String message, Span span) implements Serializable {}

  /** Returns the rendered text. */
  @Override
  public String toString() {
    return rendered;
  }
}
