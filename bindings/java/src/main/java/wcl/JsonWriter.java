package wcl;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Writes Java's values as JSON for the native library. */
final class JsonWriter {
  /** JSON that has been written already. */
  record Written(String json) {}

  /** A list or a map that has not ended. A map's items are its entries. */
  private record Open(Iterator<?> items, boolean isMap, int start) {}

  /** The native library takes no more. It also stops a value that holds itself. */
  private static final int MAX_DEPTH = 200;

  private final StringBuilder json = new StringBuilder();
  private final Deque<Open> open = new ArrayDeque<>();
  private final String what;

  private JsonWriter(String what) {
    this.what = what;
  }

  /** {@code what} names the value in an {@link IllegalArgumentException}. */
  static Written write(Object value, String what) {
    var writer = new JsonWriter(what);
    writer.begin(value);
    while (!writer.open.isEmpty()) {
      writer.advance(writer.open.peek());
    }
    return new Written(writer.json.toString());
  }

  static byte[] writeCString(Object value, String what) {
    return (write(value, what).json() + '\0').getBytes(UTF_8);
  }

  private void advance(Open container) {
    if (!container.items().hasNext()) {
      json.append(open.pop().isMap() ? '}' : ']');
      return;
    }
    if (json.length() > container.start()) {
      json.append(',');
    }
    Object item = container.items().next();
    if (!container.isMap()) {
      begin(item);
    } else if (item instanceof Map.Entry<?, ?> entry && entry.getKey() instanceof String key) {
      string(key);
      json.append(':');
      begin(entry.getValue());
    } else {
      throw refusal("has a key that is not a String");
    }
  }

  /** Writes a scalar, or the start of a list or a map. */
  private void begin(Object given) {
    Object value = given;
    while (value instanceof Optional<?> optional) {
      value = optional.orElse(null);
    }
    if (value == null || value instanceof Boolean) {
      json.append(value);
    } else if (value instanceof Number number) {
      json.append(digits(number));
    } else if (value instanceof CharSequence || value instanceof Character) {
      string(value.toString());
    } else if (value instanceof Written written) {
      json.append(written.json());
    } else if (value instanceof Enum<?> constant) {
      string(Keys.of(constant));
    } else if (value instanceof Map<?, ?> map) {
      push(map.entrySet().iterator(), true);
    } else if (value instanceof Collection<?> collection) {
      push(collection.iterator(), false);
    } else if (value instanceof Record record) {
      push(present(RecordType.of(record.getClass()).entries(record)), true);
    } else if (value.getClass().isArray() && !(value instanceof byte[])) {
      Object array = value;
      push(
          IntStream.range(0, Array.getLength(array))
              .mapToObj(index -> Array.get(array, index))
              .iterator(),
          false);
    } else if (TextType.of(value.getClass()) != null) {
      string(TextType.of(value.getClass()).format(value));
    } else if (BeanType.of(value.getClass()).hasProperties()) {
      push(present(BeanType.of(value.getClass()).entries(value)), true);
    } else {
      throw unsupported(value);
    }
  }

  /** A member that is an empty {@code Optional} is left out, so that a default takes its place. */
  private static Iterator<?> present(Collection<Map.Entry<String, Object>> members) {
    return members.stream().filter(each -> !Optional.empty().equals(each.getValue())).iterator();
  }

  private void push(Iterator<?> items, boolean isMap) {
    if (open.size() == MAX_DEPTH) {
      throw refusal("nests too deeply, or holds itself");
    }
    json.append(isMap ? '{' : '[');
    open.push(new Open(items, isMap, json.length()));
  }

  private String digits(Number number) {
    if (number instanceof Double || number instanceof Float) {
      double real = number.doubleValue();
      if (Double.isNaN(real)) {
        throw refusal("holds NaN");
      }
      return Double.isFinite(real) ? number.toString() : real > 0 ? "1e999" : "-1e999";
    }
    if (number instanceof BigDecimal decimal) {
      double real = decimal.doubleValue();
      if (!Double.isFinite(real) || BigDecimal.valueOf(real).compareTo(decimal) != 0) {
        throw refusal("holds a BigDecimal with more digits than a float keeps");
      }
      return Double.toString(real);
    }
    if (number instanceof BigInteger big) {
      if (big.bitLength() >= Long.SIZE) {
        throw refusal("holds an integer that does not fit 64 bits");
      }
    } else if (!(number instanceof Long
        || number instanceof Integer
        || number instanceof Short
        || number instanceof Byte)) {
      throw unsupported(number);
    }
    return Long.toString(number.longValue());
  }

  private void string(String text) {
    Utf8.requireWholeCharacters(text, what);
    json.append('"');
    for (int index = 0; index < text.length(); index++) {
      char unit = text.charAt(index);
      if (unit == '"' || unit == '\\') {
        json.append('\\').append(unit);
      } else if (unit < ' ') {
        json.append("\\u").append(HexFormat.of().toHexDigits(unit));
      } else {
        json.append(unit);
      }
    }
    json.append('"');
  }

  private IllegalArgumentException unsupported(Object value) {
    return refusal("holds a " + value.getClass().getTypeName() + ", for which WCL has no type");
  }

  private IllegalArgumentException refusal(String why) {
    return new IllegalArgumentException(what + " " + why);
  }
}
