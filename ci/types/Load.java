package config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import wcl.Document;
import wcl.ParseOptions;
import wcl.Wcl;

/** Decodes a document into the generated records, and prints what they hold as JSON. */
final class Load {
  private Load() {}

  public static void main(String[] args) throws IOException {
    ParseOptions.Builder options = ParseOptions.builder();
    try (Document doc = Wcl.parseFile(Path.of(args[0]))) {
      options.variable("loaded", doc.decode(Root.class));
    }
    try (Document doc = Wcl.parse("json = json_encode(loaded)", options.build())) {
      System.out.write(((String) doc.values().get("json")).getBytes(UTF_8));
      System.out.flush();
    }
  }
}
