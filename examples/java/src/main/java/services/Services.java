package services;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import wcl.Document;
import wcl.ParseOptions;
import wcl.Wcl;
import wcl.WclException;

/** Lists the services of a configuration. */
public final class Services {
  record Config(Map<String, Service> service) {}

  record Service(String host, int port) {}

  private Services() {}

  public static void main(String[] args) {
    if (args.length != 1) {
      System.err.println("usage: java -jar services.jar FILE");
      System.exit(2);
    }
    ParseOptions options = ParseOptions.builder().variable("env", "prod").build();
    try (Document doc = Wcl.parseFile(Path.of(args[0]), options)) {
      Map<String, Service> services = doc.decode(Config.class).service();
      services.forEach(
          (id, service) -> System.out.println(id + " " + service.host() + ":" + service.port()));
    } catch (IOException | WclException failure) {
      System.err.println(failure.getMessage());
      System.exit(1);
    }
  }
}
