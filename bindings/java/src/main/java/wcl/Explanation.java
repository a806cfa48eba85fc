package wcl;

import java.util.List;

/**
 * One step in the story of a value, with the steps that it rests on.
 *
 * @param kind what this step is: attribute, let, variable, default, loop, macro and so on
 * @param label the name concerned, or a few words
 * @param expression the source text of its expression, or null
 * @param file the file, or null for a step without a place
 * @param line the line, from 1; 0 without a place
 * @param column the column, from 1; 0 without a place
 * @param value its value; null if it has none or is sensitive
 * @param sensitive whether its value is withheld
 * @param children what it was computed from, and what put it there
 * @param rendered the whole tree as text; null below the root
 */
public record Explanation(
    String kind,
    String label,
    String expression,
    String file,
    int line,
    int column,
    Object value,
    boolean sensitive,
    List<Explanation> children,
    String rendered) {
  /** Returns the rendered tree, or below the root the kind and the label. */
  @Override
  public String toString() {
    return rendered == null ? kind + " " + label : rendered;
  }
}
