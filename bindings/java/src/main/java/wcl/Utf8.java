package wcl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Pointer;
import java.util.Objects;

/** Text as the native library takes and gives it, whatever the locale. */
final class Utf8 {
  private Utf8() {}

  /** Refuses half of a surrogate pair, which {@code getBytes} would silently turn into "?". */
  static byte[] encode(String text, String what) {
    requireWholeCharacters(Objects.requireNonNull(text, what), what);
    return text.getBytes(UTF_8);
  }

  static void requireWholeCharacters(String text, String what) {
    int index = 0;
    while (index < text.length()) {
      int character = text.codePointAt(index);
      if (character >= Character.MIN_SURROGATE && character <= Character.MAX_SURROGATE) {
        throw new IllegalArgumentException(
            what + " has half of a surrogate pair at index " + index);
      }
      index += Character.charCount(character);
    }
  }

  /** Reads up to a NUL. */
  static String decode(Pointer text) {
    return text.getString(0, UTF_8.name());
  }
}
