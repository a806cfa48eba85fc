import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Properties;

/** Prints each property of standard input as its name and its value, in hexadecimal UTF-8. */
public final class ReadProperties {
  public static void main(String[] arguments) throws IOException {
    Properties properties = new Properties();
    properties.load(System.in);
    properties.forEach((name, value) -> System.out.println(hex(name) + "=" + hex(value)));
  }

  private static String hex(Object text) {
    return HexFormat.of().formatHex(text.toString().getBytes(StandardCharsets.UTF_8));
  }
}
