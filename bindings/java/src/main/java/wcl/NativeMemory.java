package wcl;

/**
 * Counts the native memory of open documents. The collector sees only their small Java objects, so
 * it might not run however many were dropped unclosed. As the JDK does for direct buffers, this
 * asks it to.
 */
final class NativeMemory {
  private static final long MIN_GROWTH = 64L << 20;

  private static long held;

  /**
   * What was held at the last collection, less what the collector has freed since. Closing does not
   * lower it, so a program that closes its documents causes a collection only at a new peak.
   */
  private static long baseline;

  /**
   * The Java heap after the last collection. A larger one costs more, so it is collected less
   * often.
   */
  private static long liveHeap;

  private NativeMemory() {}

  static synchronized void add(long bytes) {
    held += bytes;
  }

  static synchronized void remove(long bytes, boolean wasAbandoned) {
    held -= bytes;
    if (wasAbandoned) {
      baseline = Math.min(baseline, held);
    }
  }

  static void collectIfDue() {
    if (claimCollection()) {
      System.gc();
      recordHeap();
    }
  }

  private static synchronized boolean claimCollection() {
    if (held - baseline <= Math.max(MIN_GROWTH, Math.max(baseline, liveHeap))) {
      return false;
    }
    baseline = held;
    return true;
  }

  private static synchronized void recordHeap() {
    liveHeap = Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }
}
