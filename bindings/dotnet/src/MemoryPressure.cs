namespace Wcl;

/// <summary>
/// Tells the collector how much native memory the documents hold, so that it finalizes forgotten ones.
/// </summary>
internal static class MemoryPressure
{
    /// <summary>
    /// Each report brings a full collection nearer, even if it is taken back. So the total may drift this far
    /// unreported, and a program that disposes of its documents pays nothing.
    /// </summary>
    private const long Slack = 16 << 20;

    private static readonly object Gate = new();
    private static long unreported;

    /// <summary>Counts bytes that were allocated or, if negative, freed.</summary>
    public static void Add(long bytes)
    {
        long report;
        lock (Gate)
        {
            unreported += bytes;
            if (Math.Abs(unreported) < Slack)
            {
                return;
            }
            (report, unreported) = (unreported, 0);
        }
        if (report > 0)
        {
            GC.AddMemoryPressure(report);
        }
        else
        {
            GC.RemoveMemoryPressure(-report);
        }
    }
}
