using Perp.Solver.Engine.InnerSolvers.InteriorPoint;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// Decides, between the steps of the interior-point method, whether λ or μ shrinks next. On the central path of an exact penalty
/// gh/λ is of the order of μ, so λ shrinks whenever a barrier problem is solved and some product is far above that.
/// </summary>
internal sealed class HullSchedule(LiftedProblem lifted, InteriorPointSolver solver, HomotopySettings settings, int variableCount)
{
    private const double LargestPenalty = 1e8, ProductsPerMu = 30;

    private int subproblems, stalls;
    private double leastProduct, previousGap;
    private double? firstObjective;
    private bool ranAway;

    /// <summary>The run ended at a local minimum of the products, where they are not 0.</summary>
    public bool IsStuck { get; private set; }

    public void Begin() =>
        (leastProduct, previousGap, firstObjective, ranAway, IsStuck, stalls) = (double.MaxValue, double.MaxValue, null, false, false, 0);

    /// <summary>Raises the penalty for another run, if the last one let the products run away.</summary>
    public bool TryStrongerStart()
    {
        bool again = ranAway && lifted.Weight < LargestPenalty;
        lifted.Weight = again ? Math.Min(LargestPenalty, 30 * lifted.Weight) : lifted.Weight;
        return again;
    }

    /// <summary>The solver's callback; true if λ has changed.</summary>
    public bool Revise(bool solved)
    {
        var point = solver.Point;
        var (gap, product) = lifted.Complementarity(point.X);
        double excess = lifted.Weight * product / solver.Mu;
        firstObjective ??= point.Objective - (lifted.Weight * lifted.Sum());
        leastProduct = Math.Min(leastProduct, product);
        if (solved)
        {
            settings.Observer?.Invoke(1 / lifted.Weight, point.X[..variableCount].ToArray(), solver.DualError);
            subproblems++;
        }

        ranAway = product > 100 * Math.Max(1, leastProduct) && excess > 1e3 && point.Objective < firstObjective - 10;
        bool tooWeak = solved && gap > 1e-9 && excess > ProductsPerMu;
        if (tooWeak)
        {
            stalls = gap > 0.9 * previousGap ? stalls + 1 : 0;
            IsStuck = gap > 1e-4 && (lifted.Weight >= LargestPenalty || (lifted.Weight >= 1e4 && stalls >= 2 && excess > 1e5));
        }

        solver.Abandon = ranAway || IsStuck || subproblems >= settings.MostSubproblems;
        if (!tooWeak || solver.Abandon || lifted.Weight >= LargestPenalty)
        {
            return false;
        }

        (lifted.Weight, leastProduct, previousGap) = (Math.Min(LargestPenalty, lifted.Weight * settings.Growth), product, gap);
        return true;
    }
}
