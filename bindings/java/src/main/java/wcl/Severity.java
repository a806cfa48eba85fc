package wcl;

/** Whether a diagnostic makes the document unusable. */
public enum Severity {
  /** The document is wrong. */
  ERROR,
  /** The document evaluates, but probably not as meant. */
  WARNING
}
