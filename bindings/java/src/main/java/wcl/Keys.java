package wcl;

import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.RecordComponent;
import java.util.Locale;
import java.util.regex.Pattern;

/** How a document spells Java's names; see {@link Key}. */
final class Keys {
  private static final Pattern WORD_START =
      Pattern.compile("(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])");

  private Keys() {}

  static String of(RecordComponent component) {
    return of(component, component.getName());
  }

  static String of(AnnotatedElement member, String camelCase) {
    return spell(member, WORD_START.matcher(camelCase).replaceAll("_"));
  }

  static String of(Enum<?> constant) {
    try {
      return spell(constant.getDeclaringClass().getField(constant.name()), constant.name());
    } catch (NoSuchFieldException stripped) {
      throw new IllegalArgumentException(
          "the constant " + constant.name() + " has no field", stripped);
    }
  }

  private static String spell(AnnotatedElement element, String words) {
    Key key = element.getAnnotation(Key.class);
    return key == null ? words.toLowerCase(Locale.ROOT) : key.value();
  }
}
