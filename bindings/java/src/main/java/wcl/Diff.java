package wcl;

import java.util.List;
import java.util.Map;

/**
 * What differs between the values of two documents. Secrets are masked.
 *
 * @param changes the objects that {@code wcl diff --format json} prints
 * @param rendered the text that {@code wcl diff} prints
 */
public record Diff(List<Map<String, Object>> changes, String rendered) {
  /** Returns the rendered text. */
  @Override
  public String toString() {
    return rendered;
  }
}
