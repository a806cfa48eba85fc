package wcl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Callback;
import com.sun.jna.CallbackReference;
import com.sun.jna.Pointer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;

/** One native call in progress, with its host functions and its cancelling. */
final class Evaluation {
  /** A call that returns NULL when it fails, and then sets its last argument. */
  interface Call {
    Pointer make(Pointer callback, Pointer token, long[] error);
  }

  /** The header's WclCallback. JNA calls it by reflection. */
  public interface HostCallback extends Callback {
    void invoke(Pointer context, Pointer name, Pointer arguments, Pointer reply);
  }

  /** The thread's innermost call. Callbacks always come on the thread that made it. */
  private static final ThreadLocal<Evaluation> CURRENT = new ThreadLocal<>();

  /** One callback serves every call. This field keeps its native code alive. */
  private static final HostCallback CALLBACK =
      (context, name, arguments, reply) -> CURRENT.get().answer(name, arguments, reply);

  private static final Pointer CALLBACK_ADDRESS = CallbackReference.getFunctionPointer(CALLBACK);

  private final Map<String, HostFunction> functions;

  /** What the host functions threw. A diagnostic names its cause by the index. */
  private final List<Exception> failures = new ArrayList<>();

  private final InterruptHook hook = new InterruptHook();

  /** What a host function threw that the caller must get. */
  private Error fatal;

  /** Each serves exactly one call. */
  Evaluation(Map<String, HostFunction> functions) {
    this.functions = functions;
  }

  Document document(Call call) {
    NativeMemory.collectIfDue();
    return new Document(run(call, Abi::wcl_document_free), functions, failures);
  }

  Program program(Call call) {
    NativeMemory.collectIfDue();
    return new Program(run(call, Abi::wcl_program_free), functions);
  }

  String text(Call call) {
    return Results.take(run(call, Abi::wcl_string_free));
  }

  private Pointer run(Call call, Consumer<Pointer> free) {
    return Results.check(error -> attempt(call, free, error), failures);
  }

  private Pointer attempt(Call call, Consumer<Pointer> free, long[] error) {
    Evaluation outer = CURRENT.get();
    Pointer result;
    boolean wasInterrupted;
    try {
      CURRENT.set(this);
      hook.listen();
      result = call.make(functions.isEmpty() ? null : CALLBACK_ADDRESS, hook.token(), error);
    } finally {
      CURRENT.set(outer);
      wasInterrupted = hook.finish();
    }
    if (fatal == null && !wasInterrupted) {
      return result;
    }
    // The call may have ended before it saw the token, so either of these may be there.
    free.accept(result);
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
      Object result = functions.get(name).call(Fields.asList(JsonReader.read(arguments)));
      Abi.wcl_reply_value(reply, JsonWriter.writeCString(result, "the result"));
    } catch (InterruptedException interruption) {
      Thread.currentThread().interrupt();
    } catch (Exception exception) {
      byte[] message = exception.toString().getBytes(UTF_8);
      Abi.wcl_reply_failure(reply, message, message.length, failures.size());
      failures.add(exception);
    }
  }
}
