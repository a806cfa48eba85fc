package wcl;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import java.io.File;
import java.io.IOException;

/** Finds the native library. It never searches the system, whose copy may be of another release. */
final class LibraryLoader {
  /** The system property that names a library to use in place of the jar's. */
  private static final String PROPERTY = "wcl.library";

  private LibraryLoader() {}

  static NativeLibrary load() {
    if (Native.SIZE_T_SIZE != Long.BYTES) {
      throw new UnsatisfiedLinkError("WCL needs a 64-bit JVM");
    }
    String chosen = System.getProperty(PROPERTY);
    return chosen == null
        ? loadFromJar()
        : NativeLibrary.getInstance(new File(chosen).getAbsolutePath());
  }

  private static NativeLibrary loadFromJar() {
    String resource =
        "/wcl/native/" + Platform.RESOURCE_PREFIX + "/" + System.mapLibraryName("wcl");
    var location = LibraryLoader.class.getResource(resource);
    if (location == null) {
      throw new UnsatisfiedLinkError(
          "WCL's jar lacks "
              + resource
              + "; build the C library for this platform, and name it with -D"
              + PROPERTY
              + "=FILE");
    }
    File file;
    try {
      file = Native.extractFromResourcePath(resource, LibraryLoader.class.getClassLoader());
    } catch (IOException cause) {
      var failure =
          new UnsatisfiedLinkError("cannot unpack WCL's native library: " + cause.getMessage());
      failure.initCause(cause);
      throw failure;
    }
    try {
      return NativeLibrary.getInstance(file.getAbsolutePath());
    } finally {
      // JNA copies the library unless it is a file already. Windows cannot delete one that is in
      // use.
      if (!location.getProtocol().equals("file") && !file.delete()) {
        file.deleteOnExit();
      }
    }
  }
}
