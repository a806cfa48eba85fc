package wcl;

/** What happens when two fragments of a partial block set one attribute. */
public enum MergeConflictMode {
  /** It is the error E031. This is the default. */
  STRICT,
  /** The later fragment wins. */
  LAST_WINS
}
