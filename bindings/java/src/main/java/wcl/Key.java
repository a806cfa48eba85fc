package wcl;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * How a document spells a record's component, a bean's property or an enum's constant. Without it,
 * both {@code maxSize} and {@code MAX_SIZE} are {@code max_size}.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.RECORD_COMPONENT, ElementType.FIELD, ElementType.METHOD})
public @interface Key {
  /** The key, or the constant's string. */
  String value();
}
