package wcl;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as WCL's {@code to_seconds} reads them, such as "1h30m". */
final class Durations {
  /** No duration that fits needs more digits, and reading a million would take seconds. */
  private static final Pattern PART =
      Pattern.compile("(\\d{1,40}+(?:\\.\\d{0,18}+)?+|\\.\\d{1,18}+) *+(ns|[uµμ]s|ms|[smhdw]) *+");

  private static final long SECOND = 1_000_000_000;

  private Durations() {}

  static Duration parse(String given) {
    String text = given.strip();
    boolean isNegative = text.startsWith("-");
    String parts = isNegative ? text.substring(1) : text;
    if (parts.equals("0")) {
      return Duration.ZERO;
    }
    BigInteger total = BigInteger.ZERO;
    Matcher part = PART.matcher(parts);
    int position = 0;
    do {
      if (!part.region(position, parts.length()).lookingAt()) {
        throw new DateTimeException("no duration");
      }
      BigDecimal exact =
          new BigDecimal(part.group(1)).multiply(BigDecimal.valueOf(nanoseconds(part.group(2))));
      total = total.add(exact.setScale(0, RoundingMode.UP).toBigInteger());
      position = part.end();
    } while (position < parts.length());
    BigInteger[] seconds = total.divideAndRemainder(BigInteger.valueOf(SECOND));
    if (seconds[0].bitLength() >= Long.SIZE) {
      throw new DateTimeException("too long a duration");
    }
    Duration length = Duration.ofSeconds(seconds[0].longValue(), seconds[1].longValue());
    return isNegative ? length.negated() : length;
  }

  static String format(Duration duration) {
    Duration length = duration.abs();
    BigDecimal seconds =
        BigDecimal.valueOf(length.toSecondsPart() * SECOND + length.toNanosPart(), 9);
    return (duration.isNegative() ? "-" : "")
        + (length.toHours() > 0 ? length.toHours() + "h" : "")
        + (length.toMinutesPart() > 0 ? length.toMinutesPart() + "m" : "")
        + (seconds.signum() > 0 || length.isZero()
            ? seconds.stripTrailingZeros().toPlainString() + "s"
            : "");
  }

  private static long nanoseconds(String unit) {
    return switch (unit) {
      case "w" -> 604_800 * SECOND;
      case "d" -> 86_400 * SECOND;
      case "h" -> 3600 * SECOND;
      case "m" -> 60 * SECOND;
      case "s" -> SECOND;
      case "ms" -> 1_000_000;
      case "ns" -> 1;
      default -> 1000;
    };
  }
}
