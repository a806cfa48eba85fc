using System.Text;

namespace Wcl;

/// <summary>
/// Collects changes to a text, on one thread. A value is anything that <see cref="WclValue.From(object)"/> takes, and
/// is never read as WCL. A path is a text such as <c>service#api.port</c>, or a list of keys and indexes. Use the list
/// for a key that comes from a user.
/// </summary>
public sealed class WclEdit
{
    private readonly string source;
    private readonly FrozenOptions options;
    private readonly List<WclValue> changes = [];

    internal WclEdit(string source, FrozenOptions options)
    {
        this.source = source;
        this.options = options;
    }

    /// <summary>Sets the value at a path.</summary>
    public WclEdit Set(string path, object? value) => Change(("set", path), ("value", value));

    /// <inheritdoc cref="Set(string, object)"/>
    public WclEdit Set(IEnumerable<object> path, object? value) => Change(("set", path), ("value", value));

    /// <summary>Removes what is at a path.</summary>
    public WclEdit Remove(string path) => Change(("remove", path));

    /// <inheritdoc cref="Remove(string)"/>
    public WclEdit Remove(IEnumerable<object> path) => Change(("remove", path));

    /// <summary>Adds a top-level block, whose values are a dictionary or an object.</summary>
    public WclEdit Add(string kind, string? id = null, object? values = null) =>
        Change(("add", kind), ("id", id), ("values", values));

    /// <summary>Adds a block within the one at a path.</summary>
    public WclEdit AddIn(string path, string kind, string? id = null, object? values = null) =>
        Change(("add", kind), ("in", path), ("id", id), ("values", values));

    /// <inheritdoc cref="AddIn(string, string, string, object)"/>
    public WclEdit AddIn(IEnumerable<object> path, string kind, string? id = null, object? values = null) =>
        Change(("add", kind), ("in", path), ("id", id), ("values", values));

    /// <summary>Adds a row, a dictionary or an object, to the table at a path.</summary>
    public WclEdit AddRow(string path, object values) => Change(("add_row", path), ("values", values));

    /// <inheritdoc cref="AddRow(string, object)"/>
    public WclEdit AddRow(IEnumerable<object> path, object values) => Change(("add_row", path), ("values", values));

    /// <summary>Applies the changes, checks the result, and gives it with its comments and line ends kept.</summary>
    /// <exception cref="ArgumentException">A path or a change is not valid.</exception>
    /// <exception cref="WclException">The text cannot be compiled, or the result has new errors.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public string ToText(CancellationToken cancellationToken = default)
    {
        using var program = options.Compile(Native.Utf8(source), cancellationToken);
        return Encoding.UTF8.GetString(program.Ask("edit", [source, new WclValue(changes)], cancellationToken));
    }

    private WclEdit Change(params (string Name, object? Value)[] fields)
    {
        changes.Add(new WclValue(fields.ToDictionary(field => field.Name, field => WclValue.From(field.Value))));
        return this;
    }
}
