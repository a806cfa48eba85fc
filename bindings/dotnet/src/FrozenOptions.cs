global using FunctionTable =
    System.Collections.Generic.IReadOnlyDictionary<string, System.Func<Wcl.WclValue[], Wcl.WclValue>>;
using System.Collections.ObjectModel;

namespace Wcl;

/// <summary>A copy of <see cref="ParseOptions"/> that their later changes do not reach.</summary>
internal sealed record FrozenOptions(byte[]? Json, FunctionTable Functions)
{
    private static readonly FrozenOptions Defaults =
        new(null, ReadOnlyDictionary<string, Func<WclValue[], WclValue>>.Empty);

    public static FrozenOptions Of(ParseOptions? options) => options?.Freeze() ?? Defaults;

    public WclDocument Parse(byte[] source, CancellationToken cancellationToken) => Evaluation.Document(
        Functions,
        (nint callback, nint context, nint token, out nint error) =>
            Native.wcl_parse_cancellable(source, source.Length, Json, callback, context, token, out error),
        cancellationToken);

    public WclDocument ParseFile(byte[] path, CancellationToken cancellationToken) => Evaluation.Document(
        Functions,
        (nint callback, nint context, nint token, out nint error) =>
            Native.wcl_parse_file_cancellable(path, path.Length, Json, callback, context, token, out error),
        cancellationToken);

    public WclProgram Compile(byte[] source, CancellationToken cancellationToken) => Evaluation.Program(
        Functions,
        (nint _, nint _, nint token, out nint error) =>
            Native.wcl_compile(source, source.Length, Json, token, out error),
        cancellationToken);

    public WclProgram CompileFile(byte[] path, CancellationToken cancellationToken) => Evaluation.Program(
        Functions,
        (nint _, nint _, nint token, out nint error) =>
            Native.wcl_compile_file(path, path.Length, Json, token, out error),
        cancellationToken);
}
