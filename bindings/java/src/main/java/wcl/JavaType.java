package wcl;

import java.lang.invoke.MethodType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.Arrays;
import java.util.List;

/** A class with its type arguments, which hold no variables or wildcards. */
record JavaType(Class<?> raw, List<JavaType> arguments) {
  static JavaType of(Class<?> raw) {
    return new JavaType(raw, List.of());
  }

  /** The class, with {@code Integer} for {@code int} and so on. */
  Class<?> boxed() {
    return raw.isPrimitive() ? MethodType.methodType(raw).wrap().returnType() : raw;
  }

  /** It is {@code Object} for a raw type. */
  JavaType argument(int index) {
    return arguments.isEmpty() ? of(Object.class) : arguments.get(index);
  }

  /** The type of a member of this class, with this type's arguments for its variables. */
  JavaType resolve(Type member) {
    if (member instanceof Class<?> plain) {
      return of(plain);
    }
    if (member instanceof ParameterizedType generic) {
      return new JavaType(
          (Class<?>) generic.getRawType(),
          Arrays.stream(generic.getActualTypeArguments()).map(this::resolve).toList());
    }
    if (member instanceof WildcardType wildcard) {
      return resolve(wildcard.getUpperBounds()[0]);
    }
    if (member instanceof TypeVariable<?> variable && !arguments.isEmpty()) {
      return arguments.get(List.<Type>of(raw.getTypeParameters()).indexOf(variable));
    }
    throw new IllegalArgumentException(
        "cannot decode into the " + member.getTypeName() + " of " + raw.getName());
  }
}
