namespace Perp.Solver.Engine.Numerics.Execution;

/// <summary>A solve would need more memory than <see cref="SolverOptions.MemoryLimitBytes"/>. It is thrown before the allocation.</summary>
internal sealed class MemoryLimitException(string need, long limitBytes)
    : InvalidOperationException($"{need}, and the limit for one solve is {limitBytes >> 20:N0} MiB.")
{
    public static void Check(string what, double neededBytes, long limitBytes)
    {
        if (neededBytes > limitBytes)
        {
            throw new MemoryLimitException($"{what} needs about {(long)neededBytes >> 20:N0} MiB", limitBytes);
        }
    }
}
