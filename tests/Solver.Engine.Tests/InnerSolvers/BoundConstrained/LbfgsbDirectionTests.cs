using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Tests.InnerSolvers.BoundConstrained;

public class LbfgsbDirectionTests
{
    private const int Size = 9, Memory = 3;

    [Fact]
    public void The_step_is_that_of_the_dense_BFGS_matrix_from_the_Cauchy_point()
    {
        var bounds = new Limits(Vectors.Filled(Size, -1), Vectors.Filled(Size, 1));
        int held = 0;
        for (int seed = 0; seed < 30; seed++)
        {
            var normal = new Normal(0, 1, new Random(seed));
            var root = Matrix<double>.Build.Random(Size, Size, normal);
            var matrix = new LimitedMemoryMatrix(Size, Memory);
            var direction = new LbfgsbDirection(bounds, matrix, Memory);
            List<(Vector<double> S, Vector<double> Y)> pairs = [];
            for (int update = 0; update < 6; update++)
            {
                var s = Vector<double>.Build.Random(Size, normal);
                pairs.Add((s, (root.TransposeThisAndMultiply(root) * s / Size) + (0.3 * s)));
                matrix.Add(s.ToArray(), pairs[^1].Y.ToArray());
                var x = Vector<double>.Build.Random(Size, normal).Map(Clamp);
                var gradient = Vector<double>.Build.Random(Size, normal);
                double[] step = new double[Size];

                Assert.True(direction.Find(x.ToArray(), gradient.ToArray(), step));

                var expected = Step(Bfgs([.. pairs.TakeLast(Memory)]), x, gradient, ref held);
                Assert.True(gradient * Vector<double>.Build.Dense(step) < 0);
                Assert.True(gradient * expected >= 0 || (expected - Vector<double>.Build.Dense(step)).InfinityNorm() < 1e-9);
            }
        }

        Assert.InRange(held, 300, 1200);
    }

    private static double Clamp(double value) => Math.Clamp(value, -1, 1);

    private static Matrix<double> Bfgs((Vector<double> S, Vector<double> Y)[] pairs) => pairs.Aggregate(
        Matrix<double>.Build.DenseIdentity(Size) * (pairs[^1].Y * pairs[^1].Y / (pairs[^1].S * pairs[^1].Y)),
        (b, pair) =>
            b - ((b * pair.S).OuterProduct(b * pair.S) / (pair.S * (b * pair.S))) + (pair.Y.OuterProduct(pair.Y) / (pair.S * pair.Y)));

    /// <summary>Walks the projected gradient path while the model falls, minimises over what is then free, and projects.</summary>
    private static Vector<double> Step(Matrix<double> b, Vector<double> x, Vector<double> g, ref int held)
    {
        double[] breaks = [.. x.Zip(g, (at, slope) => (at + Math.Sign(slope)) / slope)];
        Vector<double> Path(double t) => (x - (t * g)).Map(Clamp) - x;
        double reached = 0;
        foreach (double next in breaks.Where(t => t > 0).Order())
        {
            var along = Path(next) - Path(reached);
            if ((g + (b * Path(next))) * along > 0)
            {
                break;
            }

            reached = next;
        }

        var free = Matrix<double>.Build.DenseDiagonal(Size, Size, j => breaks[j] > reached ? 1 : 0);
        var rest = Matrix<double>.Build.DenseIdentity(Size) - free;
        held += (int)rest.Trace();
        var cauchy = Path(reached);
        return (x + cauchy - ((free * b * free) + rest).Solve(free * (g + (b * cauchy)))).Map(Clamp) - x;
    }
}
