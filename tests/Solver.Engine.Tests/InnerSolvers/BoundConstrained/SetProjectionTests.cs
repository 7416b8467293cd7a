using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Tests.InnerSolvers.BoundConstrained;

public class SetProjectionTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void It_agrees_with_Dykstras_alternating_projections(bool ball)
    {
        for (int seed = 0; seed < 150; seed++)
        {
            // The bounds and the set both hold the point `inside`; the ball's center is often outside the bounds.
            var random = new Random(seed);
            int n = 1 + (seed % 7);
            double[] Draw(Func<int, double> value) => [.. Enumerable.Range(0, n).Select(value)];
            double[] inside = Draw(_ => 0.1 + random.NextDouble()), center = Draw(_ => (3 * random.NextDouble()) - 1);
            var bounds = new Limits(
                Draw(j => inside[j] * random.NextDouble()),
                Draw(j => random.Next(3) == 0 ? double.PositiveInfinity : inside[j] + random.NextDouble()));
            double radius = Distance(inside, center) + 0.1, total = inside.Sum();
            double[] OnSet(double[] v) => ball
                ? Draw(j => center[j] + ((v[j] - center[j]) * Math.Min(1, radius / Distance(v, center))))
                : Draw(j => v[j] + ((total - v.Sum()) / n));

            double[] x = Draw(_ => (8 * random.NextDouble()) - 4), expected = [.. x], p = new double[n], q = new double[n];
            for (double moved = 1; moved > 1e-13;)
            {
                double[] y = OnSet(Draw(j => expected[j] + p[j]));
                p = Draw(j => expected[j] + p[j] - y[j]);
                double[] next = Draw(j => Math.Clamp(y[j] + q[j], bounds.Lower[j], bounds.Upper[j]));
                q = Draw(j => y[j] + q[j] - next[j]);
                (moved, expected) = (Distance(y, next) + Distance(y, expected), next);
            }

            int[] all = [.. Enumerable.Range(0, n)];
            new SetProjection(bounds, [ball ? new Ball(all, center, radius) : new Simplex(all, total)]).Project(x);
            Assert.InRange(Distance(expected, x), 0, 1e-9);
        }
    }

    [Fact]
    public void A_distant_point_lands_exactly_on_the_simplex()
    {
        double[] x = [1e12 + 0.3, 1e12, -1e12];
        new SetProjection(new Limits([0, 0, 0], [9, 9, 9]), [new Simplex([0, 1, 2], 0.7)]).Project(x);
        Assert.Equal(0.7, x.Sum(), 1e-15);
    }

    [Fact]
    public void A_set_that_misses_the_bounds_gives_their_closest_point()
    {
        double[] x = [5, 0.3, 0.1, -4];
        new SetProjection(new Limits([2, -1, 0, 0], [9, 1, 0.25, 0.25]), [new Ball([0, 1], [0, 0], 1), new Simplex([2, 3], 1)]).Project(x);
        Assert.Equal([2, 0, 0.25, 0.25], x);
    }

    private static double Distance(double[] a, double[] b) => MathNet.Numerics.Distance.Euclidean(a, b);
}
