package wcl;

import com.sun.jna.Pointer;

/** Owns a native document, and frees it once it is closed and no call is using it. */
final class DocumentHandle {
  private final Pointer document;
  private int users;
  private boolean isClosed;
  private boolean wasAbandoned;
  private long countedBytes;

  DocumentHandle(Pointer document) {
    this.document = document;
  }

  /** Keeps the document until {@link #release}. */
  synchronized Pointer acquire() {
    if (isClosed) {
      throw new IllegalStateException("the document is closed");
    }
    users++;
    return document;
  }

  synchronized void release() {
    users--;
    freeIfUnused();
  }

  /**
   * Brings the document's share of {@link NativeMemory} up to date. The caller must keep it open.
   */
  void measure() {
    long bytes = Abi.wcl_document_memory(document);
    synchronized (this) {
      NativeMemory.add(bytes - countedBytes);
      countedBytes = bytes;
    }
  }

  synchronized void close() {
    if (!isClosed) {
      isClosed = true;
      freeIfUnused();
    }
  }

  /** Closes on behalf of the collector. */
  synchronized void abandon() {
    wasAbandoned = !isClosed;
    close();
  }

  private void freeIfUnused() {
    if (isClosed && users == 0) {
      Abi.wcl_document_free(document);
      NativeMemory.remove(countedBytes, wasAbandoned);
    }
  }
}
