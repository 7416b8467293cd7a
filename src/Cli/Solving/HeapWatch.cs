namespace Perp.Cli.Solving;

/// <summary>
/// Collects garbage during a very large solve. The runtime lets dead arrays grow as large as the live ones first, which is gigabytes
/// here, while a collection of so few objects takes only milliseconds.
/// </summary>
internal sealed class HeapWatch : IDisposable
{
    /// <summary>Below this the garbage does not matter, and beyond it the heap may grow by this factor between collections.</summary>
    private const long LeastBytes = 256L << 20;
    private const double Growth = 1.02;

    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100);

    private readonly Timer timer;
    private long limit = LeastBytes;

    public HeapWatch() => timer = new Timer(_ => Check(), null, Period, Period);

    public void Dispose() => timer.Dispose();

    private void Check()
    {
        if (GC.GetTotalMemory(forceFullCollection: false) > limit)
        {
            GC.Collect();
            limit = Math.Max(LeastBytes, (long)(Growth * GC.GetTotalMemory(forceFullCollection: false)));
        }
    }
}
