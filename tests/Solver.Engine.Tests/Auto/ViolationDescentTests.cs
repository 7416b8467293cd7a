using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Tests.Auto;

public class ViolationDescentTests
{
    private static (Candidate Start, Candidate End) Descend(Problem problem)
    {
        var options = new SolverOptions();
        var form = Presolver.Run(problem, problem.Start, options.Tolerance, StopSignal.Never);
        var workspace = new Workspace(form, options, WorkTeam.Serial, problem.Start);
        workspace = workspace.InFrame(workspace.Frame.AsWritten(), problem.Start);
        var start = workspace.AssessPoint(workspace.Start.X);
        return (start, new ViolationDescent(workspace).Run(start));
    }

    /// <summary>Each equation stands twice, and a third of the pairs have both sides at 0, so no qualification holds.</summary>
    [Fact]
    public void A_point_beside_a_degenerate_solution_becomes_feasible_and_stays_near()
    {
        const int N = 30;
        var random = new Random(3);
        for (int trial = 0; trial < 20; trial++)
        {
            var model = new ProblemBuilder();
            double[] planted = [.. Enumerable.Range(0, 2 * N).Select(j => (j / 2) % 3 == j % 2 ? 1 + random.NextDouble() : 0)];
            DecisionVariable[] x =
                [.. planted.Select((value, j) => model.AddVariable($"x{j}", start: value + (1e-4 * random.NextDouble())))];
            for (int k = 0; k < N; k++)
            {
                int a = random.Next(2 * N), b = random.Next(2 * N), c = random.Next(2 * N);
                var miss = (x[a] * x[b]) + x[c] - ((planted[a] * planted[b]) + planted[c]);
                model.AddPair(x[2 * k], x[(2 * k) + 1]);
                model.AddConstraint(miss == 0);
                model.AddConstraint(Expr.Sin(miss) == 0);
            }

            var (start, end) = Descend(model.Build());

            Assert.True(!start.IsFeasible && end.IsFeasible);
            Assert.All(end.Point.X.Zip(planted), pair => Assert.Equal(pair.Second, pair.First, 1e-2));
        }
    }

    /// <summary>The rows ask for exp(u) ≤ 1 and for u ≥ a small gap, so the least violation is about half of that gap.</summary>
    [Theory]
    [InlineData(1e-7, SolveStatus.LimitReached)]
    [InlineData(1e-2, SolveStatus.Infeasible)]
    public void A_large_nonlinear_problem_is_called_infeasible_only_well_beyond_the_tolerance(double gap, SolveStatus expected)
    {
        var model = new ProblemBuilder();
        DecisionVariable[] u = model.AddVariables("u", 60), y = model.AddVariables("y", 60);
        model.Minimize(Expr.Square(Expr.Sum(y)));
        for (int k = 0; k < u.Length; k++)
        {
            model.AddPair(y[k], y[k] + Expr.Exp(u[k]) - 2);
            model.AddConstraint(Expr.Exp(u[k]) <= 1);
            model.AddConstraint(u[k] + Expr.Pow(u[k], 3) >= gap);
        }

        var result = MpccSolver.Solve(model.Build(), new SolverOptions { Effort = SearchEffort.Fast });

        Assert.Equal((expected, false), (result.Status, result.Proven));
        Assert.InRange(result.Violation!.Value, 0.4 * gap, 1.1 * gap);
    }

    [Fact]
    public void Where_there_is_no_feasible_point_it_ends_no_worse_than_it_began()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", start: 0.03), y = model.AddVariable("y", start: 0.02);
        model.AddPair(x, y);
        model.AddConstraint(x * y >= 1e-4);

        var (start, end) = Descend(model.Build());

        Assert.False(end.IsFeasible);
        Assert.True(end.Point.Violation <= start.Point.Violation);
    }
}
