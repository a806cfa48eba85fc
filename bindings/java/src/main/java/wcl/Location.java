package wcl;

/**
 * Where a value was made.
 *
 * @param file the file's name
 * @param line the line, from 1
 * @param column the column, from 1
 * @param sensitive whether the value is or holds a secret
 */
public record Location(String file, int line, int column, boolean sensitive) {}
