package wcl;

import com.sun.jna.Native;
import com.sun.jna.Pointer;

/**
 * The functions of include/wcl.h. A size is a {@code long}, as only 64-bit platforms are supported,
 * and an output parameter is an array of one.
 */
final class Abi {
  private static final int VERSION = 1;

  static {
    Native.register(Abi.class, LibraryLoader.load());
    if (wcl_abi_version() != VERSION) {
      throw new UnsatisfiedLinkError(
          "WCL's native library has the ABI version " + wcl_abi_version() + ", not " + VERSION);
    }
  }

  private Abi() {}

  static native int wcl_abi_version();

  static native Pointer wcl_version();

  static native Pointer wcl_format(
      byte[] source, long length, long[] formattedLength, long[] error);

  static native Pointer wcl_dumps(byte[] value, long[] error);

  static native long wcl_string_length(Pointer string);

  static native void wcl_string_free(Pointer string);

  static native void wcl_reply_value(Pointer reply, byte[] json);

  static native void wcl_reply_failure(Pointer reply, byte[] message, long length, int failure);

  static native Pointer wcl_cancel_token_new();

  static native void wcl_cancel_token_cancel(Pointer token);

  static native void wcl_cancel_token_free(Pointer token);

  static native Pointer wcl_parse_cancellable(
      byte[] source,
      long length,
      byte[] options,
      Pointer callback,
      Pointer context,
      Pointer token,
      long[] error);

  static native Pointer wcl_parse_file_cancellable(
      byte[] path,
      long length,
      byte[] options,
      Pointer callback,
      Pointer context,
      Pointer token,
      long[] error);

  static native void wcl_document_free(Pointer document);

  /** C's bool is one byte, and JNA would read a {@code boolean} from four. */
  static native byte wcl_document_has_errors(Pointer document);

  static native long wcl_document_memory(Pointer document);

  static native Pointer wcl_document_call(
      Pointer document,
      byte[] operation,
      long length,
      byte[] arguments,
      Pointer token,
      long[] error);

  static native Pointer wcl_document_call_with(
      Pointer document,
      byte[] operation,
      long length,
      byte[] arguments,
      Pointer callback,
      Pointer context,
      Pointer token,
      long[] error);

  static native Pointer wcl_document_call_function(
      Pointer document,
      byte[] name,
      long length,
      byte[] arguments,
      Pointer callback,
      Pointer context,
      Pointer token,
      long[] error);

  static native Pointer wcl_document_diff(Pointer before, Pointer after, long[] error);

  static native Pointer wcl_compile(
      byte[] source, long length, byte[] options, Pointer token, long[] error);

  static native Pointer wcl_compile_file(
      byte[] path, long length, byte[] options, Pointer token, long[] error);

  static native Pointer wcl_program_run(
      Pointer program,
      byte[] variables,
      Pointer callback,
      Pointer context,
      Pointer token,
      long[] error);

  static native Pointer wcl_program_call(
      Pointer program,
      byte[] operation,
      long length,
      byte[] arguments,
      Pointer callback,
      Pointer context,
      Pointer token,
      long[] error);

  static native long wcl_program_memory(Pointer program);

  static native void wcl_program_free(Pointer program);
}
