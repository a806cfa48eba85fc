package wcl;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Collects changes to a text, on one thread. A value is anything that {@link
 * ParseOptions.Builder#variable} takes, and is never read as WCL.
 *
 * <p>A path is a text such as {@code service#api.port}, or a list of keys and indexes. Use the list
 * for a key that comes from a user.
 */
public final class Edit {
  private final String source;
  private final ParseOptions options;
  private final List<JsonWriter.Written> changes = new ArrayList<>();

  Edit(String source, ParseOptions options) {
    this.source = source;
    this.options = options;
  }

  /** Sets the value at a path. */
  public Edit set(String path, Object value) {
    return change("set", path, "value", value);
  }

  /** Sets the value at a path of keys and indexes. */
  public Edit set(List<?> path, Object value) {
    return change("set", path, "value", value);
  }

  /** Removes what is at a path. */
  public Edit remove(String path) {
    return change(Map.of("remove", path));
  }

  /** Removes what is at a path of keys and indexes. */
  public Edit remove(List<?> path) {
    return change(Map.of("remove", path));
  }

  /** Adds a top-level block. Its ID may be null, and its values are a map, record or bean. */
  public Edit add(String kind, String id, Object values) {
    return block(null, kind, id, values);
  }

  /** Adds a block within the one at a path. */
  public Edit addIn(String path, String kind, String id, Object values) {
    return block(path, kind, id, values);
  }

  /** Adds a block within the one at a path of keys and indexes. */
  public Edit addIn(List<?> path, String kind, String id, Object values) {
    return block(path, kind, id, values);
  }

  /** Adds a row to the table at a path. Its values are a map, record or bean. */
  public Edit addRow(String path, Object values) {
    return change("add_row", path, "values", values);
  }

  /** Adds a row to the table at a path of keys and indexes. */
  public Edit addRow(List<?> path, Object values) {
    return change("add_row", path, "values", values);
  }

  /**
   * Applies the changes, checks the result, and returns it with its comments and line ends kept.
   *
   * @throws IllegalArgumentException if a path or a change is not valid
   * @throws WclException if the text cannot be compiled, or the result has new errors
   */
  public String text() {
    try (Program program = Wcl.compile(source, options)) {
      return program.ask("edit", List.of(source, changes));
    }
  }

  private Edit block(Object parent, String kind, String id, Object values) {
    var fields = new LinkedHashMap<String, Object>();
    fields.put("add", kind);
    fields.put("id", id);
    fields.put("in", parent);
    fields.put("values", values);
    return change(fields);
  }

  private Edit change(String verb, Object path, String field, Object value) {
    return change(Map.of(verb, path, field, JsonWriter.write(value, "the value")));
  }

  private Edit change(Map<String, Object> fields) {
    changes.add(JsonWriter.write(fields, "the change"));
    return this;
  }
}
