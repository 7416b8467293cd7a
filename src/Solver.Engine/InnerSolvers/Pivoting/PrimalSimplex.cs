using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using static Perp.Solver.Engine.InnerSolvers.Pivoting.PivotingSettings;

namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>The primal simplex method, from a feasible point, with Harris' ratio test.</summary>
internal sealed class PrimalSimplex(Tableau tableau)
{
    private readonly Basis basis = tableau.Basis;
    private readonly double[] values = tableau.Values, column = tableau.Column.Values;
    private readonly int[] candidates = new int[tableau.Basis.M];

    /// <summary>The variables' direction after <see cref="SolveEnd.Unbounded"/>.</summary>
    public double[] Ray { get; } = new double[tableau.Basis.N];

    public SolveEnd Run(double[] costs)
    {
        tableau.FindReducedCosts(costs);
        for (int entering; (entering = FindGaining()) >= 0;)
        {
            if (!tableau.TakePivot())
            {
                return SolveEnd.Unfinished;
            }

            int direction = tableau.Reduced[entering] < 0 ? 1 : -1;
            tableau.FindColumn(entering);
            var (place, step) = FindBlocking(direction);
            double ownLimit = direction > 0 ? tableau.Upper[entering] : tableau.Lower[entering];
            if (Math.Abs(ownLimit - values[entering]) < step)
            {
                tableau.Move(entering, ownLimit - values[entering]);
                values[entering] = ownLimit;
            }
            else if (place >= 0)
            {
                tableau.FindRow(place);
                tableau.EdgeWeights[entering] = 1;
                tableau.Pivot(entering, place, direction * step, LimitAhead(place, direction));
            }
            else if (basis.IsFresh)
            {
                FindRay(entering, direction);
                return SolveEnd.Unbounded;
            }

            if (basis.IsWorn || (place < 0 && double.IsInfinity(ownLimit)))
            {
                tableau.Refresh(costs);
            }
        }

        return SolveEnd.Solved;
    }

    /// <summary>The slot whose move lowers the objective fastest, or -1.</summary>
    public int FindGaining()
    {
        (int best, double bestGain, double[] reduced) = (-1, DualTolerance, tableau.Reduced);
        for (int slot = 0; slot < reduced.Length; slot++)
        {
            if (Math.Abs(reduced[slot]) > bestGain && tableau.Gain(slot) > bestGain)
            {
                (best, bestGain) = (slot, tableau.Gain(slot));
            }
        }

        tableau.CountPass();
        return best;
    }

    private double LimitAhead(int place, int direction) =>
        (direction * column[place] > 0 ? tableau.Lower : tableau.Upper)[basis.Slots[place]];

    /// <summary>The largest pivot among the basic slots that are first to reach a limit, and the step to there.</summary>
    private (int Place, double Step) FindBlocking(int direction)
    {
        double StepTo(int place) => Math.Max(0, (values[basis.Slots[place]] - LimitAhead(place, direction)) / (direction * column[place]));

        double reach = double.PositiveInfinity;
        int count = 0, best = -1;
        foreach (int place in tableau.Column.Indices)
        {
            if (Math.Abs(column[place]) > LeastPivot && StepTo(place) is < double.PositiveInfinity and var step)
            {
                reach = Math.Min(reach, step + (0.5 * PrimalTolerance / Math.Abs(column[place])));
                candidates[count++] = place;
            }
        }

        foreach (int place in candidates.AsSpan(0, count))
        {
            best = StepTo(place) <= reach && (best < 0 || Math.Abs(column[place]) > Math.Abs(column[best])) ? place : best;
        }

        return (best, best < 0 ? double.PositiveInfinity : StepTo(best));
    }

    private void FindRay(int entering, int direction)
    {
        for (int j = 0; j < basis.N; j++)
        {
            double own = j == entering ? direction : 0;
            Ray[j] = tableau.IsBasic(j) ? -direction * column[basis.Places[j]] : own;
        }
    }
}
