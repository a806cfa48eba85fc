package wcl;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** One of the application's record classes, seen as a map with known keys. */
final class RecordType {
  record Component(String key, Type type, Method accessor) {}

  private static final ClassValue<RecordType> KNOWN =
      new ClassValue<>() {
        @Override
        protected RecordType computeValue(Class<?> type) {
          return new RecordType(type);
        }
      };

  private final List<Component> components;
  private final Constructor<?> constructor;

  private RecordType(Class<?> type) {
    RecordComponent[] declared = type.getRecordComponents();
    components =
        Arrays.stream(declared)
            .map(
                each ->
                    new Component(
                        Keys.of(each), each.getGenericType(), opened(each.getAccessor(), type)))
            .toList();
    try {
      constructor =
          opened(
              type.getDeclaredConstructor(
                  Arrays.stream(declared).map(RecordComponent::getType).toArray(Class<?>[]::new)),
              type);
    } catch (NoSuchMethodException stripped) {
      throw new IllegalArgumentException(
          type.getName() + " has no canonical constructor", stripped);
    }
  }

  static RecordType of(Class<?> type) {
    return KNOWN.get(type);
  }

  static <T extends AccessibleObject> T opened(T member, Class<?> type) {
    if (!member.trySetAccessible()) {
      throw new IllegalArgumentException(
          "WCL cannot reach "
              + type.getName()
              + "; add `opens "
              + type.getPackageName()
              + " to wcl;` to its module");
    }
    return member;
  }

  List<Component> components() {
    return components;
  }

  /** Makes a record. The cause of the exception is what its constructor threw. */
  Object construct(List<Object> values) throws InvocationTargetException {
    try {
      return constructor.newInstance(values.toArray());
    } catch (InstantiationException | IllegalAccessException unreachable) {
      throw new IllegalArgumentException("cannot call " + constructor, unreachable);
    }
  }

  List<Map.Entry<String, Object>> entries(Record record) {
    var entries = new ArrayList<Map.Entry<String, Object>>();
    for (Component component : components) {
      try {
        entries.add(
            new AbstractMap.SimpleImmutableEntry<>(
                component.key(), component.accessor().invoke(record)));
      } catch (ReflectiveOperationException cause) {
        throw new IllegalArgumentException(component.accessor() + " failed", cause);
      }
    }
    return entries;
  }
}
