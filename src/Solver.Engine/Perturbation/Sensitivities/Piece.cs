using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// The derivatives of a smooth problem's solution by its parameters (Fiacco's theorem, and what is left of it without its assumptions).
/// Without the weak limits the optimum is no higher, and with all of them held it is no lower. If both problems keep their solution,
/// both have the slope ∂L/∂p, and so has the optimum between them. Otherwise each direction needs its own choice of the weak limits.
/// </summary>
internal sealed class Piece
{
    private readonly ParametricModel model;
    private readonly ExactSolution solution;
    private readonly SolutionMatrix matrix;
    private readonly FiniteMoves moves;
    private readonly Allowance allowance;
    private readonly LimitSearch search;
    private readonly Continuation? strong;
    private readonly Lazy<bool> isIsolated;
    private readonly Lazy<bool[]> hasCurvedSlope;
    private readonly bool isMinimum, hasAffineLimits;

    public Piece(ParametricModel model, ExactSolution solution, Allowance allowance)
    {
        (this.model, this.solution, this.allowance) = (model, solution, allowance);
        (matrix, moves) = (new SolutionMatrix(model, solution), new FiniteMoves(model, solution));
        search = new(solution, allowance, sides => matrix.Factor(sides) is { } set ? new(model, matrix, set, moves, allowance) : null);
        strong = search.Choose(solution.Set.Sides);
        isIsolated = new(() => strong is not null && (strong.Flat is null || (Weak.Length > 0 && AreFlatsBlocked())));
        hasCurvedSlope = new(() => moves.FindCurvedSlopes(strong!.Set, strong.Flat!));
        hasAffineLimits = Vectors.All(model.SlotCount, slot => solution.ActiveSides[slot] == 0 || model.IsAffine(slot));

        // A point without a choice of limits or a flat direction has one continuation, whether it is a minimum or not.
        isMinimum = (!HasFlats && Weak.Length == 0) || strong?.Set.System.IsConvexAlongRows() == true;
    }

    /// <summary>No other solution is near.</summary>
    public bool IsIsolated => isIsolated.Value;

    /// <summary>The strong limits alone do not determine the solution.</summary>
    public bool HasFlats => strong?.Flat is not null;

    private Continuation? Tight => field ??= search.Choose(solution.ActiveSides);

    private int[] Weak => solution.Weak;

    /// <summary>The active limits are independent and determine x, so nothing of higher order can change a tangent.</summary>
    private bool IsRegular => strong!.Set.System.IsRegular && Tight?.Set.System.IsRegular == true;

    public (double Slope, double Doubt) SlopeBy(int parameter) =>
        (model.SlopeAt(solution.Equations, solution.Set.Sides, parameter), model.SlopeDoubt(solution.Rounding, parameter));

    /// <summary>What keeps a parameter from having any derivative here.</summary>
    public Obstacle ObstacleTo(int parameter) =>
        matrix.IsRough[parameter] || !double.IsFinite(SlopeBy(parameter).Slope) ? Obstacle.Rough
        : strong is null ? Obstacle.Singular
        : !isMinimum ? Obstacle.NoMinimum
        : HasFlats && !model.IsQuadratic && hasCurvedSlope.Value[parameter] ? Obstacle.NotIsolated
        : Obstacle.None;

    /// <param name="parameter">Its index.</param>
    /// <param name="isFeasible">Whether the true problem allows these weak slots to leave their limits together.</param>
    public Derivatives By(int parameter, Func<int[], bool> isFeasible)
    {
        if (ObstacleTo(parameter) is not Obstacle.None and var obstacle)
        {
            return Derivatives.Missing(obstacle);
        }

        var (slope, tangent) = (SlopeBy(parameter).Slope, matrix.TangentOf(strong!.Set, parameter));
        Derivatives Along(Tangent path) => IsIsolated ? new(slope, path.X, Obstacle.None) : new(slope, null, Obstacle.NotIsolated);
        int changed = tangent.IsConsistent ? Weak.FirstOrDefault(slot => tangent.SignOf(slot, solution.ActiveSides[slot]) != 0, -1) : -1;
        bool isSqueezed = strong.Holds(parameter, tangent)
            && (Weak.Length == 0 || (changed < 0 && hasAffineLimits)
                || (Tight is { } held && (held.Set.System.IsRegular || held.Holds(parameter, matrix.TangentOf(held.Set, parameter)))));
        if (isSqueezed && changed < 0)
        {
            return Along(tangent);
        }

        // Only weak limits that depend on each other can hold x alike in both directions.
        var found = new Derivatives(isSqueezed ? slope : null, null, changed < 0 ? Obstacle.Singular : Obstacle.ChangeOfActiveSet, changed);
        if (Weak.Length == 0 || (isSqueezed && (!IsIsolated || IsRegular))
            || Follow(parameter, 1) is not { Outcome: Outcome.Moves } up || !isFeasible(up.Leaving!)
            || Follow(parameter, -1) is not { Outcome: Outcome.Moves } down || !isFeasible(down.Leaving!))
        {
            return found;
        }

        return !IsIsolated || up.Tangent!.AgreesWith(down.Tangent!)
            ? Along(up.Tangent!)
            : new(slope, null, Obstacle.ChangeOfActiveSet, up.Leaving!.Concat(down.Leaving!).FirstOrDefault(Weak[0]));
    }

    /// <summary>The course of the solution as a parameter rises (1) or falls (-1).</summary>
    public Course Follow(int parameter, int way) => search.Find(set => matrix.TangentOf(set, parameter), way, (choice, ties) =>
        model.IsQuadratic || (choice.IsDecidedByTangent && (ties.Length == 0 || IsRegular)) ? new int[ties.Length]
        : allowance.AllowsMove() ? moves.Follow(choice.Set, [parameter], way, ties)
        : null);

    /// <summary>
    /// Whether the weak limits stop each flat direction. Those that leave none of them are flat with all held. Along any other, a reward
    /// for leaving the limits would lower the objective without end.
    /// </summary>
    private bool AreFlatsBlocked()
    {
        var ray = strong!.Set.RayAlong(strong.Flat!, isConflict: false);
        double[] rewards = new double[model.SlotCount];
        foreach (int slot in Weak)
        {
            int side = solution.ActiveSides[slot];
            rewards[slot] = Math.Abs(ray.Gain(slot, side)) is > 0 and var gain ? side / gain : 0;
        }

        return Vectors.MaxAbs(rewards) > 0
            && search.Find(set => matrix.TangentOf(set, rewards), 1, (_, ties) => new int[ties.Length]).Outcome == Outcome.Moves
            && Tight is { Flat: null };
    }
}
