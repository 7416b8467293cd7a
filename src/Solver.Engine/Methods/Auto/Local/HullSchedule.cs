using Perp.Solver.Engine.InnerSolvers.InteriorPoint;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// Decides, between the steps of the interior-point method, whether λ or μ shrinks next. On the central path of an exact penalty
/// gh/λ is of the order of μ, so λ shrinks whenever a barrier problem is solved and some product is far above that.
/// </summary>
internal sealed class HullSchedule(LiftedProblem lifted, InteriorPointSolver solver, HomotopySettings settings, int variableCount)
{
    /// <summary>Beyond this the objective is lost in the tolerance of the products.</summary>
    private const double LargestPenalty = 1e8;

    /// <summary>Penalised products, in units of μ: above the first λ is too large, and above the others the path has been left.</summary>
    private const double ProductsPerMu = 30, RunawayProductsPerMu = 1e3, StuckProductsPerMu = 1e5;

    /// <summary>
    /// A run is running away once its products have grown by this factor and its scaled objective has fallen by that much.
    /// </summary>
    private const double RunawayGrowth = 100, RunawayGain = 10;

    /// <summary>The smaller side of a pair that holds, and of one that a finish on the nearest branch could not mend.</summary>
    private const double ClosedGap = 1e-9, OpenGap = 1e-4;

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
        lifted.Weight = again ? Math.Min(LargestPenalty, AutoTolerances.PenaltyJump * lifted.Weight) : lifted.Weight;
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

        ranAway = product > RunawayGrowth * Math.Max(1, leastProduct) && excess > RunawayProductsPerMu
            && point.Objective < firstObjective - RunawayGain;
        bool tooWeak = solved && gap > ClosedGap && excess > ProductsPerMu;
        if (tooWeak)
        {
            stalls = gap > AutoTolerances.StallShare * previousGap ? stalls + 1 : 0;
            bool hasStalled = lifted.Weight >= AutoTolerances.StiffPenalty && stalls >= 2 && excess > StuckProductsPerMu;
            IsStuck = gap > OpenGap && (lifted.Weight >= LargestPenalty || hasStalled);
        }

        solver.Abandon = ranAway || IsStuck || subproblems >= settings.MostSubproblems;
        if (!tooWeak || solver.Abandon || lifted.Weight >= LargestPenalty)
        {
            return false;
        }

        double raised = Math.Min(LargestPenalty, lifted.Weight * settings.Growth);
        if (solver.TrustsLinearModel)
        {
            lifted.BraceSides(point, raised - lifted.Weight);
        }

        (lifted.Weight, leastProduct, previousGap) = (raised, product, gap);
        return true;
    }
}
