package wcl;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One of the application's classes, seen as a map of its public getters and fields. The JDK's own
 * introspector would need the module java.desktop.
 */
final class BeanType {
  private static final Pattern GETTER = Pattern.compile("(get|is)(\\p{Lu}.*)");

  private static final ClassValue<BeanType> KNOWN =
      new ClassValue<>() {
        @Override
        protected BeanType computeValue(Class<?> type) {
          return new BeanType(type);
        }
      };

  /** Sorted, as reflection gives no fixed order. */
  private final Map<String, AccessibleObject> properties = new TreeMap<>();

  private BeanType(Class<?> type) {
    // The getters of an iterable, such as a JSON library's node, describe it and are not its data.
    if (Iterable.class.isAssignableFrom(type)) {
      return;
    }
    for (Field field : type.getFields()) {
      if (isOwn(field) && !Modifier.isTransient(field.getModifiers())) {
        properties.put(Keys.of(field, field.getName()), RecordType.opened(field, type));
      }
    }
    for (Method method : type.getMethods()) {
      Matcher name = GETTER.matcher(method.getName());
      if (isOwn(method)
          && method.getParameterCount() == 0
          && name.matches()
          && isGetter(name.group(1), method.getReturnType())) {
        properties.put(
            Keys.of(annotated(method, name.group(2)), name.group(2)),
            RecordType.opened(method, type));
      }
    }
  }

  static BeanType of(Class<?> type) {
    return KNOWN.get(type);
  }

  boolean hasProperties() {
    return !properties.isEmpty();
  }

  List<Map.Entry<String, Object>> entries(Object bean) {
    var entries = new ArrayList<Map.Entry<String, Object>>();
    properties.forEach(
        (key, member) ->
            entries.add(new AbstractMap.SimpleImmutableEntry<>(key, read(member, bean))));
    return entries;
  }

  private static Object read(AccessibleObject member, Object bean) {
    try {
      return member instanceof Method getter ? getter.invoke(bean) : ((Field) member).get(bean);
    } catch (ReflectiveOperationException cause) {
      throw new IllegalArgumentException(member + " failed", cause);
    }
  }

  /** Members that the JDK declares, such as {@code getClass}, are no data. */
  private static boolean isOwn(Member member) {
    ClassLoader loader = member.getDeclaringClass().getClassLoader();
    return !Modifier.isStatic(member.getModifiers())
        && loader != null
        && !loader.equals(ClassLoader.getPlatformClassLoader());
  }

  private static boolean isGetter(String prefix, Class<?> result) {
    return prefix.equals("get")
        ? result != void.class
        : result == boolean.class || result == Boolean.class;
  }

  /** A {@link Key} may be on the getter, or on the field behind it. */
  private static AnnotatedElement annotated(Method getter, String property) {
    return Arrays.stream(getter.getDeclaringClass().getDeclaredFields())
        .filter(
            field ->
                field.getName().equalsIgnoreCase(property) && field.isAnnotationPresent(Key.class))
        .<AnnotatedElement>map(field -> field)
        .findAny()
        .orElse(getter);
  }
}
