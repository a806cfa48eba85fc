using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Wcl;

/// <summary>What happens when two fragments of a partial block set one attribute.</summary>
public enum MergeConflictMode
{
    /// <summary>It is the error E031.</summary>
    Strict,
    /// <summary>The later fragment wins.</summary>
    LastWins,
}

/// <summary>The settings of one evaluation. A null property means its default.</summary>
public sealed class ParseOptions
{
    private IDictionary<string, Func<WclValue[], WclValue>>? functions;
    private IDictionary<string, string>? files;
    private IList<string>? libPaths;
    private IList<string>? schemas;
    private IList<string>? policies;
    private IList<string>? deny;

    // Without annotations, a dictionary of `object` and one of `object?` can both be assigned with no warning.
#nullable disable
    /// <summary>
    /// Values that replace the lets of their names: anything that <see cref="WclValue.From(object)"/> takes.
    /// </summary>
    public IDictionary<string, object> Variables { get; set; } = new Dictionary<string, object>();
#nullable restore

    /// <summary>
    /// Sets inputs from the environment: with "APP_", <c>APP_PORT</c> sets <c>port</c>. A program, an edit and a
    /// watcher keep the environment as it was when they were made.
    /// </summary>
    public string? EnvPrefix { get; set; }

    /// <summary>A folder, such as /run/secrets, whose files set the inputs of their names.</summary>
    public string? SecretsDir { get; set; }

    /// <summary>
    /// Functions that the document can call, on the calling thread. An exception becomes the diagnostic E056, and
    /// the inner exception of its <see cref="WclException"/>.
    /// </summary>
    [AllowNull]
    public IDictionary<string, Func<WclValue[], WclValue>> Functions
    {
        get => functions ??= new Dictionary<string, Func<WclValue[], WclValue>>();
        set => functions = value;
    }

    /// <summary>
    /// The folder that imports cannot leave: by default the file's. Without it, text reads nothing from disk.
    /// </summary>
    public string? RootDir { get; set; }

    /// <summary>Texts by their path under the root. They are consulted before any disk.</summary>
    [AllowNull]
    public IDictionary<string, string> Files
    {
        get => files ??= new Dictionary<string, string>();
        set => files = value;
    }

    /// <summary>With false, every read of another file is the error E011.</summary>
    public bool AllowImports { get; set; } = true;

    /// <summary>The folders searched for <c>import &lt;library.wcl&gt;</c>.</summary>
    [AllowNull]
    public IList<string> LibPaths { get => libPaths ??= []; set => libPaths = value; }

    /// <summary>Leaves the system's data folders out of that search.</summary>
    public bool NoDefaultLibPaths { get; set; }

    /// <summary>Files whose schemas apply as if the entry imported them.</summary>
    [AllowNull]
    public IList<string> Schemas { get => schemas ??= []; set => schemas = value; }

    /// <summary>Files that check the result, each by its path or as <c>&lt;package/file.wcl&gt;</c>.</summary>
    [AllowNull]
    public IList<string> Policies { get => policies ??= []; set => policies = value; }

    /// <summary>What happens when two fragments of a partial block set one attribute.</summary>
    public MergeConflictMode MergeConflictMode { get; set; }

    /// <summary>Makes an error of every warning.</summary>
    public bool Strict { get; set; }

    /// <summary>
    /// Makes errors of the warnings with these codes, such as "W002", or of every warning with "all".
    /// </summary>
    [AllowNull]
    public IList<string> Deny { get => deny ??= []; set => deny = value; }

    /// <summary>The entry's name in diagnostics.</summary>
    public string? FileName { get; set; }

    /// <summary>How deep imports may nest.</summary>
    public long? MaxImportDepth { get; set; }

    /// <summary>How deep macro calls may nest.</summary>
    public long? MaxMacroDepth { get; set; }

    /// <summary>How deep <c>for</c> and <c>if</c> may nest.</summary>
    public long? MaxLoopDepth { get; set; }

    /// <summary>Iterations of all loops together.</summary>
    public long? MaxIterations { get; set; }

    /// <summary>Units of work.</summary>
    public long? MaxSteps { get; set; }

    /// <summary>Bytes of values, expanded items and output.</summary>
    public long? MaxMemory { get; set; }

    /// <summary>Bytes of one file.</summary>
    public long? MaxSourceBytes { get; set; }

    /// <summary>
    /// Milliseconds that the parse may take, and then each query, evaluation and explanation. Running out is the error
    /// E112.
    /// </summary>
    public long? TimeoutMs { get; set; }

    internal FrozenOptions Freeze()
    {
        var entries = Entries();
        if (EnvPrefix is not null)
        {
            entries["environment"] = EnvironmentWith(EnvPrefix);
        }
        return new(JsonOutput.Write(new WclValue(entries)), functions?.ToDictionary() ?? []);
    }

    /// <summary>The options by their names. The native library checks their values.</summary>
    private Dictionary<string, WclValue> Entries() => new()
    {
        ["variables"] =
            Variables == null ? WclValue.Null : new WclValue(Variables.ToDictionary(pair => pair.Key, Variable)),
        ["functions"] = WclValue.From(functions?.Select(FunctionName)),
        ["env_prefix"] = EnvPrefix,
        ["secrets_dir"] = SecretsDir,
        ["root_dir"] = RootDir,
        ["files"] = WclValue.From(files),
        ["allow_imports"] = AllowImports,
        ["lib_paths"] = WclValue.From(libPaths),
        ["no_default_lib_paths"] = NoDefaultLibPaths,
        ["schemas"] = WclValue.From(schemas),
        ["policies"] = WclValue.From(policies),
        ["merge_conflict_mode"] = MergeConflictMode == MergeConflictMode.LastWins
            ? "last_wins"
            : MergeConflictMode.ToString().ToLowerInvariant(),
        ["strict"] = Strict,
        ["deny"] = WclValue.From(deny),
        ["file_name"] = FileName,
        ["max_import_depth"] = WclValue.From(MaxImportDepth),
        ["max_macro_depth"] = WclValue.From(MaxMacroDepth),
        ["max_loop_depth"] = WclValue.From(MaxLoopDepth),
        ["max_iterations"] = WclValue.From(MaxIterations),
        ["max_steps"] = WclValue.From(MaxSteps),
        ["max_memory"] = WclValue.From(MaxMemory),
        ["max_source_bytes"] = WclValue.From(MaxSourceBytes),
        ["timeout_ms"] = WclValue.From(TimeoutMs),
    };

    /// <summary>On Unix, .NET changes only its own copy of the environment, which the library cannot see.</summary>
    private static WclValue EnvironmentWith(string prefix) => new(Environment.GetEnvironmentVariables()
        .Cast<DictionaryEntry>()
        .Where(entry => ((string)entry.Key).StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
        .ToDictionary(entry => (string)entry.Key, entry => (WclValue)(string?)entry.Value));

    private static string FunctionName(KeyValuePair<string, Func<WclValue[], WclValue>> function) =>
        function.Value == null
            ? throw new ArgumentException($"the function `{function.Key}` is null")
            : function.Key;

    private static WclValue Variable(KeyValuePair<string, object> variable)
    {
        try
        {
            return WclValue.From(variable.Value);
        }
        catch (ArgumentException fault)
        {
            throw new ArgumentException($"in the variable `{variable.Key}`, {fault.Message}", fault);
        }
    }
}
