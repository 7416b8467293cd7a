using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.Auto.Trees;

/// <summary>
/// The nodes of a convex QPCC, by the local solvers on the presolved problem. As a rule that is Newton's method on the active set, from the
/// parent's point and multipliers and with the factor updated.
/// </summary>
internal sealed class LocalRelaxation : IRelaxation
{
    private readonly Workspace workspace;
    private readonly ProofChecker checker;
    private readonly Problem problem;
    private readonly Dictionary<BoundChange, (int Pair, Held Side)> sides = [];

    /// <summary>The rows that presolve has made bounds of discrete variables. The tree's own bounds take their multipliers.</summary>
    private readonly int[] overruledRows;
    private Trial? last, solved;

    public LocalRelaxation(Workspace workspace, ProofChecker checker)
    {
        (this.workspace, this.checker, problem) = (workspace, checker, checker.Data.Problem);
        var (ends, units, jacobian) = (workspace.Problem.Form.PairEnds, workspace.Frame.Units, checker.Data.Linear.Jacobian);
        for (int pair = 0; pair < ends.Length; pair++)
        {
            sides[BoundChange.Of(problem, ends[pair], holdsG: true)] = (pair, Held.First);
            sides[BoundChange.Of(problem, ends[pair], holdsG: false)] = (pair, Held.Second);
        }

        var discrete = workspace.Problem.Form.Fates.Where((fate, j) => fate.Slot >= 0 && problem.Discrete.Involves(j));
        overruledRows = [.. discrete.SelectMany(fate => (int[])[fate.LowerSource.Row, fate.UpperSource.Row]).Where(row => row >= 0)];
        (Values, Ray) = (new double[units.Length + problem.RowCount], new double[units.Length + problem.RowCount]);
        double RowSize(int row) => jacobian.AbsoluteDot(row, units) / Math.Sqrt(1 + jacobian.Pattern.Row(row).Length);
        double[] sizes = [.. units, .. Vectors.Build(problem.RowCount, RowSize)];
        Resolution = Array.ConvertAll(sizes, size => size > 0 ? AutoTolerances.Negligible * size : checker.Data.Tolerance);
    }

    public double[] Values { get; }

    public double[] Resolution { get; }

    public double[] Ray { get; }

    public double Objective => last!.Objective - problem.Functions.Constant;

    /// <summary>A probe costs as much as a node here.</summary>
    public int Reliability => 1;

    /// <summary>A node that takes more than this is divided as it stands.</summary>
    public double MostWork { get; init; }

    /// <summary>A first solve starts here if it is set.</summary>
    public Trial? Start { get; init; }

    public (object? Start, int Bytes) Save() => (solved, 3 * sizeof(double) * workspace.Structure.Slots);

    public void Load(object? start) => solved = (Trial?)start;

    public SolveEnd Solve(double cutoff) => Read(Probe(cutoff));

    /// <summary>It is solved afresh, and unless that proves it empty, the point where it ends is used.</summary>
    public SolveEnd Reopen(double cutoff)
    {
        solved = null;
        var end = Probe(cutoff);
        if (end == SolveEnd.Infeasible && Certify(double.PositiveInfinity, insists: true) < double.PositiveInfinity)
        {
            (last, end) = (last! with { End = SolveEnd.Unfinished, Farkas = null }, SolveEnd.Unfinished);
        }

        return Read(end);
    }

    private SolveEnd Read(SolveEnd end)
    {
        solved = end == SolveEnd.Unbounded ? solved : last;
        if (end is not (SolveEnd.Infeasible or SolveEnd.CutOff))
        {
            double[] x = workspace.Problem.ToUser(last!.X);
            FillSlots(x, Values);
            Vectors.AddScaled(1, checker.Data.Linear.Offsets, Values.AsSpan(x.Length));
            if (end == SolveEnd.Unbounded)
            {
                double[] ahead = [.. last.X];
                Vectors.AddScaled((1 + Vectors.MaxAbs(last.X)) / Vectors.MaxAbs(last.Ray), last.Ray, ahead);
                Vectors.Combine(-1, x, workspace.Problem.ToUser(ahead), x);
                FillSlots(x, Ray);
                Vectors.Scale(1 / (1 + Vectors.MaxAbs(last.X)), Ray, Ray);
            }
        }

        return end;
    }

    public SolveEnd Probe(double cutoff)
    {
        var (scaled, held) = (workspace.Problem, (Held[])[.. workspace.Open]);
        foreach (var choice in checker.Limits.Choices)
        {
            if (choice.Slot < problem.VariableCount)
            {
                scaled.Narrow(choice);
            }
            else if (sides.TryGetValue(choice, out var side) && held[side.Pair] == Held.Neither)
            {
                held[side.Pair] = side.Side;
            }
        }

        workspace.Resources.WorkLimit = workspace.Resources.Work + MostWork;
        last = workspace.Relax(solved ?? Start ?? workspace.Start, held, cutoff + problem.Functions.Constant, isCold: solved is null);
        workspace.Resources.WorkLimit = double.PositiveInfinity;
        scaled.Widen();
        return last.End == SolveEnd.Unbounded && Vectors.MaxAbs(last.Ray) is not > 0 ? SolveEnd.Unfinished : last.End;
    }

    public void EndProbe() => last = solved ?? last;

    public double Certify(double wanted, bool insists)
    {
        var (scaled, trial) = (workspace.Problem, last!);
        if (trial.End == SolveEnd.Unbounded || (trial.End == SolveEnd.Infeasible && trial.Farkas is null))
        {
            return double.NegativeInfinity;
        }

        double[] x = scaled.ToUser(trial.X);
        for (int j = 0; trial.DualPoint is not null && j < scaled.Form.Kept.Length; j++)
        {
            x[scaled.Form.Kept[j]] = scaled.Form.Origin[j] + (scaled.Form.Units[j] * trial.DualPoint[j]);
        }

        double[] y = scaled.UserMultipliers(x, trial.Farkas ?? trial.Y, objectiveWeight: trial.Farkas is null ? 1 : 0);
        Array.ForEach(overruledRows, row => y[row] = 0);
        var certificate = new Certificate(x, y, RefutesFeasibility: trial.Farkas is not null);
        return checker.Bound(certificate, wanted, insists ? ProofChecker.MostCorrections : 0);
    }

    /// <summary>The local finish knows nothing of discrete choices. With them, the tree holds every choice and solves again.</summary>
    public (double[] X, double[]? Multipliers) Finish() =>
        (problem.Discrete.IsEmpty ? workspace.Finish(last!).Point.X : workspace.Problem.ToUser(last!.X), null);

    private void FillSlots(double[] x, double[] slots)
    {
        x.CopyTo(slots, 0);
        checker.Data.Linear.Jacobian.Multiply(x, slots.AsSpan(x.Length));
    }
}
