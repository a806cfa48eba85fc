package wcl;

import java.lang.reflect.InvocationTargetException;
import java.time.DateTimeException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import wcl.Trees.Node;

/**
 * Fits values to the application's types. A message never shows a value, which may be sensitive.
 */
final class Decoder {
  /** A value, the type that it must take, and its key or index in its parent. */
  private record Slot(Object value, JavaType type, Slot parent, Object step) {
    Slot child(Object childStep, Object childValue, JavaType childType) {
      return new Slot(childValue, childType, this, childStep);
    }

    List<Object> path() {
      var steps = new ArrayDeque<Object>();
      for (Slot slot = this; slot.parent != null; slot = slot.parent) {
        steps.addFirst(slot.step);
      }
      return List.copyOf(steps);
    }
  }

  /** The value of a key that a map lacks. */
  private static final Object ABSENT = new Object();

  private static final Pattern PLAIN_KEY = Pattern.compile("[\\w-]+");

  private final Function<List<Object>, Optional<Location>> locate;

  /** {@code locate} gives the native library's place for a path. */
  Decoder(Function<List<Object>, Optional<Location>> locate) {
    this.locate = locate;
  }

  @SuppressWarnings("unchecked") // `type.cast` would refuse the box of a primitive type.
  <T> T decode(Object values, Class<T> type) {
    return (T) Trees.fold(new Slot(values, JavaType.of(type), null, null), this::open);
  }

  private Node<Slot, Object> open(Slot slot) {
    Class<?> type = slot.type().boxed();
    boolean isNothing = slot.value() == null || slot.value() == ABSENT;
    if (type == Object.class) {
      return Node.leaf(isNothing ? null : slot.value());
    }
    if (type == Optional.class) {
      Slot content = new Slot(slot.value(), slot.type().argument(0), slot.parent(), slot.step());
      return isNothing
          ? Node.leaf(Optional.empty())
          : new Node<>(List.of(content), only -> Optional.of(only.get(0)));
    }
    if (type == List.class || type == Collection.class) {
      return new Node<>(elements(slot), list -> list);
    }
    if (type == Set.class) {
      return new Node<>(
          elements(slot), list -> Collections.unmodifiableSet(new LinkedHashSet<>(list)));
    }
    if (type == Map.class) {
      return map(slot);
    }
    if (type.isRecord()) {
      return record(slot);
    }
    return Node.leaf(type.isEnum() ? constant(slot) : scalar(slot, type));
  }

  private List<Slot> elements(Slot slot) {
    var elements = new ArrayList<Slot>();
    for (Object element : expect(slot, List.class, "a list")) {
      elements.add(slot.child(elements.size(), element, slot.type().argument(0)));
    }
    return elements;
  }

  private Node<Slot, Object> map(Slot slot) {
    Class<?> keyType = slot.type().argument(0).raw();
    if (!keyType.isAssignableFrom(String.class)) {
      throw unsupported(slot, "a Map with keys of " + keyType.getTypeName());
    }
    var entries = new ArrayList<Slot>();
    Fields.asMap(expect(slot, Map.class, "a map"))
        .forEach((key, value) -> entries.add(slot.child(key, value, slot.type().argument(1))));
    return new Node<>(
        entries,
        values -> {
          var map = new LinkedHashMap<Object, Object>();
          for (int index = 0; index < values.size(); index++) {
            map.put(entries.get(index).step(), values.get(index));
          }
          return Collections.unmodifiableMap(map);
        });
  }

  private Node<Slot, Object> record(Slot slot) {
    RecordType record = RecordType.of(slot.type().raw());
    Map<String, Object> entries = Fields.asMap(expect(slot, Map.class, "a map"));
    var components = new ArrayList<Slot>();
    for (RecordType.Component each : record.components()) {
      components.add(
          slot.child(
              each.key(),
              entries.getOrDefault(each.key(), ABSENT),
              slot.type().resolve(each.type())));
    }
    return new Node<>(components, values -> construct(slot, record, values));
  }

  private Object construct(Slot slot, RecordType record, List<Object> values) {
    try {
      return record.construct(values);
    } catch (InvocationTargetException thrown) {
      Throwable cause = thrown.getCause();
      if (cause instanceof Error error) {
        throw error;
      }
      if (isSensitive(slot)) {
        String name = cause.getClass().getName();
        throw misfit(slot, name + "; its message is withheld, as it may show a sensitive value");
      }
      DecodeException misfit =
          misfit(slot, cause.getMessage() == null ? cause.toString() : cause.getMessage());
      misfit.initCause(cause);
      throw misfit;
    }
  }

