using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Sensitivities;

namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>
/// Minimises costs over slots between limits, from any basis. The dual method first reaches a feasible point under shifted costs, and the
/// primal method then takes the shifts back. A slot that is not basic may lie anywhere between its limits, so a start at an interior point
/// is a crossover to a vertex.
/// </summary>
internal sealed class SimplexMethod
{
    /// <summary>The two methods take turns until the point is optimal under fresh values, which as a rule is at once.</summary>
    private const int MostRounds = 5;

    private readonly PrimalSimplex primal;

    public SimplexMethod(Basis basis, Resources resources)
    {
        Tableau = new Tableau(basis, resources);
        (Dual, primal) = (new DualSimplex(Tableau), new PrimalSimplex(Tableau));
        (Costs, Multipliers) = (new double[basis.Artificial], new double[basis.Artificial]);
    }

    public Tableau Tableau { get; }

    public DualSimplex Dual { get; }

    public double[] Costs { get; }

    public double[] Lower => Tableau.Lower;

    public double[] Upper => Tableau.Upper;

    /// <summary>The slots' multipliers: at most 0 at a lower limit and at least 0 at an upper one.</summary>
    public double[] Multipliers { get; }

    public double[] Ray => primal.Ray;

    public double Objective => Vectors.Dot(Costs, Tableau.Values.AsSpan(0, Costs.Length));

    /// <summary>The basis has been chosen anew.</summary>
    public void ForgetEdgeWeights() => Array.Fill(Tableau.EdgeWeights, 1);

    public SolveEnd Solve(long mostPivots, double cutoff = double.PositiveInfinity)
    {
        Tableau.PivotsLeft = mostPivots;
        Tableau.SolveValues();
        for (int round = 0; round < MostRounds; round++)
        {
            var end = ReachFeasibility(cutoff);
            end = end == SolveEnd.Solved ? primal.Run(Costs) : end;
            if (end != SolveEnd.Solved)
            {
                return end;
            }

            Tableau.Basis.SolveValues();
            if (!Dual.Survey())
            {
                Vectors.Scale(-1, Tableau.Reduced, Multipliers);
                return end;
            }
        }

        return SolveEnd.Unfinished;
    }

    private SolveEnd ReachFeasibility(double cutoff)
    {
        if (!Dual.Survey())
        {
            return SolveEnd.Solved;
        }

        Tableau.FindReducedCosts(Costs);
        bool isShifted = Dual.ShiftCosts(Costs);
        Dual.Objective = Objective;
        var end = Dual.Run(isShifted ? double.PositiveInfinity : cutoff, trustsUpdates: false);
        if (end == SolveEnd.CutOff && !IsCutOff(cutoff))
        {
            Dual.ShiftCosts(Costs);
            end = Dual.Run(double.PositiveInfinity, trustsUpdates: false);
        }

        if (end == SolveEnd.Infeasible)
        {
            Vectors.Scale(Dual.Stuck.Sign, Tableau.Row.Values, Multipliers);
        }

        return end;
    }

    /// <summary>The objective of a basis bounds the optimum only if that basis is dual feasible under the true costs.</summary>
    private bool IsCutOff(double cutoff)
    {
        Tableau.FindReducedCosts(Costs);
        Vectors.Scale(-1, Tableau.Reduced, Multipliers);
        return Objective > cutoff && primal.FindGaining() < 0;
    }
}
