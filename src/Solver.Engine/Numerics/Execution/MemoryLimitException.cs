namespace Perp.Solver.Engine.Numerics.Execution;

/// <summary>A solve would need more memory than <see cref="SolverOptions.MemoryLimitBytes"/>. It is thrown before the allocation.</summary>
internal sealed class MemoryLimitException(string what, long neededBytes, long limitBytes)
    : InvalidOperationException($"{what} needs about {neededBytes >> 20:N0} MiB, and the limit for one solve is {limitBytes >> 20:N0} MiB.")
{
    public static void Check(string what, double neededBytes, long limitBytes)
    {
        if (neededBytes > limitBytes)
        {
            throw new MemoryLimitException(what, (long)neededBytes, limitBytes);
        }
    }
}
