package wcl;

import java.util.List;

/**
 * A function that a document can call. It runs on the thread that parses, runs or calls, and may do
 * so again.
 */
@FunctionalInterface
public interface HostFunction {
  /**
   * Returns the call's value: anything that {@link ParseOptions.Builder#variable} takes.
   *
   * @throws Exception to give the document the error E056, and be the cause of its {@link
   *     WclException}. An {@link InterruptedException} cancels the parse instead, and an {@link
   *     Error} stops it and reaches its caller.
   */
  Object call(List<Object> arguments) throws Exception;
}
