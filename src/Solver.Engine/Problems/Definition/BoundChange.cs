namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>A new limit on one of the user's slots, which are the variables and then the rows. Every branching is made of these.</summary>
internal readonly record struct BoundChange(int Slot, bool IsUpper, double Value)
{
    /// <summary>One side of the disjunction at a pair's end: g at that limit, or else the sign that h has away from it.</summary>
    public static BoundChange Of(Problem problem, PairEnd end, bool holdsG)
    {
        int g = end.Pair, first = problem.VariableCount;
        double limit = end.IsUpper ? problem.RowUpper[g] : problem.RowLower[g];
        return holdsG ? new(first + g, !end.IsUpper, limit) : new(first + problem.PairCount + g, !end.IsUpper, 0);
    }

    /// <summary>By how much a value of the slot misses the limit; at most 0 if it meets it.</summary>
    public double Excess(double value) => IsUpper ? value - Value : Value - value;
}
