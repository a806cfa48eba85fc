using System.Runtime.InteropServices;

namespace Wcl;

/// <summary>Owns a native document, and keeps it alive while a call uses it.</summary>
internal sealed class DocumentHandle : SafeHandle
{
    private long countedBytes;

    public DocumentHandle() : base(0, ownsHandle: true) { }

    public override bool IsInvalid => handle == 0;

    /// <summary>Brings the collector up to date with the document's size, which some reads add to.</summary>
    public void CountMemory()
    {
        // Otherwise another thread could release the document between the measuring and the counting.
        var isHeld = false;
        try
        {
            DangerousAddRef(ref isHeld);
            Count((long)Native.wcl_document_memory(handle));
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
        Native.wcl_document_free(handle);
        Count(0);
        return true;
    }

    private void Count(long bytes) => MemoryPressure.Add(bytes - Interlocked.Exchange(ref countedBytes, bytes));
}
