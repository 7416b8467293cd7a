using System.Diagnostics;
using Google.OrTools.LinearSolver;

namespace Perp.MipPeers;

/// <summary>
/// Proven says that the MIP solver closed its gap, which is a proof only if M is large enough. The objective is the optimum of the
/// branch that it chose, without M, and null if it chose none or that branch has no optimum.
/// </summary>
internal sealed record Outcome(double Seconds, bool Proven, double? Objective);

/// <summary>The usual reformulation: a binary z for each pair, with g ≤ M z and h ≤ M (1 - z).</summary>
internal static class BigM
{
    /// <summary>Perp's default <c>gapTolerance</c>.</summary>
    private const double RelativeGap = 1e-6;

    private const double Infinity = double.PositiveInfinity;

    public static Outcome Solve(LinearProblem problem, string name, double big, double cap)
    {
        using var solver = Create(name);
        var x = AddRelaxation(solver, problem);
        var switches = solver.MakeBoolVarArray(problem.G.Matrix.Shape[0]);
        var gRows = AddSide(solver, x, problem.G, _ => (-Infinity, 0));
        var hRows = AddSide(solver, x, problem.H, _ => (-Infinity, big));
        for (int i = 0; i < switches.Length; i++)
        {
            gRows[i].SetCoefficient(switches[i], -big);
            hRows[i].SetCoefficient(switches[i], big);
        }

        using var parameters = new MPSolverParameters();
        parameters.SetDoubleParam(MPSolverParameters.DoubleParam.RELATIVE_MIP_GAP, RelativeGap);
        solver.SetTimeLimit((long)Math.Ceiling(1000 * cap));
        long started = Stopwatch.GetTimestamp();
        var status = solver.Solve(parameters);
        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;

        bool hasPoint = status is Solver.ResultStatus.OPTIMAL or Solver.ResultStatus.FEASIBLE;
        double? objective = hasPoint ? SolveBranch(problem, Array.ConvertAll(switches, z => z.SolutionValue() > 0.5)) : null;
        return new Outcome(seconds, status == Solver.ResultStatus.OPTIMAL, objective);
    }

    /// <summary>SCIP and CBC use one thread unless they are told otherwise.</summary>
    private static Solver Create(string name)
    {
        var solver = (name is "scip" or "highs" or "cbc" ? Solver.CreateSolver(name.ToUpperInvariant()) : null)
            ?? throw new InvalidDataException($"OR-Tools has no MIP solver '{name}' here. Choose scip, highs or cbc.");
        if (name == "highs")
        {
            // OR-Tools does not pass its common parameters on to HiGHS.
            solver.SetSolverSpecificParametersAsString(
                FormattableString.Invariant($"mip_rel_gap={RelativeGap}\nthreads=1\noutput_flag=false"));
        }

        return solver;
    }

    private static double? SolveBranch(LinearProblem problem, bool[] isHZero)
    {
        using var solver = Solver.CreateSolver("CLP");
        var x = AddRelaxation(solver, problem);
        AddSide(solver, x, problem.G, i => (-Infinity, isHZero[i] ? Infinity : 0));
        AddSide(solver, x, problem.H, i => (-Infinity, isHZero[i] ? 0 : Infinity));
        return solver.Solve() == Solver.ResultStatus.OPTIMAL ? solver.Objective().Value() + problem.Constant : null;
    }

    /// <summary>All of the problem but the condition that one side of each pair is 0.</summary>
    private static Variable[] AddRelaxation(Solver solver, LinearProblem problem)
    {
        var x = new Variable[problem.Linear.Length];
        for (int j = 0; j < x.Length; j++)
        {
            x[j] = solver.MakeNumVar(problem.Lower?[j] ?? -Infinity, problem.Upper?[j] ?? Infinity, $"x{j}");
            solver.Objective().SetCoefficient(x[j], problem.Linear[j]);
        }

        solver.Objective().SetMinimization();
        if (problem.Constraints is { } rows)
        {
            AddRows(solver, x, rows.Matrix, i => (rows.Lower?[i] ?? -Infinity, rows.Upper?[i] ?? Infinity));
        }

        AddSide(solver, x, problem.G, _ => (0, Infinity));
        AddSide(solver, x, problem.H, _ => (0, Infinity));
        return x;
    }

    private static Constraint[] AddSide(Solver solver, Variable[] x, Side side, Func<int, (double Lower, double Upper)> limits) =>
        AddRows(solver, x, side.Matrix, i => (limits(i).Lower - (side.Offset?[i] ?? 0), limits(i).Upper - (side.Offset?[i] ?? 0)));

    private static Constraint[] AddRows(Solver solver, Variable[] x, Coordinates matrix, Func<int, (double Lower, double Upper)> limits)
    {
        var rows = Enumerable.Range(0, matrix.Shape[0]).Select(i => solver.MakeConstraint(limits(i).Lower, limits(i).Upper)).ToArray();
        for (int k = 0; k < matrix.Data.Length; k++)
        {
            var (row, variable) = (rows[matrix.Row[k]], x[matrix.Col[k]]);
            row.SetCoefficient(variable, row.GetCoefficient(variable) + matrix.Data[k]);
        }

        return rows;
    }
}
