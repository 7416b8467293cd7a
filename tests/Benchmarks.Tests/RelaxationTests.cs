using Perp.Benchmarks.Comparison;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Benchmarks.Tests;

/// <summary>A wrong derivative or a lost pair would make Ipopt look worse or better than it is.</summary>
public class RelaxationTests
{
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Derivatives_agree_with_differences_for_every_kind_of_pair(bool summed, bool slackForH)
    {
        var builder = new ProblemBuilder();
        Expr x = builder.AddVariable("x"), y = builder.AddVariable("y"), z = builder.AddVariable("z");
        builder.Minimize(Expr.Exp(x * y) + (z * z));
        builder.AddConstraint(x * z <= 4);
        builder.AddPair(x, (x * y) + Expr.Sin(z));
        builder.AddPair(y * y, z - x, lower: -Infinity, upper: 2);
        builder.AddPair(x * z, Expr.Cos(y), lower: -1, upper: 3);
        builder.AddPair(y, x + z, lower: -Infinity);
        builder.AddPair(y + z, x, lower: 1, upper: 1);
        var program = new Relaxation(builder.Build(), summed, slackForH, sideBounds: slackForH);

        var random = new Random(1);
        double[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
        double[] point = Numbers(program.VariableCount), step = Numbers(program.VariableCount), weights = Numbers(program.RowCount);
        var (ahead, behind, here) = (Lagrangian(1e-6), Lagrangian(-1e-6), Lagrangian(0));
        Assert.Equal((ahead.Value - behind.Value) / 2e-6, Vectors.Dot(here.Gradient, step), 1e-7);

        double[] hessian = new double[program.HessianPlaces.Count], product = new double[step.Length];
        Assert.True(program.Hessian(1, weights, hessian));
        foreach (var (i, j, value) in program.HessianPlaces.Rows.Zip(program.HessianPlaces.Columns, hessian))
        {
            product[i] += value * step[j];
            product[j] += i == j ? 0 : value * step[i];
        }

        Assert.All(product, (value, i) => Assert.Equal((ahead.Gradient[i] - behind.Gradient[i]) / 2e-6, value, 1e-7));

        (double Value, double[] Gradient) Lagrangian(double length)
        {
            double[] rows = new double[program.RowCount], gradient = new double[step.Length],
                jacobian = new double[program.JacobianPlaces.Count];
            Assert.True(program.MoveTo([.. point.Zip(step, (p, s) => p + (length * s))], isNew: true));
            Assert.True(program.Gradient(gradient) && program.Jacobian(jacobian));
            program.Rows(rows);
            foreach (var (i, j, value) in program.JacobianPlaces.Rows.Zip(program.JacobianPlaces.Columns, jacobian))
            {
                gradient[j] += weights[i] * value;
            }

            return (program.Objective + Vectors.Dot(weights, rows), gradient);
        }
    }

    [Theory]
    [InlineData(0, Infinity)]
    [InlineData(-Infinity, 1)]
    [InlineData(-1, 1)]
    [InlineData(1, 1)]
    [InlineData(-Infinity, Infinity)]
    public void With_tau_zero_just_the_complementary_points_are_feasible(double lower, double upper)
    {
        var builder = new ProblemBuilder();
        builder.AddPair(builder.AddVariable("g"), 2 * builder.AddVariable("h"), lower, upper);
        var problem = builder.Build();
        var points =
            from g in Enumerable.Range(-2, 5)
            from h in Enumerable.Range(-1, 3)
            from slack in new[] { false, true }
            select (g, h, slack);
        foreach (var (g, h, slackForH) in points)
        {
            var program = new Relaxation(problem.WithStart([g, h]), summed: false, slackForH, sideBounds: slackForH);
            double[] x = program.Start(), rows = new double[program.RowCount];
            program.MoveTo(x, isNew: true);
            program.Rows(rows);
            bool feasible = x.Select((value, j) => value >= program.Lower[j] && value <= program.Upper[j])
                .Concat(rows.Select((value, i) => value >= program.RowLower[i] && value <= program.RowUpper[i])).All(holds => holds);
            Assert.Equal(g >= lower && g <= upper && (h <= 0 || g == lower) && (h >= 0 || g == upper), feasible);
        }
    }
}
