using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>Counts the tables of one problem's derivatives against a memory limit, each part before it is allocated.</summary>
internal sealed class TableBudget(long limitBytes, StopSignal stop)
{
    /// <summary>An atom and its weight.</summary>
    public const int FormTermBytes = 12;

    /// <summary>A variable and its target, in lists that double, and an evaluator's value for it.</summary>
    public const int GradientTermBytes = 32;

    /// <summary>A coordinate in lists that double, its place when they are sorted, and the entry of the matrix.</summary>
    public const int MatrixTermBytes = 64;

    /// <summary>The count is compared with the limit only this often, since most parts are a few bytes.</summary>
    private const double StepBytes = 1 << 20;

    private double spent, nextCheck = StepBytes;

    public static TableBudget Unlimited => new(long.MaxValue, StopSignal.Never);

    public bool HasRoomFor(double bytes) => spent + bytes <= limitBytes;

    /// <exception cref="MemoryLimitException">The tables so far and this part pass the limit.</exception>
    public void Spend(double bytes)
    {
        spent += bytes;
        if (spent <= nextCheck)
        {
            return;
        }

        if (spent > limitBytes)
        {
            throw new MemoryLimitException($"The tables of derivatives need more than {(long)spent >> 20:N0} MiB", limitBytes);
        }

        stop.AwaitMemory(spent);
        nextCheck = spent + StepBytes;
    }
}
