using System.Diagnostics;

namespace Wcl;

/// <summary>
/// The last good version of a file, kept up to date until <see cref="Dispose"/>. Threads may share it. Its documents
/// ignore <see cref="WclDocument.Dispose"/> and are left to the collector, so that a request can always finish with
/// the version that it began with.
/// </summary>
/// <typeparam name="T">What is made of each version.</typeparam>
public sealed class WclWatcher<T> : IDisposable where T : class
{
    /// <summary>How long files must stay as they are to count as written: an editor may empty one first.</summary>
    private const int SettlingMs = 50;

    private readonly string path;
    private readonly FrozenOptions options;
    private readonly Func<WclDocument, T> read;
    private readonly object refreshing = new();

    /// <summary>It has no timer, so it needs no disposing, which would race with a refresh.</summary>
    private readonly CancellationTokenSource stopping = new();

    /// <summary>The latest attempt, good or bad: it knows which files could matter next.</summary>
    private WclDocument latest;
    private bool isUnreadable;
    private volatile T current;

    internal WclWatcher(string path, FrozenOptions options, TimeSpan interval, Func<WclDocument, T> read)
    {
        // The process may change its folder later.
        this.path = Path.GetFullPath(path);
        this.options = options;
        this.read = read;
        latest = options.ParseFile(Native.Utf8(this.path), CancellationToken.None).Shared();
        current = read(latest.Loaded());
        _ = PollAsync(new PeriodicTimer(interval));
    }

    /// <summary>Tells of each new good version, on the thread that loaded it.</summary>
    public event Action<T>? Changed;

    /// <summary>
    /// Tells, once, of each bad version that polling finds. Without a handler, it goes to <see cref="Trace"/>.
    /// </summary>
    public event Action<Exception>? Failed;

    /// <summary>The last good version, also after <see cref="Dispose"/>.</summary>
    public T Current => current;

    /// <summary>Polls now, and tells whether it took a new version. Each bad version throws once.</summary>
    /// <exception cref="WclException">The new version has errors.</exception>
    /// <exception cref="IOException">The file can no longer be read.</exception>
    /// <exception cref="ObjectDisposedException">The watcher has been disposed of.</exception>
    public bool Refresh()
    {
        try
        {
            lock (refreshing)
            {
                stopping.Token.ThrowIfCancellationRequested();
                return (isUnreadable || latest.HasChanged()) && Reload();
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            throw new ObjectDisposedException(nameof(WclWatcher<T>));
        }
    }

    /// <summary>Stops polling, and cancels a load in progress. It does not wait for a handler.</summary>
    public void Dispose() => stopping.Cancel();

    private bool Reload()
    {
        WclDocument attempt;
        try
        {
            attempt = options.ParseFile(Native.Utf8(path), stopping.Token);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            if (isUnreadable)
            {
                return false;
            }
            isUnreadable = true;
            throw;
        }
        Thread.Sleep(SettlingMs);
        if (stopping.IsCancellationRequested || attempt.HasChanged())
        {
            attempt.Dispose();
            return false;
        }
        (latest, isUnreadable) = (attempt.Shared(), false);
        current = read(attempt.Loaded());
        Changed?.Invoke(current);
        return true;
    }

    private async Task PollAsync(PeriodicTimer timer)
    {
        using var stopper = stopping.Token.Register(timer.Dispose);
        while (await timer.WaitForNextTickAsync().ConfigureAwait(false))
        {
            try
            {
                Refresh();
            }
            catch (Exception fault)
            {
                Report(fault);
            }
        }
    }

    private void Report(Exception fault)
    {
        try
        {
            if (!stopping.IsCancellationRequested)
            {
                (Failed ?? TraceFailure)(fault);
            }
        }
        catch (Exception thrown)
        {
            TraceFailure(thrown);
        }
    }

    private void TraceFailure(Exception fault) => Trace.TraceError($"While watching {path}: {fault}");
}
