using System.Diagnostics;

namespace Perp.Solver.Engine.Numerics.Execution;

/// <summary>
/// The time limit and the caller's cancellation. Every loop that can run long polls it, and the solve catches the
/// <see cref="OperationCanceledException"/> and judges the best point so far. It reads the clock itself, since a timer needs a free thread.
/// </summary>
internal sealed class StopSignal(double seconds, CancellationToken cancellation)
{
    private readonly Lock waiting = new();
    private long started = Stopwatch.GetTimestamp();
    private double grantedBytes;

    public static StopSignal Never { get; } = new(double.PositiveInfinity, CancellationToken.None);

    /// <inheritdoc cref="SolverOptions.AwaitMemory"/>
    public Action<long>? MemoryGrant { get; init; }

    public double ElapsedSeconds => (Stopwatch.GetTimestamp() - Volatile.Read(ref started)) / (double)Stopwatch.Frequency;

    public bool IsCancelled => cancellation.IsCancellationRequested;

    public bool IsStopped => IsCancelled || ElapsedSeconds > seconds;

    /// <summary>Returns when the host has room for a part of this size. The wait does not count towards the time limit.</summary>
    public void AwaitMemory(double bytes)
    {
        if (MemoryGrant is null || bytes <= grantedBytes)
        {
            return;
        }

        lock (waiting)
        {
            long began = Stopwatch.GetTimestamp();
            MemoryGrant((long)bytes);
            Interlocked.Add(ref started, Stopwatch.GetTimestamp() - began);
            grantedBytes = Math.Max(grantedBytes, bytes);
        }
    }

    public void ThrowIfStopped()
    {
        if (IsStopped)
        {
            throw new OperationCanceledException();
        }
    }
}
