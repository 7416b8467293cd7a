using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// The derivatives of a result by its parameters. Several branches meet at a biactive pair. The relaxed piece, in which both its sides
/// are inequalities, holds them all: its solution is theirs as long as it keeps a side of each pair at its limit. Where that does not
/// decide, the optimum is the least of the branches' optima in each direction.
/// </summary>
internal sealed class SolutionDerivatives
{
    /// <summary>The branches of more pairs than these are too many to try.</summary>
    private const int MostBranchingPairs = 5;

    private readonly ParametricModel model;
    private readonly Allowance allowance;
    private readonly ExactSolution? solution;
    private readonly Piece? relaxed;
    private readonly Lazy<(Piece[] Pieces, Obstacle Obstacle)> branches;

    /// <summary>The slot of the g of each pair that is biactive, unless a multiplier holds one of its sides.</summary>
    private readonly int[] open = [];
    private readonly int firstBiactive;

    public SolutionDerivatives(ParametricModel model, SolveResult result)
    {
        (this.model, allowance, solution, branches) = (model, new(model.Size), StartingPiece.Solve(model, result), new(FindBranches));
        if (solution is null)
        {
            return;
        }

        var (problem, n, sides) = (model.Problem, model.VariableCount, solution.ActiveSides);
        open = [.. Enumerable.Range(n, problem.PairCount).Where(g => sides[g] != 0 && sides[HOf(g)] != 0 && !IsEquation(g))];
        firstBiactive = open.FirstOrDefault(-1);
        if ((open.Length == 0 ? solution : solution.Within(model, Relax(solution.Limits))) is { } strong)
        {
            (solution, relaxed) = (strong, new Piece(model, strong, allowance));
            open = Array.FindAll(open, g => strong.Set.Sides[g] == 0 && strong.Set.Sides[HOf(g)] == 0);
        }
    }

    public Derivatives By(int parameter)
    {
        if (solution is null)
        {
            return Derivatives.Missing(Obstacle.Inexact);
        }

        if (ClosedRange(parameter) is >= 0 and var range)
        {
            return Derivatives.Missing(Obstacle.ClosedRange, range);
        }

        var found = relaxed?.By(parameter, KeepsPairs) ?? Derivatives.Missing(Obstacle.ChangeOfActiveSet, open[0]);
        found = found.X is null && found.Obstacle != Obstacle.Rough && open.Length > 0 ? ByBranches(parameter, found) : found;
        return found.Obstacle == Obstacle.Singular ? found with { Slot = firstBiactive } : found;
    }

    private int HOf(int g) => g + model.Problem.PairCount;

    private bool IsEquation(int g) => model.Problem.RowLower[g - model.VariableCount] == model.Problem.RowUpper[g - model.VariableCount];

    private bool KeepsPairs(int[] leaving) => leaving.ToHashSet() is var left && !open.Any(g => left.Contains(g) && left.Contains(HOf(g)));

    private SlotLimits Relax(SlotLimits piece)
    {
        var limits = piece.Copy();
        foreach (int g in open)
        {
            int row = g - model.VariableCount;
            (limits.Lower[g], limits.Upper[g]) = (model.Problem.RowLower[row], model.Problem.RowUpper[row]);
            StartingPiece.OpenH(limits, HOf(g), limits.NearestSide(g, solution!.Equations.ValueOf(g)));
        }

        return limits;
    }

    /// <summary>The slot of a range whose ends meet and cannot be shown to move together, or -1.</summary>
    private int ClosedRange(int parameter)
    {
        foreach (var ends in model.LimitSlopes(parameter).Where(end => solution!.Limits.IsFixed(end.Slot)).GroupBy(end => end.Slot))
        {
            bool isOpening = !(Math.Abs(ends.Sum(end => end.Side * end.Slope)) <= Rounding.Share * ends.Sum(end => Math.Abs(end.Slope)));
            if (isOpening || !(model.IsAffine(ends.Key) || model.HasOneLimit(ends.Key)))
            {
                return ends.Key;
            }
        }

        return -1;
    }

