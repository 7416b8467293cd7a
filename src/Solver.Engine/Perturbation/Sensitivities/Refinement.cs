using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Systems;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>The magnitudes at a point, of which rounding is a share.</summary>
/// <param name="Unknowns">The largest that each variable and multiplier had on the way there, whose rounding it still carries.</param>
/// <param name="Terms">Those of <see cref="ParametricModel.TermsAt"/> at a point nearby, or null if none is near.</param>
internal sealed record Magnitudes(double[] Unknowns, double[]? Terms);

/// <summary>The equations of a working set, solved until only rounding is left of those that have a pivot.</summary>
/// <param name="Set">The factorisation of the last step.</param>
/// <param name="Equations">Evaluated at the solution.</param>
/// <param name="Limits">Those at the solution's parameters.</param>
/// <param name="Magnitudes">Those that the rounding is a share of.</param>
/// <param name="Rounding">That of the solution's figures.</param>
internal sealed record Refinement(WorkingSet Set, BranchEquations Equations, SlotLimits Limits, Magnitudes Magnitudes, Rounding Rounding)
{
    /// <summary>Steps that shrink by less than this do not converge: near a singular solution Newton's keep half their length.</summary>
    private const double Contraction = 0.25;

    /// <summary>That rate takes an error of the size of its terms down to rounding in so many steps.</summary>
    private const int MostSteps = 26;

    /// <summary>Steps that have stopped shrinking get a new matrix, or another look at their rounding, so many times.</summary>
    private const int MostStalls = 3;

    /// <summary>The equations are first looked at when the steps have fallen to this share of the first, or stall.</summary>
    private const double FirstLook = 1e-6;

    /// <summary>An equation is met within this part of its rounding, so that what is left stays well below what counts as 0.</summary>
    private const double MetShare = 1.0 / 16;

    /// <summary>The dependent slots whose equations the others do not bring with them.</summary>
    public int[] Unmet => Array.FindAll(Set.System.DependentSlots, slot => !Rounding.IsZeroEquation(slot, Equations.ErrorOf(slot)));

    /// <summary>Newton's method, which keeps its matrix while that serves. Null if it does not converge.</summary>
    /// <param name="model">The functions.</param>
    /// <param name="equations">At the start, and evaluated. They are moved.</param>
    /// <param name="limits">Those at the point's parameters.</param>
    /// <param name="set">A factorisation nearby.</param>
    /// <param name="earlier">Those of the solve that the start came from.</param>
    /// <param name="mayFactor">Whether a new factorisation may be made.</param>
    public static Refinement? Of(
        ParametricModel model, BranchEquations equations, SlotLimits limits, WorkingSet set, Magnitudes earlier, bool mayFactor)
    {
        var (sizes, n, first, previous) = ((double[])[.. earlier.Unknowns], model.VariableCount, 0.0, double.PositiveInfinity);
        double[]? terms = earlier.Terms;
        for (int count = 0, stalls = 0; count < MostSteps && stalls <= MostStalls; count++)
        {
            model.Resources.Stop.ThrowIfStopped();
            Rounding.Raise(sizes, equations.Point.AsSpan(0, n));
            Rounding.Raise(sizes.AsSpan(n), equations.Multipliers);
            double[] step = set.System.Solve(equations.Errors());
            double length = set.System.Length(step);
            if (!Vectors.AllFinite(step) || !equations.Move(model.HasCallbacks ? WithinBounds(step, equations, model) : step))
            {
                return null;
            }

            bool hasStalled = !(length < Contraction * previous);
            (first, previous) = (count == 0 ? length : first, length);
            if (!hasStalled && length > FirstLook * first)
            {
                continue;
            }

            // The formulas show what cancels within them, and the matrix adds the callbacks and the sets. Elimination mixes the
            // equations, so each also takes on the rounding of the last step as a whole.
            terms ??= model.TermsAt(model.FormulasAt(equations.Point, sizes.AsSpan(0, n)), equations.Multipliers, limits);
            double[] errors = set.Absolute.Apply(sizes);
            Rounding.Raise(errors, terms);
            Rounding.Raise(errors, equations.Gradient.AsSpan(0, n));
            set.System.AddToEach(length, errors);
            Vectors.Scale(Rounding.Share, errors, errors);
            if (IsMet(equations, set, errors))
            {
                return new(set, equations, limits, new(sizes, terms), new Rounding(set, () => errors));
            }

            (stalls, terms) = hasStalled ? (stalls + 1, null) : (stalls, terms);
            if (hasStalled && mayFactor && !model.Problem.IsQuadratic)
            {
                if (WorkingSet.Factor(set.Sides, equations.Matrix(), model.Resources) is not { } renewed)
                {
                    return null;
                }

                (set, previous) = (renewed, double.PositiveInfinity);
            }
        }

        return null;
    }

    /// <summary>An inequality's multiplier if it is held, and else its distance from the limit, with the sign that is right.</summary>
    public double Margin(int slot, int side) =>
        Set.Sides[slot] != 0 ? side * Equations.MultiplierOf(slot) : Limits.Room(slot, side, Equations.ValueOf(slot));

    /// <summary>The sign of that, and 0 if it is rounding.</summary>
    public int SignOf(int slot, int side)
    {
        double margin = Margin(slot, side);
        return Set.Contains(slot) && Math.Abs(margin) <= Rounding.Share * Magnitudes.Unknowns[slot] ? 0 : Rounding.SignOf(slot, margin);
    }

    private static bool IsMet(BranchEquations equations, WorkingSet set, double[] rounding)
    {
        double[] errors = equations.Errors();
        Array.ForEach(set.System.DependentSlots, slot => errors[slot] = 0);
        return Vectors.All(errors.Length, slot => !set.Contains(slot) || Math.Abs(errors[slot]) <= MetShare * rounding[slot]);
    }

    private static double[] WithinBounds(double[] step, BranchEquations equations, ParametricModel model)
    {
        var bounds = model.Problem.Variables;
        for (int j = 0; j < bounds.Count; j++)
        {
            (equations.Point[j], step[j]) = (Math.Clamp(equations.Point[j] + step[j], bounds.Lower[j], bounds.Upper[j]), 0);
        }

        return step;
    }
}
