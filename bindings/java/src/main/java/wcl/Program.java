package wcl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Pointer;
import java.util.List;
import java.util.Map;

/** A text that has been read and compiled once. Any number of threads may run it at once. */
public final class Program implements AutoCloseable {
  private final Handle handle;
  private final Map<String, HostFunction> functions;
  private volatile List<Input> inputs;

  Program(Pointer program, Map<String, HostFunction> functions) {
    handle = Handle.ofProgram(program);
    this.functions = functions;
  }

  /** As {@link #run(Object)}, with only the variables of the options. */
  public Document run() {
    return run(Map.of());
  }

  /**
   * Evaluates the program. Its faults are the diagnostics of the document, which may outlive the
   * program.
   *
   * @param variables a map, record or bean, whose entries win over the variables of the options
   * @throws IllegalArgumentException if a variable is not valid
   * @throws java.util.concurrent.CancellationException if the thread is interrupted
   */
  public Document run(Object variables) {
    byte[] json = JsonWriter.writeCString(variables, "a variable");
    return handle.whileOpen(
        program ->
            new Evaluation(functions)
                .document(
                    (callback, token, error) ->
                        Abi.wcl_program_run(program, json, callback, null, token, error)));
  }

  /** Returns the inputs that variables can set, those of the entry first. */
  public List<Input> inputs() {
    if (inputs == null) {
      inputs = Shapes.inputs(JsonReader.read(ask("inputs", List.of())));
    }
    return handle.whileOpen(program -> inputs);
  }

  /** Returns whether a file that it read has changed, or one that it sought has appeared. */
  public boolean hasChanged() {
    return Boolean.parseBoolean(ask("has_changed", List.of()));
  }

  /**
   * Frees the native program, once runs in progress on other threads have ended. Using it then
   * throws {@link IllegalStateException}.
   */
  @Override
  public void close() {
    handle.close();
  }

  String ask(String operation, List<?> arguments) {
    byte[] name = operation.getBytes(UTF_8);
    byte[] json = JsonWriter.writeCString(arguments, "an argument");
    return handle.whileOpen(
        program ->
            new Evaluation(functions)
                .text(
                    (callback, token, error) ->
                        Abi.wcl_program_call(
                            program, name, name.length, json, callback, null, token, error)));
  }
}
