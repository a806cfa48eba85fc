package wcl;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The last good version of a file, which a daemon thread keeps up to date until {@link #close}.
 * Threads may share it.
 *
 * <p>Its documents ignore {@link Document#close} and are left to the collector, so that a request
 * can always finish with the version that it began with.
 *
 * @param <T> what is made of each version
 */
public final class Watcher<T> implements AutoCloseable {
  /**
   * How long files must stay as they are to count as written. An editor may empty a file before it
   * fills it.
   */
  private static final long SETTLING_MS = 50;

  private final Path path;
  private final ParseOptions options;
  private final Function<Document, T> read;
  private final Thread poller;
  private final ReentrantLock refreshing = new ReentrantLock();

  /** The latest attempt, good or bad: it knows which files could matter next. */
  private Document latest;

  private boolean isUnreadable;
  private volatile T current;
  private volatile boolean isClosed;
  private volatile Consumer<? super T> changeListener = version -> {};
  private volatile Consumer<? super Exception> errorListener;

  private Watcher(Path path, ParseOptions options, Duration interval, Function<Document, T> read) {
    this.path = path;
    this.options = options;
    this.read = read;
    errorListener = failure -> Log.failure("keeping the last good version of " + path, failure);
    poller = new Thread(() -> poll(interval), "wcl-watcher");
    poller.setDaemon(true);
  }

  static <T> Watcher<T> start(
      Path path, ParseOptions options, Duration interval, Function<Document, T> read)
      throws IOException {
    if (interval.isNegative() || interval.isZero()) {
      throw new IllegalArgumentException("the interval must be positive");
    }
    var watcher = new Watcher<T>(path, options, interval, read);
    watcher.take(Wcl.parseFile(path, options));
    watcher.poller.start();
    return watcher;
  }

  /** Returns the last good version, also after {@link #close}. */
  public T current() {
    return current;
  }

  /** Sets what is told of each new good version, on the thread that loaded it. */
  public Watcher<T> onChange(Consumer<? super T> listener) {
    changeListener = Objects.requireNonNull(listener, "listener");
    return this;
  }

  /** Sets what is told, once, of each bad version that polling finds. By default it is logged. */
  public Watcher<T> onError(Consumer<? super Exception> listener) {
    errorListener = Objects.requireNonNull(listener, "listener");
    return this;
  }

  /**
   * Polls now, and returns whether it took a new version. Each bad version throws once.
   *
   * @throws IOException if the file can no longer be read
   * @throws WclException if the new version has errors
   * @throws IllegalStateException if the watcher is closed
   * @throws CancellationException if the thread is interrupted, which it then stays
   */
  public boolean refresh() throws IOException {
    if (isClosed) {
      throw new IllegalStateException("the watcher is closed");
    }
    try {
      refreshing.lockInterruptibly();
      try {
        return reloadIfChanged();
      } finally {
        refreshing.unlock();
      }
    } catch (InterruptedException interruption) {
      Thread.currentThread().interrupt();
      throw new CancellationException("the thread was interrupted");
    }
  }

  /** Stops polling, and interrupts a load or a listener in progress without waiting for it. */
  @Override
  public void close() {
    isClosed = true;
    poller.interrupt();
  }

  private boolean reloadIfChanged() throws IOException, InterruptedException {
    if (!isUnreadable && !latest.hasChanged()) {
      return false;
    }
    Document attempt;
    try {
      attempt = Wcl.parseFile(path, options);
    } catch (IOException unreadable) {
      if (isUnreadable) {
        return false;
      }
      isUnreadable = true;
      throw unreadable;
    }
    Thread.sleep(SETTLING_MS);
    if (isClosed || attempt.hasChanged()) {
      attempt.close();
      return false;
    }
    isUnreadable = false;
    take(attempt);
    changeListener.accept(current);
    return true;
  }

  private void take(Document attempt) {
    attempt.share();
    latest = attempt;
    current = read.apply(attempt.loaded());
  }

  private void poll(Duration interval) {
    while (!isClosed) {
      try {
        TimeUnit.NANOSECONDS.sleep(TimeUnit.NANOSECONDS.convert(interval));
        refresh();
      } catch (Exception failure) {
        report(failure);
      }
    }
  }

  private void report(Exception failure) {
    try {
      if (!isClosed) {
        errorListener.accept(failure);
      }
    } catch (RuntimeException thrown) {
      Log.failure("the error listener of " + path + " failed", thrown);
    }
  }
}
