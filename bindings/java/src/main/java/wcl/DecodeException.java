package wcl;

import java.util.List;

/** A value does not fit its Java type, or a record's constructor threw the cause. */
public final class DecodeException extends WclException {
  private static final long serialVersionUID = 1;

  private final String path;
  private final String file;
  private final int line;
  private final int column;

  DecodeException(String message, String path, String file, int line, int column) {
    super(message, List.of());
    this.path = path;
    this.file = file;
    this.line = line;
    this.column = column;
  }

  /**
   * Returns the value's path, such as {@code server.web.ports[0]}; it is empty for the top level.
   */
  public String path() {
    return path;
  }

  /** Returns the file whose text made the value or, if it is missing, its parent; or null. */
  public String file() {
    return file;
  }

  /** Returns the line, from 1; 0 without a file. */
  public int line() {
    return line;
  }

  /** Returns the column, from 1; 0 without a file. */
  public int column() {
    return column;
  }
}
