using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// The piece on which a result lies: one side of each pair is an equation, and the integers and the zeros of the ordered sets are fixed.
/// </summary>
internal static class StartingPiece
{
    /// <summary>The exact solution that the result stands for, or null.</summary>
    public static ExactSolution? Solve(ParametricModel model, SolveResult result)
    {
        var (problem, n, found) = (model.Problem, model.VariableCount, result.Multipliers);
        double[] x = [.. result.X], point = [.. x, .. problem.ParameterValues];
        double[] y = [.. found.Bounds, .. found.G, .. found.H, .. found.Constraints, .. found.Sets];
        var bounds = problem.Discrete.Hold(problem.Variables, x);
        var limits = new SlotLimits([.. bounds.Lower, .. problem.RowLower], [.. bounds.Upper, .. problem.RowUpper]);
        var formulas = model.FormulasAt(point, []);

        // A set's variable may have a multiplier and yet be on no bound only where it is 0.
        foreach (int j in problem.Discrete.Sets.SelectMany(set => set.Variables))
        {
            if (x[j] == 0 || (y[j] != 0 && Math.Abs(x[j]) < limits.Room(j, limits.NearestSide(j, x[j]), x[j])))
            {
                limits.Fix(j, 0);
            }
        }

        foreach (var end in model.MovingLimits)
        {
            int slot = model.SlotOf(end);
            if (limits.Upper[slot] - limits.Lower[slot] <= Rounding.Share * formulas.Terms[end.Node])
            {
                limits.Fix(slot, limits.Lower[slot]);
            }
        }

        for (int pair = 0; pair < problem.PairCount; pair++)
        {
            ChooseSide(model, formulas, limits, pair, y);
        }

        sbyte SideOf(int slot) => (sbyte)(
            limits.IsFixed(slot) ? -1 : y[slot] != 0 && double.IsFinite(limits.At(slot, Math.Sign(y[slot]))) ? Math.Sign(y[slot]) : 0);
        var solution = ExactSolution.Near(model, limits, Vectors.Build(y.Length, SideOf), point, y[n..], formulas);
        return solution is null ? null : WithZerosFixed(model, solution);
    }

    /// <summary>Lets a pair's h have the sign that goes with a limit of its g.</summary>
    public static void OpenH(SlotLimits limits, int h, int side) =>
        (limits.Lower[h], limits.Upper[h]) = side < 0 ? (0.0, double.PositiveInfinity) : (double.NegativeInfinity, 0.0);

    /// <summary>The side that is rounding beside its own terms is 0. Otherwise it is the one with a multiplier, or the smaller.</summary>
    private static void ChooseSide(ParametricModel model, FormulaPoint formulas, SlotLimits limits, int pair, double[] y)
    {
        var (g, h) = (model.VariableCount + pair, model.VariableCount + model.Problem.PairCount + pair);
        var (gNode, hNode) = (model.Formulas.RowNodes[pair], model.Formulas.RowNodes[model.Problem.PairCount + pair]);
        if (limits.IsFixed(g))
        {
            return;
        }

        int side = limits.NearestSide(g, formulas.Values[gNode]);
        double room = limits.Room(g, side, formulas.Values[gNode]), other = -side * formulas.Values[hNode];
        bool gIsZero = Math.Abs(room) <= Rounding.Share * formulas.Terms[gNode];
        bool hIsZero = Math.Abs(other) <= Rounding.Share * formulas.Terms[hNode];
        if (double.IsInfinity(room) || (gIsZero != hIsZero ? hIsZero : y[g] == 0 != (y[h] == 0) ? y[h] != 0 : other < room))
        {
            limits.Fix(h, 0);
        }
        else
        {
            limits.Fix(g, limits.At(g, side));
            OpenH(limits, h, side);
        }
    }

    /// <summary>A set's variable that the solver's tolerance kept off 0 is held like the others.</summary>
    private static ExactSolution? WithZerosFixed(ParametricModel model, ExactSolution solution)
    {
        var zeros = model.Problem.Discrete.Sets.SelectMany(set => set.Variables)
            .Where(j => solution.Equations.Point[j] == 0 && !solution.Limits.IsFixed(j)).ToList();
        if (zeros.Count == 0)
        {
            return solution;
        }

        var limits = solution.Limits.Copy();
        zeros.ForEach(j => limits.Fix(j, 0));
        return solution.Within(model, limits);
    }
}
