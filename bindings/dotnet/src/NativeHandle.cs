using System.Runtime.InteropServices;

namespace Wcl;

/// <summary>Owns a native document or program, and keeps it alive while a call uses it.</summary>
internal abstract class NativeHandle() : SafeHandle(0, ownsHandle: true)
{
    private long countedBytes;

    public override bool IsInvalid => handle == 0;

    /// <summary>Brings the collector up to date with its size, which some reads add to.</summary>
    public void CountMemory()
    {
        // Otherwise another thread could release it between the measuring and the counting.
        var isHeld = false;
        try
        {
            DangerousAddRef(ref isHeld);
            Count((long)Measure());
        }
        catch (ObjectDisposedException)
        {
            // Another thread has released it, and taken it off the count.
        }
        finally
        {
            if (isHeld)
            {
                DangerousRelease();
            }
        }
    }

    protected override bool ReleaseHandle()
    {
        Free();
        Count(0);
        return true;
    }

    protected abstract nuint Measure();

    protected abstract void Free();

    private void Count(long bytes) => MemoryPressure.Add(bytes - Interlocked.Exchange(ref countedBytes, bytes));
}

internal sealed class DocumentHandle : NativeHandle
{
    protected override nuint Measure() => Native.wcl_document_memory(handle);

    protected override void Free() => Native.wcl_document_free(handle);
}

internal sealed class ProgramHandle : NativeHandle
{
    protected override nuint Measure() => Native.wcl_program_memory(handle);

    protected override void Free() => Native.wcl_program_free(handle);
}
