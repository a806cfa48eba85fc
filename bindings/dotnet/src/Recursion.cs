using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Wcl;

/// <summary>Keeps walks of nested values within the stack, whose overflow would end the process.</summary>
internal static class Recursion
{
    private const int StackBytes = 16 << 20;

    /// <summary>Runs one level of a walk: here if the stack has room, and otherwise on a new one.</summary>
    public static T Descend<T>(Func<T> level) =>
        RuntimeHelpers.TryEnsureSufficientExecutionStack() ? level() : OnNewStack(level);

    /// <summary>Runs the work on a temporary thread, and waits for its result or its exception.</summary>
    public static T OnNewStack<T>(Func<T> work)
    {
        T? result = default;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(Run, StackBytes) { IsBackground = true };
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result!;

        void Run()
        {
            try
            {
                result = work();
            }
            catch (Exception exception)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
            }
        }
    }
}
