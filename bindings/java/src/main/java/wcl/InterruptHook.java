package wcl;

import com.sun.jna.Pointer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import java.util.function.Function;

/**
 * A cancel token that {@link Thread#interrupt} cancels. It poses as a channel because the JDK
 * closes the channel that an interrupted thread is blocked on, and offers no other way to hear of
 * it.
 */
final class InterruptHook extends AbstractInterruptibleChannel {
  private final Pointer token = Abi.wcl_cancel_token_new();
  private boolean isFreed;

  /** Runs a call with a token that an interrupt of this thread cancels. */
  static <T> T during(Function<Pointer, T> call) {
    InterruptHook hook = new InterruptHook();
    try {
      hook.listen();
      return call.apply(hook.token);
    } finally {
      hook.finish();
    }
  }

  Pointer token() {
    return token;
  }

  /**
   * Listens to the current thread, and cancels if it is interrupted already. A thread has one such
   * listener, so call this again after any code that may have used a channel.
   */
  void listen() {
    begin();
  }

  synchronized void cancel() {
    if (!isFreed) {
      Abi.wcl_cancel_token_cancel(token);
    }
  }

  /** Stops listening and frees the token. Returns whether the thread was interrupted. */
  boolean finish() {
    try {
      end(true);
      return false;
    } catch (AsynchronousCloseException interrupted) {
      return true;
    } finally {
      free();
    }
  }

  /** It runs on the interrupting thread, perhaps after {@link #finish}. */
  @Override
  protected void implCloseChannel() {
    cancel();
  }

  private synchronized void free() {
    isFreed = true;
    Abi.wcl_cancel_token_free(token);
  }
}
