using System.Runtime.InteropServices;
using System.Text;

namespace Wcl;

/// <summary>Lets the native library reach one parse's functions.</summary>
internal sealed class HostFunctions(IDictionary<string, Func<WclValue[], WclValue>>? functions) : IDisposable
{
    [ThreadStatic]
    private static int callsInProgress;

    private GCHandle handle = GCHandle.Alloc(functions);

    /// <summary>A <c>WclCallback</c>, which takes <see cref="Context"/>.</summary>
    public static unsafe nint Callback => (nint)(delegate* unmanaged<nint, nint, nint, nint, void>)&Call;

    /// <summary>Whether this thread is inside a host function.</summary>
    public static bool IsCalling => callsInProgress > 0;

    public nint Context => GCHandle.ToIntPtr(handle);

    public void Dispose() => handle.Free();

    [UnmanagedCallersOnly]
    private static void Call(nint context, nint name, nint arguments, nint reply)
    {
        callsInProgress++;
        try
        {
            var functions = (IDictionary<string, Func<WclValue[], WclValue>>)GCHandle.FromIntPtr(context).Target!;
            var function = functions[Marshal.PtrToStringUTF8(name)!];
            var result = function([.. JsonInput.Read(Native.Borrow(arguments)).AsList()]);
            Native.wcl_reply_value(reply, JsonOutput.Write(result ?? WclValue.Null));
        }
        catch (Exception exception)
        {
            // An exception that reached the native frames would end the process.
            var message = Encoding.UTF8.GetBytes(Describe(exception));
            Native.wcl_reply_error(reply, message, message.Length);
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
