namespace Perp.Solver.Engine.Numerics.Execution;

/// <summary>What a second-order solver may use, and the tally of what it has used. It belongs to one thread.</summary>
internal sealed class Resources(WorkTeam team, long memoryLimitBytes)
{
    public WorkTeam Team => team;

    public StopSignal Stop => team.Stop;

    public long Iterations { get; private set; }

    /// <summary>
    /// Operations counted from sizes alone, in units of about one scalar multiply-add on sparse data.
    /// Budgets are set in work rather than in seconds, so that results repeat.
    /// </summary>
    public double Work { get; private set; }

    /// <summary>Solvers that can stop early do so once <see cref="Work"/> has passed this.</summary>
    public double WorkLimit { get; set; } = double.PositiveInfinity;

    public bool IsSpent => Work > WorkLimit;

    public void Spend(double work) => Work += work;

    /// <summary>Counts what a run with resources of its own has done.</summary>
    public void Absorb(double work, long iterations) => (Work, Iterations) = (Work + work, Iterations + iterations);

    public void CountIteration(double work)
    {
        Iterations++;
        Work += work;
        Stop.ThrowIfStopped();
    }

    public void RequireMemory(string what, double bytes)
    {
        MemoryLimitException.Check(what, bytes, memoryLimitBytes);
        Stop.AwaitMemory(bytes);
    }
}
