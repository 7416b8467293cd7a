using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// Looks for a feasible point with the objective set aside, by linear programs. Over the linearised rows, each program minimises the sum of
/// the smaller sides, which is concave, and its solution says which sides are smaller next (Mangasarian, 1995). Where that stalls, the
/// pairs that still fail weigh more and some change sides. A nonlinear problem is linearised again within a box, as in Nurkanović and
/// Leyffer's MPECopt, and the box follows the violation, which gives Newton's rate near a regular branch.
/// </summary>
internal sealed class FeasibilitySolver(Workspace workspace, Random random)
{
    /// <summary>A side below this holds its pair: it is within what the simplex method lets a slot pass its limit by.</summary>
    private const double Vanishing = 2 * PivotingSettings.PrimalTolerance;

    /// <summary>The programs for one linearisation, if it is exact and if it is not.</summary>
    private const int MostPrograms = 60, MostProgramsPerStep = 8;

    /// <summary>Steps on a nonlinear problem, and how many in a row may fail to lower the violation.</summary>
    private const int MostSteps = 40, MostFailures = 7;

    /// <summary>The first box is this many times the violation, and it grows or shrinks by the second factor.</summary>
    private const double RadiusPerViolation = 10, RadiusFactor = 5;

    /// <summary>Beyond this scaled radius a linearisation says nothing.</summary>
    private const double LargestRadius = 100;

    /// <summary>At a stall each failing pair changes sides with this chance, and at least one does.</summary>
    private const double FlipChance = 0.25;

    private readonly ScaledProblem problem = workspace.Problem;
    private readonly SimplexMethod simplex = workspace.Simplex.Method;
    private readonly Basis basis = workspace.Simplex.Basis;

    /// <summary>The least violating point that it finds from x.</summary>
    public Candidate Run(double[] x)
    {
        bool isExact = workspace.Structure.IsQuadratic;
        var best = workspace.AssessPoint(x);
        double violation = workspace.ScaledViolation(x), radius = isExact ? double.PositiveInfinity : RadiusPerViolation * violation;
        int[]? slots = null;
        for (int step = 0, failures = 0; step < (isExact ? 1 : MostSteps) && failures < MostFailures && !best.IsStrictlyFeasible; step++)
        {
            if (workspace.Resources.IsSpent || workspace.Model.LineariseAt(x) is not { } values)
            {
                break;
            }

            radius = isExact ? radius : Math.Min(radius, LargestRadius);
            workspace.Simplex.Load(values, slots);
            var (next, gap) = SolveLinearised(values, radius, isExact ? MostPrograms : MostProgramsPerStep);
            double nextViolation = next is null ? double.PositiveInfinity : workspace.ScaledViolation(next);
            if (next is null && radius >= LargestRadius)
            {
                break;
            }

            slots = [.. basis.Slots];
            failures = nextViolation < AutoTolerances.StallShare * violation ? 0 : failures + 1;

            // A violation that only fades towards infinity is not worth following there.
            if (nextViolation < violation && workspace.AssessPoint(next!) is var found && (isExact || !workspace.HasRunAway(found)))
            {
                (x, violation, best) = (next!, nextViolation, found);
            }

            // What is left is either the model's own gap, which a larger box may close, or its error, which a smaller one lowers.
            double shrunk = failures > 0
                ? radius / RadiusFactor
                : Math.Clamp(RadiusPerViolation * violation, radius / RadiusFactor, radius);
            radius = gap >= nextViolation / 2 ? RadiusFactor * radius : shrunk;
        }

        return best;
    }

    /// <summary>The point with the least sum of smaller sides, or null if the relaxation has none, and its largest smaller side.</summary>
    private (double[]? X, double Gap) SolveLinearised(double[] values, double radius, int mostPrograms)
    {
        var pairs = problem.Form.Pairs;
        for (int k = 0; k < values.Length; k++)
        {
            double room = k < basis.N ? radius * (1 + Math.Abs(values[k])) : double.PositiveInfinity;
            double centre = Math.Clamp(values[k], problem.Lower[k], problem.Upper[k]);
            (simplex.Lower[k], simplex.Upper[k]) = (Math.Max(problem.Lower[k], centre - room), Math.Min(problem.Upper[k], centre + room));
        }

        double Side(int slot, double[] at) => at[slot] - problem.Lower[slot];
        int Other(int pair, int slot) => pairs.First[pair] + pairs.Second[pair] - slot;
        int[] held = Vectors.Build(
            pairs.Count, k => Side(pairs.First[k], values) <= Side(pairs.Second[k], values) ? pairs.First[k] : pairs.Second[k]);
        double[] weights = Vectors.Filled(pairs.Count, 1);
        (double[]? X, double Gap, double Sum) best = (null, double.PositiveInfinity, double.PositiveInfinity);
        for (int program = 0; program < mostPrograms && best.Gap > Vanishing; program++)
        {
            Array.Clear(simplex.Costs);
            for (int k = 0; k < held.Length; k++)
            {
                simplex.Costs[held[k]] = weights[k];
            }

            if (simplex.Solve(workspace.Simplex.MostPivots) != SolveEnd.Solved)
            {
                break;
            }

            double Smaller(int k) => Math.Min(Side(pairs.First[k], basis.Values), Side(pairs.Second[k], basis.Values));
            int[] failing = Vectors.Where(pairs.Count, k => Smaller(k) > Vanishing);
            if (failing.Sum(Smaller) is var sum && sum < best.Sum)
            {
                double[] x = Vectors.Build(basis.N, j => Math.Clamp(basis.Values[j], problem.Lower[j], problem.Upper[j]));
                best = (x, pairs.Gap(basis.Values, problem.Lower), sum);
            }

            int[] flips = Vectors.Where(pairs.Count, k => Side(held[k], basis.Values) > Smaller(k) + Vanishing);
            if (flips.Length == 0 && failing.Length > 0)
            {
                // A pair with both sides at 0 changes sides for nothing, and frees the one that the program was pressing on.
                int surely = failing[random.Next(failing.Length)];
                bool IsPressed(int k) => Side(Other(k, held[k]), basis.Values) <= Vanishing && simplex.Multipliers[held[k]] > -weights[k];
                Array.ForEach(failing, k => weights[k]++);
                flips = Vectors.Where(
                    pairs.Count, k => k == surely || IsPressed(k) || (Smaller(k) > Vanishing && random.NextDouble() < FlipChance));
            }

            Array.ForEach(flips, k => held[k] = Other(k, held[k]));
        }

        return (best.X, best.Gap);
    }
}
