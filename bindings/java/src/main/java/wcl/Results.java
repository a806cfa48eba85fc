package wcl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Pointer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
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
    long[] error = new long[1];
    Pointer result = call.make(error);
    if (result == null) {
      throw exception(new Fields(JsonReader.read(take(new Pointer(error[0])))));
    }
    return result;
  }

  static String take(Pointer text) {
    try {
      return Utf8.decode(text);
    } finally {
      Abi.wcl_string_free(text);
    }
  }

  /** For a text that may hold NUL. */
  static String take(Pointer text, long length) {
    try {
      return new String(text.getByteArray(0, Math.toIntExact(length)), UTF_8);
    } finally {
      Abi.wcl_string_free(text);
    }
  }

  private static RuntimeException exception(Fields error) {
    String message = error.text("message");
    return switch (error.text("kind")) {
      case "invalid" -> new IllegalArgumentException(message);
      case "not_found" -> new UncheckedIOException(new NoSuchFileException(null, null, message));
      case "permission_denied" ->
          new UncheckedIOException(new AccessDeniedException(null, null, message));
      case "io" -> new UncheckedIOException(new IOException(message));
      case "cancelled" -> new CancellationException(message);
      default -> new WclException(message, Shapes.diagnostics(error.value("diagnostics")));
    };
  }
}
