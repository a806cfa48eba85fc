package wcl;

import static java.time.format.DateTimeFormatter.ISO_LOCAL_DATE_TIME;
import static java.time.format.DateTimeFormatter.ISO_LOCAL_TIME;
import static java.time.format.DateTimeFormatter.ISO_OFFSET_DATE_TIME;

import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A class of the JDK whose values are strings in WCL. Times are those of RFC 3339. */
record TextType<T>(
    Class<T> type, String expected, Function<String, T> parser, Function<T, String> formatter) {
  private static final String TIME = "a time such as \"2030-01-31T12:00:00Z\"";

  private static final Map<Class<?>, TextType<?>> KNOWN =
      Stream.<TextType<?>>of(
              new TextType<>(
                  Duration.class,
                  "a duration such as \"1h30m\"",
                  Durations::parse,
                  Durations::format),
              new TextType<>(Instant.class, TIME, Instant::parse, Instant::toString),
              new TextType<>(
                  OffsetDateTime.class, TIME, OffsetDateTime::parse, ISO_OFFSET_DATE_TIME::format),
              new TextType<>(
                  ZonedDateTime.class, TIME, ZonedDateTime::parse, ISO_OFFSET_DATE_TIME::format),
              new TextType<>(
                  Date.class,
                  TIME,
                  text -> Date.from(Instant.parse(text)),
                  date -> date.toInstant().toString()),
              new TextType<>(
                  LocalDate.class,
                  "a date such as \"2030-01-31\"",
                  LocalDate::parse,
                  LocalDate::toString),
              new TextType<>(
                  LocalDateTime.class,
                  "a time such as \"2030-01-31T12:00:00\"",
                  LocalDateTime::parse,
                  ISO_LOCAL_DATE_TIME::format),
              new TextType<>(
                  LocalTime.class,
                  "a time such as \"12:00:00\"",
                  LocalTime::parse,
                  ISO_LOCAL_TIME::format),
              new TextType<>(UUID.class, "a UUID", UUID::fromString, UUID::toString),
              new TextType<>(URI.class, "a URI", URI::create, URI::toString))
          .collect(Collectors.toUnmodifiableMap(TextType::type, each -> each));

  /** It is null for any other class. */
  static TextType<?> of(Class<?> type) {
    return KNOWN.get(type);
  }

  String format(Object value) {
    return formatter.apply(type.cast(value));
  }
}
