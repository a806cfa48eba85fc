namespace Wcl;

/// <summary>A native cancel token that follows a <see cref="CancellationToken"/> until it is disposed of.</summary>
internal readonly struct NativeCancellation : IDisposable
{
    private readonly CancellationTokenRegistration registration;

    public NativeCancellation(CancellationToken source)
    {
        if (source.CanBeCanceled)
        {
            Token = Native.wcl_cancel_token_new();
            registration = source.UnsafeRegister(token => Native.wcl_cancel_token_cancel((nint)token!), Token);
        }
    }

    /// <summary>A <c>WclCancelToken</c>, or zero if nothing can cancel.</summary>
    public nint Token { get; }

    public void Dispose()
    {
        if (Token != 0)
        {
            // This waits for a callback in progress, so none can use the token once it is freed.
            registration.Dispose();
            Native.wcl_cancel_token_free(Token);
        }
    }
}
