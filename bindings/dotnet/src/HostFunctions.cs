using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.InteropServices;
using System.Text;

namespace Wcl
{
    /// <summary>Lets the native library reach one parse's functions.</summary>
    internal sealed class HostFunctions : IDisposable
    {
        /// <summary>One delegate serves every parse, as each new one would need native code made for it.</summary>
        public static readonly Native.Callback Callback = Call;

        private GCHandle table;

        public HostFunctions(IDictionary<string, Func<WclValue[], WclValue>> functions)
        {
            table = GCHandle.Alloc(functions);
        }

        public IntPtr Context => GCHandle.ToIntPtr(table);

        public void Dispose() => table.Free();

        private static void Call(IntPtr context, IntPtr name, IntPtr arguments, IntPtr reply)
        {
            try
            {
                var functions = (IDictionary<string, Func<WclValue[], WclValue>>)GCHandle.FromIntPtr(context).Target;
                var function = functions[Marshal.PtrToStringUTF8(name)];
                var result = function(JsonInput.Read(Native.Copy(arguments)).AsList().ToArray());
                Native.wcl_reply_value(reply, JsonOutput.Write(result ?? WclValue.Null));
            }
            catch (Exception exception)
            {
                // An exception that reached the native frames would end the process.
                var message = Encoding.UTF8.GetBytes(Describe(exception));
                Native.wcl_reply_error(reply, message, Native.Length(message));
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
}
