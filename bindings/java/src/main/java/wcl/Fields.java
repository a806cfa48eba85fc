package wcl;

import java.util.List;
import java.util.Map;

/** A JSON object from the native library, whose shape is known. */
final class Fields {
  private final Map<String, Object> entries;

  Fields(Object object) {
    entries = asMap(object);
  }

  @SuppressWarnings("unchecked") // JsonReader makes no other map.
  static Map<String, Object> asMap(Object value) {
    return (Map<String, Object>) value;
  }

  @SuppressWarnings("unchecked") // JsonReader makes no other list.
  static List<Object> asList(Object value) {
    return (List<Object>) value;
  }

  static List<Fields> each(Object list) {
    return asList(list).stream().map(Fields::new).toList();
  }

  Object value(String name) {
    return entries.get(name);
  }

  String text(String name) {
    return (String) value(name);
  }

  long offset(String name) {
    return (Long) value(name);
  }

  int number(String name) {
    return Math.toIntExact(offset(name));
  }
}
