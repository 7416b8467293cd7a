namespace Perp.Benchmarks.Bilevel;

/// <summary>A solver's attempt to prove a minimum. The objective is that of a feasible point, and null without one.</summary>
internal sealed record ProofRun(string Problem, string Solver, bool IsClosed, double? Objective, double Seconds, double Cap)
{
    /// <summary>The best known objective, from the index.</summary>
    public double? Best { get; init; }

    /// <summary>Null for Perp, which needs none.</summary>
    public double? BigM { get; init; }

    /// <summary>A run that gives up early is no nearer to a proof than one that is capped.</summary>
    public double CountedSeconds => IsClosed ? Math.Min(Seconds, Cap) : Cap;
}