    private (Piece[], Obstacle) FindBranches()
    {
        if (open.Length > MostBranchingPairs || !Vectors.All(1 << open.Length, _ => allowance.AllowsFactorisation()))
        {
            return ([], Obstacle.TooDegenerate);
        }

        List<Piece> pieces = [];
        for (int choice = 0; choice < 1 << open.Length; choice++)
        {
            var limits = Relax(solution!.Limits);
            foreach (var (k, g) in open.Index())
            {
                int slot = (choice >> k & 1) == 0 ? g : HOf(g);
                limits.Fix(slot, limits.At(slot, limits.NearestSide(slot, solution.Equations.ValueOf(slot))));
            }

            if (solution.Within(model, limits) is not { } own)
            {
                return ([], Obstacle.NoMinimum);
            }

            pieces.Add(new Piece(model, own, allowance));
        }

        return ([.. pieces], Obstacle.None);
    }

    /// <summary>Adds what the branches show to what the relaxed piece has shown.</summary>
    private Derivatives ByBranches(int parameter, Derivatives found)
    {
        var (pieces, obstacle) = branches.Value;
        if (pieces.Length == 0)
        {
            return relaxed is null ? Derivatives.Missing(obstacle) : found;
        }

        if (Best(pieces, parameter, 1) is not { } up || Best(pieces, parameter, -1) is not { } down
            || !(Math.Abs(up.Slope - down.Slope) <= up.Doubt + down.Doubt))
        {
            return found.Objective is null ? Derivatives.Missing(Obstacle.ChangeOfActiveSet, open[0]) : found;
        }

        return up.Tangent is { } tangent && down.Tangent?.AgreesWith(tangent) == true
            ? new(up.Slope, tangent.X, Obstacle.None)
            : new(up.Slope, null, pieces.All(piece => piece.IsIsolated) ? Obstacle.ChangeOfActiveSet : Obstacle.NotIsolated, open[0]);
    }

    /// <summary>The slope of the optimum in one direction, with the tangent if the best branches share one. Null if unknown.</summary>
    private (double Slope, double Doubt, Tangent? Tangent)? Best(Piece[] pieces, int parameter, int way)
    {
        Course CourseOf(Piece? piece) =>
            piece?.ObstacleTo(parameter) == Obstacle.None ? piece.Follow(parameter, way) : new(Outcome.Unknown);
        var all = Array.ConvertAll(pieces, piece => (Piece: piece, Course: CourseOf(piece), Own: piece.SlopeBy(parameter)));
        var moving = Array.FindAll(all, each => each.Course.Outcome == Outcome.Moves);
        if (moving.Length == 0)
        {
            return null;
        }

        var (_, course, (slope, doubt)) = moving.MinBy(each => way * each.Own.Slope);
        double Excess((double Slope, double Doubt) own) => way * (own.Slope - slope) / (own.Doubt + doubt + double.Epsilon);
        bool areAllKnown = all.All(each => each.Course.Outcome == Outcome.Moves || (each.Piece.IsIsolated
            && (each.Course.Outcome == Outcome.Vanishes || (each.Course.Outcome == Outcome.Dearer && Excess(each.Own) >= -1))));
        if (!areAllKnown)
        {
            // No branch is better than the relaxed piece.
            return CourseOf(relaxed).Outcome == Outcome.Moves && Excess(relaxed!.SlopeBy(parameter)) >= -1 ? (slope, doubt, null) : null;
        }

        // A limit that is left no longer stops a flat direction.
        bool IsSame(Piece piece, Course own) =>
            piece.IsIsolated && (!piece.HasFlats || own.Leaving is []) && own.Tangent!.AgreesWith(course.Tangent!);
        bool isUnique = moving.All(each => Excess(each.Own) > 1 || IsSame(each.Piece, each.Course));
        return (slope, doubt, isUnique ? course.Tangent : null);
    }
}
