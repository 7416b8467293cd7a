namespace Perp.Solver.Engine.Tests.Numerics;

internal static class Allocation
{
    /// <summary>
    /// The bytes that an action allocates. A first call, or a collection caused by another test, can only add to the count.
    /// </summary>
    public static long Of(Action action) => Enumerable.Range(0, 8).Min(_ =>
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    });
}
