using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Presolve;

/// <summary>
/// Each side of each pair is named by a chain of slacks, as modelling languages write it: free ones, bounded ones, and bounded ones
/// inside the equations of free ones.
/// </summary>
public class SlackChainTests
{
    private const int Pairs = 3, Variables = 4;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 60)];

    /// <summary>
    /// The problem with slacks and without, and a feasible point of the first. The slacks change nothing but the writing.
    /// </summary>
    private static (Problem Chained, Problem Plain, double[] Feasible) Draw(int seed)
    {
        var random = new Random(seed);
        ProblemBuilder chained = new(), plain = new();
        List<double> point = [.. Enumerable.Range(0, Variables).Select(_ => (double)random.Next(-2, 3))];
        IReadOnlyList<DecisionVariable> x = chained.AddVariables("x", Variables), y = plain.AddVariables("x", Variables);
        int[] targets = [.. point.Select(_ => random.Next(-3, 4))];
        chained.Minimize(Sum(x.Select((variable, j) => Square(variable - targets[j]))));
        plain.Minimize(Sum(y.Select((variable, j) => Square(variable - targets[j]))));

        (Expr Chained, Expr Plain) Side(double value)
        {
            int[] slopes = [.. targets.Select(_ => random.Next(3) == 0 ? 0 : random.Next(-2, 3))];
            Expr Body(IReadOnlyList<DecisionVariable> of) => value + Sum(of.Select((variable, j) => slopes[j] * (variable - point[j])));
            var link = Body(x);
            for (int links = random.Next(4); links > 0; links--)
            {
                double factor = random.Next(1, 4);
                var slack = chained.AddVariable($"s{point.Count}", lower: random.Next(2) == 0 ? 0 : double.NegativeInfinity);
                chained.AddConstraint((factor * slack) - link == 0);
                link = factor * slack;
                point.Add(value / factor);
            }

            return (link, Body(y));
        }

        for (int pair = 0; pair < Pairs; pair++)
        {
            var (g, h) = (Side(pair % 2 * random.Next(3)), Side((1 - (pair % 2)) * random.Next(3)));
            chained.AddPair(g.Chained, h.Chained);
            plain.AddPair(g.Plain, h.Plain);
        }

        return (chained.Build(), plain.Build(), [.. point]);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_feasible_point_maps_there_and_back(int seed)
    {
        var (problem, _, point) = Draw(seed);
        var form = Presolver.Run(problem, point, 1e-8, StopSignal.Never).In(Equilibration.Of(problem));
        var scaled = new ScaledProblem(form, problem.CreateEvaluator());

        double[] reduced = scaled.FromUser(point), values = [.. reduced, .. new double[form.Rows.Length]];
        scaled.Evaluate(reduced, out double objective, values.AsSpan(reduced.Length));
        var back = new EvaluatedPoint(problem, scaled.ToUser(reduced), 1e-8);

        Assert.All(values, (value, k) => Assert.InRange(value, form.Lower[k] - 1e-9, form.Upper[k] + 1e-9));
        Assert.True(form.Pairs.Gap(values, form.Lower) < 1e-9);
        Assert.Equal(new EvaluatedPoint(problem, point, 1e-8).Objective, objective, 1e-9);
        Assert.Equal(objective, back.Objective, 1e-9);
        Assert.True(back.Violation < 1e-9);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Slacks_change_neither_the_optimum_nor_its_proof_and_get_true_multipliers(int seed)
    {
        var (chained, plain, _) = Draw(seed);

        SolveResult result = MpccSolver.Solve(chained), expected = MpccSolver.Solve(plain);

        Assert.Equal((SolveStatus.Solved, true), (result.Status, result.Proven));
        Assert.Equal(expected.Objective!.Value, result.Objective!.Value, 1e-6);
        var linear = new Linearisation(chained, [.. result.X]);
        double[] sum = [.. linear.Gradient.Zip(result.Multipliers.Bounds, (slope, bound) => slope + bound)];
        linear.Jacobian.AddTransposed([.. result.Multipliers.G, .. result.Multipliers.H, .. result.Multipliers.Constraints], sum);
        Assert.True(Vectors.MaxAbs(sum) < 1e-5);
    }

    /// <summary>
    /// The first-order method ll2 takes the problem as it is written, so each branch that it solves is solved without presolve.
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void No_run_without_presolve_finds_a_better_point(int seed)
    {
        var (chained, _, _) = Draw(seed);

        var unpresolved = MpccSolver.Solve(chained, new SolverOptions { Method = SolverMethod.Ll2, Starts = 20, Tolerance = 1e-6 });

        Assert.Equal(unpresolved.Objective!.Value, MpccSolver.Solve(chained).Objective!.Value, 1e-3);
    }
}
