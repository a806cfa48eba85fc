package wcl;

import java.util.List;
import java.util.Map;

/**
 * An evaluated block.
 *
 * @param kind {@code server} in {@code server web {}}
 * @param id {@code web} there, or null
 * @param attributes its attributes and tables
 * @param children the blocks inside it, in document order
 * @param decorators its decorators, in source order
 */
public record Block(
    String kind,
    String id,
    Map<String, Object> attributes,
    List<Block> children,
    List<Decorator> decorators) {
  /** Returns the attribute of this name, or null. */
  public Object get(String name) {
    return attributes.get(name);
  }

  /** Returns whether it has a decorator of this name, given without the at sign. */
  public boolean hasDecorator(String name) {
    return decorators.stream().anyMatch(decorator -> decorator.name().equals(name));
  }

  /** Shows the attributes' names but not their values, which may be secrets. */
  @Override
  public String toString() {
    return "Block[kind=%s, id=%s, attributes=%s, children=%s, decorators=%s]"
        .formatted(kind, id, attributes.keySet(), children, decorators);
  }
}
