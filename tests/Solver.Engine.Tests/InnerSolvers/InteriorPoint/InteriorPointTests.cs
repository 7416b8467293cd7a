using Perp.Solver.Engine.InnerSolvers.InteriorPoint;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.InnerSolvers.InteriorPoint;

/// <summary>The solver alone, on pair-free problems, with no presolve or scaling in between.</summary>
public class InteriorPointTests
{
    private static readonly BarrierGoal Goal = new(1e-10, 1e-9, 300);

    private static (InteriorPointSolver Solver, Resources Resources) Prepare(ProblemBuilder model, bool trustsModel = false)
    {
        var problem = model.Build();
        var resources = new Resources(WorkTeam.Serial, long.MaxValue);
        var solver = new InteriorPointSolver(problem.CreateEvaluator(), resources) { TrustsLinearModel = trustsModel };
        problem.Start.CopyTo(solver.Point.V, 0);
        ((double[])[.. problem.Variables.Lower, .. problem.RowLower]).CopyTo(solver.Point.Lower, 0);
        ((double[])[.. problem.Variables.Upper, .. problem.RowUpper]).CopyTo(solver.Point.Upper, 0);
        Assert.True(solver.StartCold(0.1));
        return (solver, resources);
    }

    private static BarrierIterate Solved(ProblemBuilder model)
    {
        var (solver, _) = Prepare(model);
        Assert.Equal(BarrierEnd.Solved, solver.Solve(Goal));
        return solver.Point;
    }

    private static ProblemBuilder LinearOnCircle(int copies)
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", start: 1.1), y = model.AddVariable("y", start: 0.9);
        model.Minimize(x + y);
        for (int k = 1; k <= copies; k++)
        {
            model.AddConstraint(k * ((x * x) + (y * y)) == 2 * k);
        }

        return model;
    }

    /// <summary>The costs are made from a planted point and multipliers with complementary slackness, so that point is optimal.</summary>
    [Fact]
    public void Correctors_reach_a_linear_programs_optimum_in_fewer_steps()
    {
        const int N = 300, Rows = 120;
        long[] steps = [0, 0];
        for (int seed = 0; seed < 6; seed++)
        {
            var (random, model) = (new Random(seed), new ProblemBuilder());
            var x = model.AddVariables("x", N, lower: 0, upper: 100);
            double Spread() => Math.Pow(10, 1 - (3 * random.NextDouble()));
            double[] planted = Vectors.Build(N, j => j % 3 == 0 ? Spread() : (j % 30 == 1 ? 100 : 0));
            double[] costs = Vectors.Build(N, j => j % 3 == 0 ? 0 : (j % 30 == 1 ? -Spread() : Spread()));
            for (int i = 0; i < Rows; i++)
            {
                var terms = Vectors.Build(8, _ => (Column: random.Next(N), Value: (2 * random.NextDouble()) - 1));
                double multiplier = (2 * random.NextDouble()) - 1;
                Array.ForEach(terms, term => costs[term.Column] += multiplier * term.Value);
                model.AddConstraint(Sum(terms.Select(t => t.Value * x[t.Column])) == terms.Sum(t => t.Value * planted[t.Column]));
            }

            model.Minimize(Sum(x.Select((each, j) => costs[j] * each)));
            foreach (int trust in (int[])[0, 1])
            {
                var (solver, resources) = Prepare(model, trustsModel: trust == 1);
                Assert.Equal(BarrierEnd.Solved, solver.Solve(Goal));
                Assert.Equal(Vectors.Dot(costs, planted), solver.Point.Objective, 1e-6);
                steps[trust] += resources.Iterations;
            }
        }

        Assert.True(steps[1] < 0.85 * steps[0], $"{steps[1]} steps against {steps[0]}");
    }

    [Fact]
    public void Inertia_correction_leads_away_from_the_maximum_next_to_the_start()
    {
        var point = Solved(LinearOnCircle(1));

        Assert.Equal(-2, point.Objective, 1e-8);
        Assert.Equal(0.5, point.Y[0], 1e-8);
    }

    [Fact]
    public void Redundant_equalities_share_the_multiplier()
    {
        var point = Solved(LinearOnCircle(3));

        Assert.Equal(-2, point.Objective, 1e-8);
        Assert.Equal(0.5, point.Y[0] + (2 * point.Y[1]) + (3 * point.Y[2]), 1e-7);
    }

    /// <summary>Wächter and Biegler's example, on which a line search without restoration ends at an infeasible point.</summary>
    [Fact]
    public void Restoration_gets_past_a_jam_at_the_bounds()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", start: -2), s = model.AddVariable(
            "s", lower: 0, start: 1), t = model.AddVariable("t", lower: 0, start: 1);
        model.Minimize(x);
        model.AddConstraint((x * x) - s == -1);
        model.AddConstraint(x - t == 1);

        Assert.Equal(1, Solved(model).Objective, 1e-8);
    }

    [Fact]
    public void It_steps_back_from_where_a_function_is_undefined()
    {
        var model = new ProblemBuilder();
        var x = model.AddVariable("x", start: 30);
        model.Minimize(x - Log(x));

        Assert.Equal(1, Solved(model).V[0], 1e-8);
    }

    [Fact]
    public void Two_disjoint_discs_are_infeasible_and_it_ends_between_them()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", start: 5), y = model.AddVariable("y", start: 3);
        model.Minimize(y);
        model.AddConstraint(Square(x - 2) + (y * y) <= 1);
        model.AddConstraint(Square(x + 2) + (y * y) <= 1);
        var (solver, _) = Prepare(model);

        Assert.Equal(BarrierEnd.Infeasible, solver.Solve(Goal));
        Assert.Equal(0, Vectors.MaxAbs(solver.Point.X), 1e-3);
    }

    [Fact]
    public void A_warm_start_at_the_solution_takes_a_few_steps()
    {
        var model = new ProblemBuilder();
        var x = model.AddVariables("x", 20, lower: 0);
        model.Minimize(Sum(x.Select((value, j) => Exp(value) - (0.2 * j * value))));
        model.AddConstraint(Sum(x) <= 3);
        var (solver, resources) = Prepare(model);
        solver.Solve(Goal);
        var (cold, objective, point) = (resources.Iterations, solver.Point.Objective, solver.Point);

        solver.StartWarm(1e-9, [.. Enumerable.Range(0, point.N).Select(point.BoundMultiplier), .. point.Y]);

        Assert.Equal(BarrierEnd.Solved, solver.Solve(Goal));
        Assert.Equal(objective, point.Objective, 1e-7);
        Assert.InRange(resources.Iterations - cold, 1, cold / 3);
    }
}
