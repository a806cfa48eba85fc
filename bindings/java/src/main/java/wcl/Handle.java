package wcl;

import com.sun.jna.Pointer;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/**
 * Owns a native document or program, and frees it once it is closed or unreachable, and no call is
 * using it.
 */
final class Handle {
  private static final Cleaner CLEANER = Cleaner.create();

  /** What the cleaner keeps, so it must not refer to the handle. */
  private static final class Owned {
    private final Pointer pointer;
    private final Consumer<Pointer> free;

    /** The calls in progress, and one more until it is closed. */
    private final AtomicInteger users = new AtomicInteger(1);

    private final AtomicBoolean isClosed = new AtomicBoolean();
    private final AtomicLong countedBytes = new AtomicLong();

    Owned(Pointer pointer, Consumer<Pointer> free) {
      this.pointer = pointer;
      this.free = free;
    }

    boolean acquire() {
      return !isClosed.get() && users.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    }

    void release(boolean wasAbandoned) {
      if (users.decrementAndGet() == 0) {
        free.accept(pointer);
        NativeMemory.remove(countedBytes.get(), wasAbandoned);
      }
    }

    void close(boolean wasAbandoned) {
      if (isClosed.compareAndSet(false, true)) {
        release(wasAbandoned);
      }
    }
  }

  private final String noun;
  private final ToLongFunction<Pointer> size;
  private final Owned owned;
  private final Cleaner.Cleanable cleanable;

  private Handle(
      String noun, Pointer pointer, Consumer<Pointer> free, ToLongFunction<Pointer> size) {
    var kept = new Owned(pointer, free);
    this.noun = noun;
    this.size = size;
    owned = kept;
    measure();
    cleanable = CLEANER.register(this, () -> kept.close(true));
  }

  static Handle ofDocument(Pointer document) {
    return new Handle("document", document, Abi::wcl_document_free, Abi::wcl_document_memory);
  }

  static Handle ofProgram(Pointer program) {
    return new Handle("program", program, Abi::wcl_program_free, Abi::wcl_program_memory);
  }

  <T> T whileOpen(Function<Pointer, T> work) {
    try {
      if (!owned.acquire()) {
        throw new IllegalStateException("the " + noun + " is closed");
      }
    } finally {
      // Otherwise the collector could close it between the read of the field and `acquire`.
      Reference.reachabilityFence(this);
    }
    try {
      return work.apply(owned.pointer);
    } finally {
      owned.release(false);
    }
  }

  /** Brings its share of {@link NativeMemory} up to date. The caller must keep it open. */
  void measure() {
    long bytes = size.applyAsLong(owned.pointer);
    NativeMemory.add(bytes - owned.countedBytes.getAndSet(bytes));
  }

  void close() {
    owned.close(false);
    cleanable.clean();
  }
}
