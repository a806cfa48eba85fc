package wcl;

import java.lang.System.Logger.Level;

/** Reports what no caller would otherwise see, through the platform's logger "wcl". */
final class Log {
  private static final System.Logger LOGGER = System.getLogger("wcl");

  private Log() {}

  static void warning(Diagnostic warning) {
    LOGGER.log(Level.WARNING, warning.rendered());
  }

  static void failure(String message, Throwable cause) {
    LOGGER.log(Level.ERROR, message, cause);
  }
}
