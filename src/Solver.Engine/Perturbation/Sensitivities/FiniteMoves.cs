using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// What a singular system cannot tell at first order: p² x ≤ 0 has no derivative but 0 at p = 0, and yet binds at every other p. So the
/// equations that have a pivot are solved again after a finite move, with the same factorisation. The functions are analytic, so a
/// relation that holds after a move in general position holds all along it. Where nothing gives the move a length, it is made at
/// lengths that rise until the equations are no longer solved.
/// </summary>
internal sealed class FiniteMoves(ParametricModel model, ExactSolution solution)
{
    /// <summary>The binary exponents of the lengths. A term of sixth order still shows at a length that is one rung short.</summary>
    private const int Shortest = -44, Longest = 36, Rung = 8;

    /// <summary>A parameter that is not 0 moves by shares of itself, from a millionth to a sixteenth.</summary>
    private const int LeastShare = -20, LargestShare = -4;

    /// <summary>
    /// Whether the dependent equations of a working set stay met as the parameters move together, and if so the leading sign of each of
    /// the given weak slots' margins. Null if they do not, or if no move was short enough.
    /// </summary>
    public int[]? Follow(WorkingSet set, int[] parameters, int way, int[] ties)
    {
        double[] values = model.Problem.ParameterValues, weights = Rounding.Sample(Vectors.Filled(parameters.Length, 0.5), 0);
        var (first, last) = parameters.Any(k => values[k] == 0) ? (Shortest, Longest) : (LeastShare, LargestShare);
        int[]? signs = null;
        for (int exponent = first; exponent <= last; exponent += Rung)
        {
            double[] point = [.. solution.Equations.Point];
            foreach (var (place, k) in parameters.Index())
            {
                double length = values[k] == 0 ? Math.ScaleB(1, exponent) : Math.ScaleB(values[k], Math.Min(exponent, LargestShare));
                point[model.VariableCount + k] += way * Math.Abs(weights[place] * length);
            }

            if (Solve(set, model.Move(solution.Limits, point), point) is not { } moved)
            {
                break;
            }

            if (moved.Unmet.Length > 0)
            {
                return null;
            }

            signs ??= new int[ties.Length];
            foreach (var (place, slot) in ties.Index())
            {
                signs[place] = signs[place] != 0 ? signs[place] : moved.SignOf(slot, solution.ActiveSides[slot]);
            }
        }

        return signs;
    }

    /// <summary>
    /// Among many solutions the optimum has the least of their slopes ∂L/∂p in each direction (Danskin's theorem). The tangents see
    /// how those differ to first order. This finds, for each parameter, whether they differ in any other way along a flat direction.
    /// </summary>
    public bool[] FindCurvedSlopes(WorkingSet set, double[] flat)
    {
        var (n, slots, here) = (model.VariableCount, model.SlotCount, solution.Equations);
        double[] rates = set.Matrix.Apply(flat);
        bool[]? isCurved = null;

        // In a quadratic program ∂L/∂p is quadratic in x, and its curvature shows best on the longest move.
        for (int exponent = model.Problem.IsQuadratic ? Longest : Shortest; exponent <= Longest; exponent += Rung)
        {
            double length = Math.ScaleB(1, exponent);
            double[] point = [.. here.Point];
            Vectors.AddScaled(length, flat.AsSpan(0, n), point.AsSpan(0, n));
            if (Solve(set, solution.Limits, point) is not { } moved)
            {
                break;
            }

            isCurved ??= new bool[model.ParameterCount];
            for (int k = 0; k < isCurved.Length; k++)
            {
                double change = model.SlopeAt(moved.Equations, set.Sides, k) - model.SlopeAt(here, set.Sides, k);
                double doubt = model.SlopeDoubt(moved.Rounding, k) + model.SlopeDoubt(solution.Rounding, k);
                isCurved[k] |= !(Math.Abs(change - (length * rates[slots + k])) <= doubt);
            }
        }

        return isCurved ?? Vectors.Build(model.ParameterCount, _ => true);
    }

    private Refinement? Solve(WorkingSet set, SlotLimits limits, double[] point)
    {
        if (model.HasCallbacks)
        {
            model.Problem.Variables.Project(point.AsSpan(0, model.VariableCount));
        }

        var equations = model.Holding(limits, set.Sides, point, solution.Equations.Multipliers);
        var sizes = solution.Magnitudes with { Terms = null };
        return equations.Evaluate() ? Refinement.Of(model, equations, limits, set, sizes, mayFactor: false) : null;
    }
}
