using System.Diagnostics;

namespace Perp.Solver.Engine.Numerics.Execution;

/// <summary>
/// The time limit and the caller's cancellation. Every loop that can run long polls it, and the solve catches the
/// <see cref="OperationCanceledException"/> and judges the best point so far. It reads the clock itself, since a timer needs a free thread.
/// </summary>
internal sealed class StopSignal(double seconds, CancellationToken cancellation)
{
    private readonly long started = Stopwatch.GetTimestamp();

    public static StopSignal Never { get; } = new(double.PositiveInfinity, CancellationToken.None);

    public double ElapsedSeconds => (Stopwatch.GetTimestamp() - started) / (double)Stopwatch.Frequency;

    public bool IsCancelled => cancellation.IsCancellationRequested;

    public bool IsStopped => IsCancelled || ElapsedSeconds > seconds;

    public void ThrowIfStopped()
    {
        if (IsStopped)
        {
            throw new OperationCanceledException();
        }
    }
}
