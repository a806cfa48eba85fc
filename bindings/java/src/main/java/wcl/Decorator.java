package wcl;

import java.util.Map;

/**
 * An evaluated decorator.
 *
 * @param name its name, without the at sign
 * @param args its arguments, by the names of their parameters
 */
public record Decorator(String name, Map<String, Object> args) {
  /** Shows the arguments' names but not their values, which may be secrets. */
  @Override
  public String toString() {
    return "Decorator[name=%s, args=%s]".formatted(name, args.keySet());
  }
}
