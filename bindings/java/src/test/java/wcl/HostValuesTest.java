package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

final class HostValuesTest {
  record Timed(Duration limit) {}

  static final class Account {
    public final int maxSize = 3;

    @Key("e-mail")
    private final String mail = "a@example.com";

    public String getMail() {
      return mail;
    }

    public boolean isActive() {
      return true;
    }

    public DayOfWeek getPayDay() {
      return DayOfWeek.FRIDAY;
    }
  }

  private static Document echo() {
    return Wcl.load("export let echo = x => x\nexport let seconds = x => to_seconds(x) * 1.0");
  }

  @Test
  void beansDatesAndDecimalsAreValues() {
    try (Document doc = echo()) {
      assertEquals(
          Map.of("active", true, "e-mail", "a@example.com", "max_size", 3L, "pay_day", "friday"),
          doc.call("echo", new Account()));
      var noon = ZonedDateTime.of(2030, 1, 31, 12, 0, 0, 0, ZoneId.of("Europe/Paris"));
      assertEquals(
          List.of(
              "2030-01-31T12:00:00+01:00",
              "2030-01-31T11:00:00Z",
              "2030-01-31",
              "12:00:00",
              19.99,
              "-1h0.5s",
              "0s"),
          doc.call(
              "echo",
              List.of(
                  noon,
                  noon.toInstant(),
                  noon.toLocalDate(),
                  noon.toLocalTime(),
                  new BigDecimal("19.99"),
                  Duration.ofMillis(-3_600_500),
                  Duration.ZERO)));
      assertEquals(noon.toInstant(), doc.callAs(Instant.class, "echo", noon));
      assertThrows(
          IllegalArgumentException.class,
          () -> doc.call("echo", Support.JACKSON.createObjectNode()));
    }
  }

  @Test
  void durationsAreThoseOfTheLanguage() {
    try (Document doc = echo()) {
      for (String text :
          List.of(
              "0",
              "-0",
              "\t1s\n",
              "30s",
              "1h30m",
              "1 h 30 m ",
              "-1.5d",
              "2w",
              ".5ms",
              "1.s",
              "3µs",
              "3μs",
              "3us",
              "0.1ns")) {
        assertEquals(
            (Double) doc.call("seconds", text),
            doc.callAs(Duration.class, "echo", text).toNanos() / 1e9,
            1e-12,
            text);
      }
      for (String text :
          List.of(
              "",
              "-",
              "30",
              "s",
              "+1s",
              "1S",
              "1sec",
              "1.2.3s",
              "1h-1m",
              "PT1S",
              "1e3s",
              "1mss",
              "9".repeat(30) + "w")) {
        assertThrows(WclException.class, () -> doc.call("seconds", text), text);
        assertThrows(DecodeException.class, () -> doc.callAs(Duration.class, "echo", text), text);
      }
    }
  }

  @Test
  void aBadDurationIsCitedButNotShown() {
    try (Document doc = Wcl.load("\nlimit = \"hunter2\"")) {
      DecodeException misfit = assertThrows(DecodeException.class, () -> doc.decode(Timed.class));
      assertEquals(2, misfit.line());
      assertFalse(misfit.getMessage().contains("hunter2"));
    }
  }
}
