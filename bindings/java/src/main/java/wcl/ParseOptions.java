package wcl;

import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** The settings of an evaluation. They never change, so parses and threads may share them. */
public final class ParseOptions {
  private final byte[] json;
  private final Map<String, HostFunction> functions;

  private ParseOptions(Builder builder) {
    var options = new LinkedHashMap<>(builder.settings);
    options.put("variables", builder.variables);
    options.put("functions", builder.functions.keySet());
    options.put("files", builder.files);
    json = JsonWriter.writeCString(options, "an option");
    functions = Map.copyOf(builder.functions);
  }

  /** Returns a builder with the defaults. */
  public static Builder builder() {
    return new Builder();
  }

  byte[] json() {
    return json;
  }

  Map<String, HostFunction> functions() {
    return functions;
  }

  /** The name of a path in a jar, say, would lead the native library to some other file. */
  static String nameOnDisk(Path path) {
    if (!path.getFileSystem().equals(FileSystems.getDefault())) {
      throw new IllegalArgumentException(
          path.toUri() + " is not on disk; read it, and pass its text to `parse` or `files`");
    }
    return path.toString();
  }

  /** Collects options. Variables, functions and files add up; any other call replaces the last. */
  public static final class Builder {
    private final Map<String, Object> settings = new LinkedHashMap<>();
    private final Map<String, JsonWriter.Written> variables = new LinkedHashMap<>();
    private final Map<String, HostFunction> functions = new LinkedHashMap<>();
    private final Map<String, String> files = new LinkedHashMap<>();

    private Builder() {}

    /**
     * Replaces the let of this name with a copy of the value: null, a boolean, an integer, a float,
     * text, an enum, a date, a time, a duration, or a collection, array, {@code Optional}, record,
     * bean or map of those.
     *
     * @throws IllegalArgumentException if WCL has no such value
     */
    public Builder variable(String name, Object value) {
      variables.put(
          Objects.requireNonNull(name, "name"),
          JsonWriter.write(value, "the variable `" + name + "`"));
      return this;
    }

    /** Calls {@link #variable} for each entry. */
    public Builder variables(Map<String, ?> values) {
      values.forEach(this::variable);
      return this;
    }

    /** Sets inputs from the environment: with "APP_", {@code APP_PORT} sets {@code port}. */
    public Builder envPrefix(String prefix) {
      return set("env_prefix", prefix);
    }

    /** Sets inputs from the files of their names in a folder, such as /run/secrets. */
    public Builder secretsDir(Path folder) {
      return set("secrets_dir", nameOnDisk(folder));
    }

    /** Lets the document call a function by this name. */
    public Builder function(String name, HostFunction function) {
      functions.put(
          Objects.requireNonNull(name, "name"), Objects.requireNonNull(function, "function"));
      return this;
    }

    /** Adds texts by their path under the root. They are consulted before any disk. */
    public Builder files(Map<String, String> texts) {
      files.putAll(texts);
      return this;
    }

    /**
     * Sets the folder that imports cannot leave: by default the file's. Without it, text reads
     * nothing from disk.
     */
    public Builder rootDir(Path folder) {
      return set("root_dir", nameOnDisk(folder));
    }

    /** With false, makes every read of another file the error E011. */
    public Builder allowImports(boolean allowed) {
      return set("allow_imports", allowed);
    }

    /** Sets the folders searched for {@code import <library.wcl>}. */
    public Builder libPaths(Path... folders) {
      return set("lib_paths", Arrays.stream(folders).map(ParseOptions::nameOnDisk).toList());
    }

    /** Leaves the system's data folders out of that search. */
    public Builder noDefaultLibPaths(boolean leftOut) {
      return set("no_default_lib_paths", leftOut);
    }

    /** Sets the files whose schemas apply as if the entry imported them. */
    public Builder schemas(String... paths) {
      return set("schemas", List.of(paths));
    }

    /** Sets the files that check the result, each by its path or as {@code <package/file.wcl>}. */
    public Builder policies(String... paths) {
      return set("policies", List.of(paths));
    }

    /** Sets what happens when two fragments of a partial block set one attribute. */
    public Builder mergeConflictMode(MergeConflictMode mode) {
      return set("merge_conflict_mode", mode);
    }

    /** Makes an error of every warning. */
    public Builder strict(boolean strict) {
      return set("strict", strict);
    }

    /**
     * Makes errors of the warnings with these codes, such as "W002", or of every warning with
     * "all".
     */
    public Builder deny(String... codes) {
      return set("deny", List.of(codes));
    }

    /** Sets the entry's name in diagnostics. */
    public Builder fileName(String name) {
      return set("file_name", name);
    }

    /** Limits how deep imports nest. */
    public Builder maxImportDepth(long depth) {
      return set("max_import_depth", depth);
    }

    /** Limits how deep macro calls nest. */
    public Builder maxMacroDepth(long depth) {
      return set("max_macro_depth", depth);
    }

    /** Limits how deep {@code for} and {@code if} nest. */
    public Builder maxLoopDepth(long depth) {
      return set("max_loop_depth", depth);
    }

    /** Limits the iterations of all loops together. */
    public Builder maxIterations(long count) {
      return set("max_iterations", count);
    }

    /** Limits the units of work. */
    public Builder maxSteps(long count) {
      return set("max_steps", count);
    }

    /** Limits the bytes of values, expanded items and output. */
    public Builder maxMemory(long bytes) {
      return set("max_memory", bytes);
    }

    /** Limits the bytes of one file. */
    public Builder maxSourceBytes(long bytes) {
      return set("max_source_bytes", bytes);
    }

    /**
     * Limits the time of the parse, which then gets the error E112, and afresh that of each query,
     * expression and explanation. It is cut to whole milliseconds, and zero has already run out.
     */
    public Builder timeout(Duration limit) {
      if (limit.isNegative()) {
        throw new IllegalArgumentException("the timeout is negative");
      }
      return set("timeout_ms", TimeUnit.MILLISECONDS.convert(limit));
    }

    /** Returns the options so far. The native library checks their values when it parses. */
    public ParseOptions build() {
      return new ParseOptions(this);
    }

    private Builder set(String name, Object value) {
      settings.put(name, Objects.requireNonNull(value, name));
      return this;
    }
  }
}
