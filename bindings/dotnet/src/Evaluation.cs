using System.Runtime.InteropServices;

namespace Wcl;

/// <summary>A native call that sets <paramref name="error"/> if it fails.</summary>
internal delegate T NativeCall<T>(nint callback, nint context, nint token, out nint error);

/// <summary>Makes a native call with its host functions and its cancelling.</summary>
internal static class Evaluation
{
    public static WclDocument Document(
        FunctionTable functions, NativeCall<DocumentHandle> call, CancellationToken cancellationToken)
    {
        var (handle, failures) = Run(functions, call, Free, cancellationToken);
        return new WclDocument(handle, functions, failures);
    }

    public static WclProgram Program(
        FunctionTable functions, NativeCall<ProgramHandle> call, CancellationToken cancellationToken) =>
        new(Run(functions, call, Free, cancellationToken).Result, functions);

    public static byte[] Text(FunctionTable functions, NativeCall<nint> call, CancellationToken cancellationToken) =>
        Native.Take(Run(functions, call, Native.wcl_string_free, cancellationToken).Result, 0);

    private static void Free(SafeHandle handle) => handle.Dispose();

    /// <summary>
    /// The library brings host functions back to this thread, so the calls that they make add up on its stack.
    /// </summary>
    private static (T Result, IReadOnlyList<Exception> Failures) Run<T>(
        FunctionTable functions, NativeCall<T> call, Action<T> free, CancellationToken cancellationToken) =>
        HostFunctions.IsCalling
            ? Recursion.Descend(() => RunHere(functions, call, free, cancellationToken))
            : RunHere(functions, call, free, cancellationToken);

    private static (T Result, IReadOnlyList<Exception> Failures) RunHere<T>(
        FunctionTable functions, NativeCall<T> call, Action<T> free, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        using var host = functions.Count == 0 ? null : new HostFunctions(functions);
        using var cancellation = new NativeCancellation(cancellationToken);
        var result = call(
            host is null ? 0 : HostFunctions.Callback, host?.Context ?? 0, cancellation.Token, out var error);
        // The token decides, not the error: a host function that watches it may fail before the library hears of it.
        if (cancellationToken.IsCancellationRequested)
        {
            free(result);
            Native.wcl_string_free(error);
            throw new OperationCanceledException(cancellationToken);
        }
        var failures = host?.Failures ?? [];
        return error == 0 ? (result, failures) : throw Native.TakeError(error, failures);
    }
}
