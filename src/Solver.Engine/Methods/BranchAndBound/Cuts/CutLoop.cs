using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Cuts;

/// <summary>
/// Rounds of cuts at the root of a linear problem. A cut counts only once the checker has refuted its opposite on both sides of its
/// disjunction. It is then one more row of the problem that later certificates are checked against.
/// </summary>
internal sealed class CutLoop(ProofChecker original, DisjunctionList disjunctions, ISeparator[] separators, Resources resources)
{
    /// <summary>Later rounds gain little.</summary>
    private const int MostRounds = 10, MostCutsPerRound = 100;

    /// <summary>
    /// Cuts slow every node down, so they stay only if they close this share of the gap, and each round must close the other.
    /// </summary>
    private const double LeastGain = 0.1, LeastRoundGain = 0.005;

    /// <summary>A disjunction that is missed by fewer resolutions than this gives a cut with huge coefficients.</summary>
    private const double LeastViolation = 1e5;

    /// <summary>The work of finding a cut, for each slot, and of setting a problem up, for each entry.</summary>
    private const double CutWorkPerSlot = 10, SetUpWorkPerEntry = 100;

    private readonly ProofData data = original.Data;
    private readonly int firstCut = original.Data.Problem.RowCount;

    /// <summary>A checker of the problem with the cuts that bind, or null if they do not pay.</summary>
    public ProofChecker? Strengthen(PrimalBound primal)
    {
        List<Cut> cuts = [];
        double first = double.NaN, last = double.NegativeInfinity;
        for (int round = 0; ; round++)
        {
            var checker = CheckerWith(cuts);
            var model = new LinearModel(checker.Data, checker.Limits);
            var solver = new SimplexRelaxation(model, checker, resources);
            solver.Load(null);
            if (solver.Solve(double.PositiveInfinity) != SolveEnd.Solved)
            {
                return null;
            }

            first = round == 0 ? solver.Objective : first;
            double gap = double.IsFinite(primal.Objective) ? primal.Objective - first : Math.Abs(first);
            List<Cut> binding = [.. cuts.Where((_, k) => Binds(checker, solver, k))];
            if (round == MostRounds || solver.Objective - last <= LeastRoundGain * gap || resources.IsSpent)
            {
                return solver.Objective - first > LeastGain * gap ? CheckerWith(binding) : null;
            }

            last = solver.Objective;
            cuts = [.. binding, .. Verified(cuts, Separate(checker, model, solver))];
        }
    }

    private bool Binds(ProofChecker checker, SimplexRelaxation solver, int cut)
    {
        int slot = data.Problem.VariableCount + firstCut + cut;
        return solver.Values[slot] - checker.Limits.Lower[slot] <= solver.Resolution[slot];
    }

    private Cut[] Separate(ProofChecker checker, LinearModel model, SimplexRelaxation solver)
    {
        List<Split> splits = [];
        disjunctions.FindSplits(solver.Values, solver.Resolution, LeastViolation, checker.Limits, splits);
        resources.Spend(CutWorkPerSlot * splits.Count * solver.Values.Length);
        var vertex = new Vertex(model, solver.Tableau, checker.Data, splits);
        var cuts = separators.SelectMany(separator => separator.Separate(vertex)).Where(cut => cut.Depth > 0);
        return [.. cuts.OrderByDescending(cut => cut.Depth).Take(MostCutsPerRound)];
    }

    /// <summary>The new cuts enter as rows without limits, and each is given its opposite in turn.</summary>
    private List<Cut> Verified(List<Cut> known, Cut[] found)
    {
        var checker = CheckerWith([.. known, .. found.Select(cut => cut with { Limit = double.NegativeInfinity })]);
        var (limits, root, n) = (checker.Limits, checker.Limits.Mark, data.Problem.VariableCount);
        bool Refutes(Cut cut, int row, BoundChange side, double[] multipliers)
        {
            double[] y = [.. multipliers, .. new double[found.Length]];
            y[row] = 1;
            limits.Add(new BoundChange(n + row, IsUpper: true, cut.Limit));
            limits.Add(side);
            bool isRefuted = limits.IsContradictory || checker.Bound(new Certificate(new double[n], y, RefutesFeasibility: true), 0) > 0;
            limits.Undo(root);
            return isRefuted;
        }

        List<Cut> verified =
            [.. found.Where((cut, k) => cut.Sides.All(side => Refutes(cut, firstCut + known.Count + k, side.Change, side.Multipliers)))];
        resources.Spend(TreeSettings.CheckWork * checker.Work);
        return verified;
    }

    /// <summary>The user's rows keep their numbers, and the cuts follow them.</summary>
    private ProofChecker CheckerWith(List<Cut> cuts)
    {
        var (problem, linear, n) = (data.Problem, data.Linear, data.Problem.VariableCount);
        var (added, diagonal) = (new Coordinates(), new Coordinates());
        foreach (var (k, cut) in cuts.Index())
        {
            foreach (var (j, coefficient) in cut.Variables.Zip(cut.Coefficients))
            {
                added.Add(k, j, coefficient);
            }
        }

        Enumerable.Range(0, n).ToList().ForEach(j => diagonal.Add(j, j));
        var rows = RowMatrix.Stack(n, linear.Jacobian, added.ToMatrix(cuts.Count, n));
        var functions = new CompiledFunctions(
            problem.Functions.Constant, linear.Gradient, diagonal.ToMatrix(n, n), rows, [.. linear.Offsets, .. new double[cuts.Count]]);
        var constraints = new Limits(
            [.. problem.RowLower[problem.FirstConstraintRow..], .. cuts.Select(cut => cut.Limit)],
            [.. problem.RowUpper[problem.FirstConstraintRow..], .. cuts.Select(_ => double.PositiveInfinity)]);
        resources.Spend(SetUpWorkPerEntry * rows.Values.Length);
        var cutDown = new Problem(
            functions, problem.Variables, problem.Start, constraints, problem.Pairs, problem.Maximize, discrete: problem.Discrete);
        return new ProofChecker(cutDown, data.Tolerance, resources.Stop, original.Convexity);
    }
}
