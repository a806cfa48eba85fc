package wcl;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads the native library's JSON, which is always valid and compact. A JSON library here would
 * have to agree in version with the application's own.
 */
final class JsonReader {
  /** A list or a map that has not ended. */
  private static final class Open {
    private final List<Object> list;
    private final Map<String, Object> map;
    private String key;

    Open(boolean isMap) {
      list = isMap ? null : new ArrayList<>();
      map = isMap ? new LinkedHashMap<>() : null;
    }

    /** Takes the next element, or by turns a key and its value. */
    void add(Object value) {
      if (map == null) {
        list.add(value);
      } else if (key == null) {
        key = (String) value;
      } else {
        map.put(key, value);
        key = null;
      }
    }

    Object end() {
      return map == null ? Collections.unmodifiableList(list) : Collections.unmodifiableMap(map);
    }
  }

  private final String json;
  private int position;

  private JsonReader(String json) {
    this.json = json;
  }

  static Object read(String json) {
    return new JsonReader(json).value();
  }

  private Object value() {
    var open = new ArrayDeque<Open>();
    while (true) {
      char first = json.charAt(position++);
      if (first == '[' || first == '{') {
        open.push(new Open(first == '{'));
      } else if (first != ',' && first != ':') {
        Object value = first == ']' || first == '}' ? open.pop().end() : scalar(first);
        if (open.isEmpty()) {
          return value;
        }
        open.peek().add(value);
      }
    }
  }

  private Object scalar(char first) {
    return switch (first) {
      case '"' -> string();
      case 'n' -> word("null", null);
      case 't' -> word("true", true);
      case 'f' -> word("false", false);
      default -> number();
    };
  }

  private Object word(String spelling, Object value) {
    position += spelling.length() - 1;
    return value;
  }

  /** A float always has a point or an exponent. Infinity is 1e999, which Java reads as such. */
  private Object number() {
    int start = position - 1;
    boolean isFloat = false;
    for (; position < json.length(); position++) {
      char next = json.charAt(position);
      if (next == ',' || next == ']' || next == '}') {
        break;
      }
      isFloat |= next < '0' || next > '9';
    }
    if (isFloat) {
      return Double.parseDouble(json.substring(start, position));
    }
    return Long.parseLong(json, start, position, 10);
  }

  private String string() {
    StringBuilder unescaped = null;
    int start = position;
    while (true) {
      char next = json.charAt(position++);
      if (next == '"') {
        int end = position - 1;
        return unescaped == null
            ? json.substring(start, end)
            : unescaped.append(json, start, end).toString();
      }
      if (next == '\\') {
        unescaped = unescaped == null ? new StringBuilder() : unescaped;
        unescaped.append(json, start, position - 1).append(escaped());
        start = position;
      }
    }
  }

  private char escaped() {
    char letter = json.charAt(position++);
    return switch (letter) {
      case 'b' -> '\b';
      case 'f' -> '\f';
      case 'n' -> '\n';
      case 'r' -> '\r';
      case 't' -> '\t';
      case 'u' -> {
        position += 4;
        yield (char) Integer.parseInt(json, position - 4, position, 16);
      }
      default -> letter;
    };
  }
}
