using System.Runtime.InteropServices;
using System.Text;

namespace Wcl;

/// <summary>Lets one native call reach the functions.</summary>
internal sealed class HostFunctions : IDisposable
{
    [ThreadStatic]
    private static int callsInProgress;

    private readonly FunctionTable functions;
    private readonly List<Exception> failures = [];
    private GCHandle handle;

    public HostFunctions(FunctionTable functions)
    {
        this.functions = functions;
        handle = GCHandle.Alloc(this);
    }

    /// <summary>What the functions threw. A diagnostic names its cause by the index.</summary>
    public IReadOnlyList<Exception> Failures => failures;

    /// <summary>A <c>WclCallback</c>, which takes <see cref="Context"/>.</summary>
    public static unsafe nint Callback => (nint)(delegate* unmanaged<nint, nint, nint, nint, void>)&Call;

    /// <summary>Whether this thread is inside a host function.</summary>
    public static bool IsCalling => callsInProgress > 0;

    public nint Context => GCHandle.ToIntPtr(handle);

    public void Dispose() => handle.Free();

    [UnmanagedCallersOnly]
    private static void Call(nint context, nint name, nint arguments, nint reply)
    {
        var host = (HostFunctions)GCHandle.FromIntPtr(context).Target!;
        callsInProgress++;
        try
        {
            var function = host.functions[Marshal.PtrToStringUTF8(name)!];
            var result = function([.. JsonInput.Read(Native.Borrow(arguments)).AsList()]);
            Native.wcl_reply_value(reply, JsonOutput.Write(result ?? WclValue.Null));
        }
        catch (Exception exception)
        {
            // An exception that reached the native frames would end the process.
            var message = Encoding.UTF8.GetBytes(Describe(exception));
            Native.wcl_reply_failure(reply, message, message.Length, (uint)host.failures.Count);
            host.failures.Add(exception);
        }
        finally
        {
            callsInProgress--;
        }
    }

    private static string Describe(Exception exception)
    {
        try
        {
            return $"{exception.GetType().Name}: {exception.Message}";
        }
        catch (Exception)
        {
            return exception.GetType().Name;
        }
    }
}
