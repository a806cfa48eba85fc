package wcl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Callback;
import com.sun.jna.CallbackReference;
import com.sun.jna.Pointer;
import java.util.concurrent.CancellationException;

/** One parse in progress, with its host functions and its cancelling. */
final class Evaluation {
  /** The native function that parses a text, or the one for a file. */
  interface Parser {
    Pointer parse(
        byte[] entry,
        long length,
        byte[] options,
        Pointer callback,
        Pointer context,
        Pointer token,
        long[] error);
  }

  /** The header's WclCallback. JNA calls it by reflection. */
  public interface HostCallback extends Callback {
    void invoke(Pointer context, Pointer name, Pointer arguments, Pointer reply);
  }

  /** The thread's innermost parse. Callbacks always come on the thread that parses. */
  private static final ThreadLocal<Evaluation> CURRENT = new ThreadLocal<>();

  /** One callback serves every parse. This field keeps its native code alive. */
  private static final HostCallback CALLBACK =
      (context, name, arguments, reply) -> CURRENT.get().answer(name, arguments, reply);

  private static final Pointer CALLBACK_ADDRESS = CallbackReference.getFunctionPointer(CALLBACK);

  private final ParseOptions options;
  private final InterruptHook hook = new InterruptHook();

  /** What a host function threw that the parse's caller must get. */
  private Error fatal;

  private Evaluation(ParseOptions options) {
    this.options = options;
  }

  static Document run(Parser parser, byte[] entry, ParseOptions options) {
    byte[] json = options.json();
    NativeMemory.collectIfDue();
    return new Document(
        Results.check(error -> new Evaluation(options).parse(parser, entry, json, error)));
  }

  private Pointer parse(Parser parser, byte[] entry, byte[] json, long[] error) {
    Evaluation outer = CURRENT.get();
    Pointer document;
    boolean wasInterrupted;
    try {
      CURRENT.set(this);
      hook.listen();
      document =
          parser.parse(entry, entry.length, json, CALLBACK_ADDRESS, null, hook.token(), error);
    } finally {
      CURRENT.set(outer);
      wasInterrupted = hook.finish();
    }
    if (fatal == null && !wasInterrupted) {
      return document;
    }
    // The parse may have ended before it saw the token, so either of these may be there.
    Abi.wcl_document_free(document);
    Abi.wcl_string_free(new Pointer(error[0]));
    if (wasInterrupted) {
      // A host function may have cleared the status.
      Thread.currentThread().interrupt();
    }
    if (fatal != null) {
      throw fatal;
    }
    throw new CancellationException("the thread was interrupted");
  }

  /** Nothing may be thrown from here: JNA would only log it. */
  private void answer(Pointer name, Pointer arguments, Pointer reply) {
    try {
      callFunction(Utf8.decode(name), Utf8.decode(arguments), reply);
    } catch (Error error) {
      fatal = fatal == null ? error : fatal;
      hook.cancel();
    } finally {
      hook.listen();
    }
  }

  private void callFunction(String name, String arguments, Pointer reply) {
    try {
      Object result = options.functions().get(name).call(Fields.asList(JsonReader.read(arguments)));
      Abi.wcl_reply_value(reply, JsonWriter.writeCString(result, "the result"));
    } catch (InterruptedException interruption) {
      Thread.currentThread().interrupt();
    } catch (Exception exception) {
      byte[] message = exception.toString().getBytes(UTF_8);
      Abi.wcl_reply_error(reply, message, message.length);
    }
  }
}
