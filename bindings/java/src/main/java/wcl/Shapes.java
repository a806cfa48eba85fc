package wcl;

import java.util.List;
import java.util.Optional;

/** Makes the public records from the native library's JSON. */
final class Shapes {
  private Shapes() {}

  static List<Diagnostic> diagnostics(Object list) {
    return Fields.each(list).stream().map(Shapes::diagnostic).toList();
  }

  static List<Block> blocks(Object list) {
    return Fields.each(list).stream()
        .map(block -> Trees.<Fields, Block>fold(block, Shapes::block))
        .toList();
  }

  static Explanation explanation(Object root) {
    return Trees.fold(new Fields(root), Shapes::step);
  }

  static List<Input> inputs(Object list) {
    return Fields.each(list).stream().map(Shapes::input).toList();
  }

  static Optional<Location> location(Object place) {
    return Optional.ofNullable(place)
        .map(Fields::new)
        .map(
            fields ->
                new Location(
                    fields.text("file"),
                    fields.number("line"),
                    fields.number("column"),
                    fields.value("sensitive") != null));
  }

  static Diff diff(Object diff) {
    var fields = new Fields(diff);
    return new Diff(
        Fields.asList(fields.value("changes")).stream().map(Fields::asMap).toList(),
        fields.text("rendered"));
  }

  private static Input input(Fields fields) {
    return new Input(
        fields.text("name"),
        fields.text("type"),
        (Boolean) fields.value("required"),
        (Boolean) fields.value("sensitive"),
        fields.value("default"),
        fields.text("expression"),
        Fields.asList(fields.value("rules")).stream().map(String.class::cast).toList(),
        fields.text("doc"),
        fields.text("file"),
        fields.number("line"));
  }

  private static Diagnostic diagnostic(Fields fields) {
    return new Diagnostic(
        fields.text("severity").equals("error") ? Severity.ERROR : Severity.WARNING,
        fields.text("code"),
        fields.text("message"),
        span(fields),
        fields.text("help"),
        Fields.each(fields.value("related")).stream()
            .map(note -> new Diagnostic.Note(note.text("message"), span(note)))
            .toList(),
        fields.text("rendered"));
  }

  private static Span span(Fields fields) {
    return new Span(
        fields.text("file"),
        fields.number("line"),
        fields.number("column"),
        fields.number("end_line"),
        fields.number("end_column"),
        fields.offset("start_byte"),
        fields.offset("end_byte"));
  }

  private static Trees.Node<Fields, Block> block(Fields fields) {
    List<Decorator> decorators =
        Fields.each(fields.value("decorators")).stream()
            .map(use -> new Decorator(use.text("name"), Fields.asMap(use.value("args"))))
            .toList();
    return new Trees.Node<>(
        Fields.each(fields.value("children")),
        children ->
            new Block(
                fields.text("kind"),
                fields.text("id"),
                Fields.asMap(fields.value("attributes")),
                children,
                decorators));
  }

  private static Trees.Node<Fields, Explanation> step(Fields fields) {
    return new Trees.Node<>(
        Fields.each(fields.value("children")),
        children ->
            new Explanation(
                fields.text("kind"),
                fields.text("label"),
                fields.text("expression"),
                fields.text("file"),
                fields.number("line"),
                fields.number("column"),
                fields.value("value"),
                (Boolean) fields.value("sensitive"),
                children,
                fields.text("rendered")));
  }
}
