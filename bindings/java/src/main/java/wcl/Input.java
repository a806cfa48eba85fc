package wcl;

import java.util.List;

/**
 * A let that a variable can set.
 *
 * @param name its name
 * @param type its type, as WCL writes it
 * @param required whether it has no default
 * @param sensitive whether it is a secret, whose default is then withheld
 * @param defaultValue the value of its default, or null
 * @param expression the text of its default, or null
 * @param rules the decorators that constrain it, as text
 * @param doc its doc comment, or null
 * @param file the file that declares it
 * @param line the line there, from 1
 */
public record Input(
    String name,
    String type,
    boolean required,
    boolean sensitive,
    Object defaultValue,
    String expression,
    List<String> rules,
    String doc,
    String file,
    int line) {}
