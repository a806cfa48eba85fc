package wcl;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;

/** Converts trees without recursion, which a deep tree on a small thread would overflow. */
final class Trees {
  /** The children of an input, and how to make its output from theirs. */
  record Node<I, O>(List<I> children, Function<List<O>, O> finish) {
    static <I, O> Node<I, O> leaf(O output) {
      return new Node<>(List.of(), none -> output);
    }
  }

  private record Unfinished<I, O>(Node<I, O> node, List<O> outputs) {}

  private Trees() {}

  static <I, O> O fold(I root, Function<I, Node<I, O>> open) {
    var parents = new ArrayDeque<Unfinished<I, O>>();
    var current = new Unfinished<>(open.apply(root), new ArrayList<O>());
    while (true) {
      List<I> children = current.node().children();
      if (current.outputs().size() < children.size()) {
        parents.push(current);
        current =
            new Unfinished<>(
                open.apply(children.get(current.outputs().size())), new ArrayList<O>());
        continue;
      }
      O output = current.node().finish().apply(Collections.unmodifiableList(current.outputs()));
      if (parents.isEmpty()) {
        return output;
      }
      current = parents.pop();
      current.outputs().add(output);
    }
  }
}
