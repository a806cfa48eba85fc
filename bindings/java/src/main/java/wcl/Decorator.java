package wcl;

import java.util.Map;

/**
 * An evaluated decorator.
 *
 * @param name its name, without the at sign
 * @param args its arguments, by the names of their parameters
 */
public record Decorator(String name, Map<String, Object> args) {}
