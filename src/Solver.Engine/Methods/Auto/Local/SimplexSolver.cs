using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>The branches and relaxations of a problem with a linear objective and linear rows, by the simplex method.</summary>
internal sealed class SimplexSolver
{
    /// <summary>A slot this near a limit was on it before it was unscaled and scaled again.</summary>
    private const double OnLimit = 1e-13;

    /// <summary>
    /// A program that is infeasible by less than this may still have a point within the tolerance, which another solver can find.
    /// </summary>
    private const double ClearInfeasibility = 1e-8;

    private readonly ScaledProblem problem;
    private readonly LinearisedModel model;
    private readonly Basis basis;

    /// <summary>The basis as it was last handed to a trial, if nothing has changed it since.</summary>
    private int[]? saved;

    public SimplexSolver(ScaledProblem problem, LinearisedModel model, Resources resources)
    {
        (this.problem, this.model, basis) = (problem, model, new Basis(model.Program.Rows, model.Program.Offsets, resources));
        Method = new SimplexMethod(basis, resources);
    }

    public SimplexMethod Method { get; }

    public Basis Basis => basis;

    public long MostPivots => PivotingSettings.PivotLimit(basis.Artificial);

    /// <summary>
    /// Solves the linear program with the held sides at 0 and the other pairs relaxed, from the start's basis if it has one.
    /// </summary>
    public Trial Solve(Trial start, Held[] held, double cutoff)
    {
        problem.Lower.CopyTo(Method.Lower, 0);
        problem.UpperLimits(held).CopyTo(Method.Upper, 0);
        Array.Clear(Method.Costs);
        model.Program.Linear.CopyTo(Method.Costs, 0);
        if (start.Basis is null || !ReferenceEquals(start.Basis, saved))
        {
            Load(Vectors.Build(start.Values.Length, k => start.Values[k] * problem.Scales[k]), start.Basis);
        }

        var end = Method.Solve(MostPivots, (cutoff * problem.ObjectiveScale) - model.Constant);
        double objective = Method.Objective + model.Constant, excess = 0;
        double[] values = basis.Values[..basis.Artificial];
        for (int k = 0; k < values.Length; k++)
        {
            excess = Math.Max(excess, Violations.OfInterval(values[k], Method.Lower[k], Method.Upper[k]));
            values[k] = k < basis.N ? Math.Clamp(values[k], Method.Lower[k], Method.Upper[k]) : values[k];
        }

        bool isBounded = end is SolveEnd.Solved or SolveEnd.CutOff;
        double[] multipliers = isBounded ? Method.Multipliers : new double[values.Length];
        var trial = Trial.Of(SolveEnd.Unfinished, problem, values, multipliers, objective) with { Basis = saved = [.. basis.Slots] };
        return end switch
        {
            SolveEnd.Solved => trial with { End = SolveEnd.Solved, DualBound = trial.Objective },
            SolveEnd.CutOff => trial with { End = SolveEnd.CutOff, DualBound = trial.Objective },
            SolveEnd.Unbounded => trial with { End = SolveEnd.Unbounded, Ray = [.. Method.Ray] },
            SolveEnd.Infeasible when excess > ClearInfeasibility =>
                trial with { End = SolveEnd.Infeasible, DualBound = double.PositiveInfinity, Farkas = problem.Unscale(Method.Multipliers) },
            _ => trial,
        };
    }

    /// <summary>Starts at these scaled slots, from a basis or else with every row basic.</summary>
    public void Load(double[] values, int[]? slots)
    {
        for (int k = 0; k < values.Length; k++)
        {
            bool IsOn(double limit) => Math.Abs(values[k] - limit) <= OnLimit * (1 + Math.Abs(values[k]));
            double belowUpper = IsOn(problem.Upper[k]) ? problem.Upper[k] : values[k];
            basis.Values[k] = IsOn(problem.Lower[k]) ? problem.Lower[k] : belowUpper;
        }

        if (!problem.Form.Problem.IsQuadratic)
        {
            basis.Reload();
        }

        saved = null;
        basis.Choose(slots ?? Vectors.Build(basis.M, i => basis.N + i));
        Method.ForgetEdgeWeights();
    }
}