  private boolean isSensitive(Slot slot) {
    return locate.apply(slot.path()).map(Location::sensitive).orElse(true);
  }

  private Object constant(Slot slot) {
    String text = expect(slot, String.class, "a string");
    Object[] constants = slot.type().raw().getEnumConstants();
    for (Object constant : constants) {
      if (Keys.of((Enum<?>) constant).equals(text)) {
        return constant;
      }
    }
    String choices =
        Arrays.stream(constants)
            .map(each -> '"' + Keys.of((Enum<?>) each) + '"')
            .collect(Collectors.joining(", "));
    throw misfit(slot, "expected one of " + choices + ", found another string");
  }

  private Object scalar(Slot slot, Class<?> type) {
    if (type == String.class) {
      return expect(slot, String.class, "a string");
    }
    if (type == Boolean.class) {
      return expect(slot, Boolean.class, "a bool");
    }
    if (type == Double.class) {
      return expect(slot, Number.class, "double").doubleValue();
    }
    if (type == Float.class) {
      double wide = expect(slot, Number.class, "float").doubleValue();
      if (Double.isFinite(wide) && Float.isInfinite((float) wide)) {
        throw misfit(slot, "expected float, found a float that does not fit");
      }
      return (float) wide;
    }
    if (type == Long.class) {
      return expect(slot, Long.class, "long");
    }
    if (type == Integer.class) {
      return (int) integer(slot, "int", Integer.MIN_VALUE, Integer.MAX_VALUE);
    }
    if (type == Short.class) {
      return (short) integer(slot, "short", Short.MIN_VALUE, Short.MAX_VALUE);
    }
    if (type == Byte.class) {
      return (byte) integer(slot, "byte", Byte.MIN_VALUE, Byte.MAX_VALUE);
    }
    TextType<?> textType = TextType.of(type);
    if (textType == null) {
      throw unsupported(slot, slot.type().raw().getTypeName());
    }
    String text = expect(slot, String.class, textType.expected());
    try {
      return textType.parser().apply(text);
    } catch (DateTimeException | IllegalArgumentException showsTheValue) {
      throw misfit(slot, "expected " + textType.expected() + ", found another string");
    }
  }

  private long integer(Slot slot, String name, long min, long max) {
    long value = expect(slot, Long.class, name);
    if (value < min || value > max) {
      throw misfit(slot, "expected " + name + ", found an int that does not fit");
    }
    return value;
  }

  private <T> T expect(Slot slot, Class<T> type, String name) {
    if (!type.isInstance(slot.value())) {
      throw misfit(slot, "expected " + name + ", found " + describe(slot.value()));
    }
    return type.cast(slot.value());
  }

  private static String describe(Object value) {
    if (value == ABSENT) {
      return "nothing";
    } else if (value == null) {
      return "null";
    } else if (value instanceof Boolean) {
      return "a bool";
    } else if (value instanceof Number) {
      return value instanceof Long ? "an int" : "a float";
    } else if (value instanceof String) {
      return "a string";
    }
    return value instanceof List ? "a list" : "a map";
  }

  private DecodeException misfit(Slot slot, String why) {
    List<Object> steps = slot.path();
    String path = spell(steps);
    Location place = locate.apply(steps).orElse(null);
    if (place == null) {
      return new DecodeException(at(path) + why, path, null, 0, 0);
    }
    String file = place.file();
    int line = place.line();
    int column = place.column();
    return new DecodeException(
        at(path) + why + " (" + file + ":" + line + ":" + column + ")", path, file, line, column);
  }

  /** A fault of the program, and not of the document. */
  private static IllegalArgumentException unsupported(Slot slot, String type) {
    return new IllegalArgumentException(at(spell(slot.path())) + "cannot decode into " + type);
  }

  private static String at(String path) {
    return path.isEmpty() ? "" : "at `" + path + "`: ";
  }

  private static String spell(List<Object> steps) {
    var path = new StringBuilder();
    for (Object step : steps) {
      if (step instanceof Integer) {
        path.append('[').append(step).append(']');
      } else if (PLAIN_KEY.matcher((String) step).matches()) {
        path.append(path.isEmpty() ? "" : ".").append(step);
      } else {
        path.append('[').append(JsonWriter.write(step, "a key").json()).append(']');
      }
    }
    return path.toString();
  }
}
