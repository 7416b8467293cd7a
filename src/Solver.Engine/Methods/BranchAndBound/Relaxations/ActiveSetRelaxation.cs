using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;

/// <summary>
/// The nodes of a strictly convex problem, by the dual active-set method on the root's tableau. A node that it cannot certify is solved
/// again by another solver.
/// </summary>
internal sealed class ActiveSetRelaxation : IRelaxation
{
    /// <summary>A hundred times what the method lets a slot pass its limit by, since its tableau is never computed afresh.</summary>
    private const double ScaledResolution = 1e-8;

    /// <summary>Most of a child's gain shows in its first steps.</summary>
    private const int ProbePivots = 10;

    /// <summary>Rounding grows with each sweep, so after this many for each slot the tableau begins again from the root's.</summary>
    private const int MostSweepsPerSlot = 2;

    private readonly LinearModel model;
    private readonly ProofChecker checker;
    private readonly Resources resources;
    private readonly Lazy<IRelaxation> fallback;
    private readonly DualActiveSet root, method;
    private readonly ActiveSetPoint solved;
    private readonly double[] solvedDiagonal, solvedLower, solvedUpper, x, y;
    private (double Objective, int Sweeps, SolveEnd End) beforeProbe;
    private int applied;
    private SolveEnd end;

    public ActiveSetRelaxation(LinearModel model, DualActiveSet root, ProofChecker checker, Resources resources, Func<IRelaxation> fallback)
    {
        (this.model, this.root, this.checker, this.resources, this.fallback) = (model, root, checker, resources, new(fallback));
        method = new DualActiveSet(root, resources);
        (solved, solvedDiagonal) = (root.Point.Copy(), [.. method.Matrix.Diagonal]);
        (solvedLower, solvedUpper, Values) = ([.. root.Lower], [.. root.Upper], new double[model.Factors.Length]);
        (x, y) = (new double[checker.Data.Problem.VariableCount], new double[checker.Data.Problem.RowCount]);
        Resolution = model.Resolution(ScaledResolution);
    }

    public double[] Values { get; }

    public double[] Resolution { get; }

    public double[] Ray => throw new InvalidOperationException("A strictly convex program has a minimum.");

    public double Objective => method.Objective / model.ObjectiveScale;

    /// <summary>A probe costs a small part of a node.</summary>
    public int Reliability => 4;

    /// <summary>The relaxation, solved; or null if the method fails on it.</summary>
    public static DualActiveSet? SolveRoot(LinearModel model, RowMatrix hessian, Resources resources)
    {
        int n = hessian.RowCount;
        var scaled = new RowMatrix(hessian.Pattern, new double[hessian.Values.Length]);
        var (starts, columns) = (hessian.Pattern.RowStarts, hessian.Pattern.Columns);
        var units = model.Factors;
        for (int i = 0; i < n; i++)
        {
            for (int e = starts[i]; e < starts[i + 1]; e++)
            {
                scaled.Values[e] = model.ObjectiveScale * units[i] * units[columns[e]] * hessian.Values[e];
            }
        }

        var program = new QuadraticProgram(scaled, model.Costs[..n], model.Rows, new double[model.Rows.RowCount], SlotPairs.None);
        var method = new DualActiveSet(program, model.Lower, model.Upper, resources);
        bool isSolved = method.Run(MostPivots(method), double.PositiveInfinity) == SolveEnd.Solved;
        method.Matrix.Merge();
        method.Refine();
        return isSolved && double.IsFinite(method.Objective) ? method : null;
    }

    public (object? Start, int Bytes) Save() => ((method.Point.Copy(), method.Objective), 2 * sizeof(double) * solvedLower.Length);

    public void Load(object? start)
    {
        var (point, objective) = start is null ? (root.Point, root.Objective) : ((ActiveSetPoint, double))start;
        model.Lower.CopyTo(method.Lower, 0);
        model.Upper.CopyTo(method.Upper, 0);
        applied = model.RootChoices;

        int SweepsFrom(ActiveSetPoint other) => Vectors.Where(point.Sides.Length, k => point.Sides[k] == 0 != (other.Sides[k] == 0)).Length;
        if (SweepsFrom(root.Point) <= SweepsFrom(method.Point) || method.Matrix.MergedCount > MostSweepsPerSlot * solvedLower.Length)
        {
            method.Matrix.Reset();
            root.Point.CopyTo(method.Point);
        }

        method.MoveTo(point);
        method.Objective = objective;
    }

    public SolveEnd Solve(double cutoff)
    {
        end = Run(MostPivots(method), cutoff);
        applied = checker.Limits.Choices.Length;
        model.ToUser(method.Point.Values, Values);
        resources.Spend(Values.Length);
        return end;
    }

    /// <summary>The point where the method stuck is divided, and its multipliers still give a bound.</summary>
    public SolveEnd Reopen(double cutoff) => end = SolveEnd.Unfinished;

    public SolveEnd Probe(double cutoff)
    {
        (method.IsLookingAhead, beforeProbe) = (true, (method.Objective, method.Matrix.Waiting, end));
        method.Point.CopyTo(solved);
        method.Matrix.Diagonal.CopyTo(solvedDiagonal, 0);
        method.Lower.CopyTo(solvedLower, 0);
        method.Upper.CopyTo(solvedUpper, 0);
        return end = Run(ProbePivots, cutoff);
    }

    public void EndProbe()
    {
        solved.CopyTo(method.Point);
        method.Matrix.Keep(beforeProbe.Sweeps, solvedDiagonal);
        solvedLower.CopyTo(method.Lower, 0);
        solvedUpper.CopyTo(method.Upper, 0);
        (method.IsLookingAhead, method.Objective, end) = (false, beforeProbe.Objective, beforeProbe.End);
    }

    public double Certify(double wanted, bool insists)
    {
        double bound = end == SolveEnd.Infeasible ? double.NegativeInfinity : Check(wanted);
        if (bound >= wanted || !insists || method.IsLookingAhead)
        {
            return bound;
        }

        if (end == SolveEnd.Solved)
        {
            method.Refine();
            bound = Math.Max(bound, Check(wanted));
        }

        if (bound < wanted)
        {
            fallback.Value.Load(null);
            fallback.Value.Solve(double.PositiveInfinity);
            bound = Math.Max(bound, fallback.Value.Certify(wanted, insists));
        }

        return bound;
    }

    public (double[] X, double[]? Multipliers) Finish()
    {
        method.Refine();
        model.ToUser(method.Point.Values, x);
        model.ToUserMultipliers(method.Point.Multipliers, 1, noise: 0, y);
        return (x, y);
    }

    private static long MostPivots(DualActiveSet method) => PivotingSettings.PivotLimit(method.Lower.Length);

    private SolveEnd Run(long mostPivots, double cutoff)
    {
        foreach (var choice in checker.Limits.Choices[applied..])
        {
            model.Narrow(choice, method.Lower, method.Upper);
        }

        return method.Run(mostPivots, cutoff * model.ObjectiveScale);
    }

    private double Check(double wanted)
    {
        model.ToUser(method.Point.Values, x);
        model.ToUserMultipliers(method.Point.Multipliers, 1, noise: 0, y);
        return checker.Bound(new Certificate(x, y, RefutesFeasibility: false), wanted, mostCorrections: 0);
    }
}
