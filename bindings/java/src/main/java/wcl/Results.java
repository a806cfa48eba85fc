package wcl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Pointer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.concurrent.CancellationException;

/** Turns what the native library returns into strings and exceptions, and frees it. */
final class Results {
  /** A call that returns NULL when it fails, and then sets its last argument. */
  interface Call {
    Pointer make(long[] error);
  }

  private Results() {}

  /** Returns the call's result, or throws its error. */
  static Pointer check(Call call) {
    return check(call, List.of());
  }

  /** {@code failures} is what the host functions threw, where the diagnostics find their causes. */
  static Pointer check(Call call, List<Exception> failures) {
    long[] error = new long[1];
    Pointer result = call.make(error);
    if (result == null) {
      throw exception(new Fields(JsonReader.read(take(new Pointer(error[0])))), failures);
    }
    return result;
  }

  /** Copies and frees a text, which may hold NUL. */
  static String take(Pointer text) {
    try {
      long length = Abi.wcl_string_length(text);
      return new String(text.getByteArray(0, Math.toIntExact(length)), UTF_8);
    } finally {
      Abi.wcl_string_free(text);
    }
  }

  private static RuntimeException exception(Fields error, List<Exception> failures) {
    String message = error.text("message");
    return switch (error.text("kind")) {
      case "invalid" -> new IllegalArgumentException(message);
      case "not_found" -> new UncheckedIOException(new NoSuchFileException(null, null, message));
      case "permission_denied" ->
          new UncheckedIOException(new AccessDeniedException(null, null, message));
      case "io" -> new UncheckedIOException(new IOException(message));
      case "cancelled" -> new CancellationException(message);
      default -> withCauses(message, error.value("diagnostics"), failures);
    };
  }

  /** The first exception of a host function is the cause, and the others are suppressed. */
  private static WclException withCauses(
      String message, Object diagnostics, List<Exception> failures) {
    var exception = new WclException(message, Shapes.diagnostics(diagnostics));
    List<Exception> causes =
        Fields.each(diagnostics).stream()
            .filter(diagnostic -> diagnostic.value("host_failure") != null)
            .map(diagnostic -> failures.get(diagnostic.number("host_failure")))
            .distinct()
            .toList();
    if (!causes.isEmpty()) {
      exception.initCause(causes.get(0));
      causes.stream().skip(1).forEach(exception::addSuppressed);
    }
    return exception;
  }
}
