using Perp.Solver.Engine.Problems.Sets;
using static Perp.Solver.Engine.Tests.Derivatives.DerivativeCheck;

namespace Perp.Solver.Engine.Tests.Envelopes;

public class EnvelopeTests
{
    public static TheoryData<double> Betas => [0.05, 0.3, 0.5, 0.9, 0.999];

    [Theory]
    [InlineData(1.0, 0.2)]
    [InlineData(0.3, 0.5)]
    [InlineData(4.0, 0.9)]
    public void It_is_the_two_nested_envelopes_of_the_indicator(double lambda, double beta)
    {
        // env(w) = min over D of ‖w - d‖²/(2λ), searched along each of D's two rays.
        double Moreau(double w1, double w2) => -Math.Max(
            Maximum(t => -(Squared(w1 - t, w2) / (2 * lambda)), 0, 40), Maximum(t => -(Squared(w1, w2 - t) / (2 * lambda)), 0, 40));

        // env(w) - ‖w - z‖²/(2μ) is concave for μ < λ, so nested searches find its maximum.
        double LasryLions(double z1, double z2) =>
            Maximum(w1 => Maximum(w2 => Moreau(w1, w2) - (Squared(w1 - z1, w2 - z2) / (2 * beta * lambda)), -25, 25), -25, 25);

        var envelope = new Envelope(beta);
        var points = Points(24).Append((1, 1.1)).Append((0.01, 1.5)).Append((1.5, 0.01)).Append((0, 0)).ToArray();
        Assert.Equal(4, points.Select(z => envelope.RegionOf(z.Item1, z.Item2)).Distinct().Count());
        Assert.All(points, z => Close(LasryLions(z.Item1, z.Item2), envelope.Value(z.Item1, z.Item2) / lambda, 1e-6));
    }

    [Theory]
    [MemberData(nameof(Betas))]
    public void Its_gradient_and_Hessian_match_differences(double beta)
    {
        var envelope = new Envelope(beta);
        foreach (var (z1, z2) in Points(300))
        {
            var (r1, r2) = envelope.Gradient(z1, z2);
            var (a, cross, b) = envelope.Hessian(envelope.RegionOf(z1, z2));
            var slopes = Differences(
                z => [envelope.Value(z[0], z[1]), envelope.Gradient(z[0], z[1]).First, envelope.Gradient(z[0], z[1]).Second], [z1, z2]);
            Assert.All(new[] { r1, r2, a, cross, cross, b }.Zip(slopes.ToRowMajorArray()), both => Close(both.Second, both.First, 1e-6));
        }
    }

    [Theory]
    [MemberData(nameof(Betas))]
    public void Its_gradient_is_Lipschitz_with_the_stated_modulus_and_no_smaller_one(double beta)
    {
        var envelope = new Envelope(beta);
        var random = new Random(5);
        double steepest = Points(20_000).Max(z =>
        {
            double length = Math.Pow(10, -3 * random.NextDouble()), angle = 2 * Math.PI * random.NextDouble();
            var (here, there) =
                (envelope.Gradient(z.Z1, z.Z2), envelope.Gradient(z.Z1 + (length * Math.Cos(angle)), z.Z2 + (length * Math.Sin(angle))));
            return Math.Sqrt(Squared(here.First - there.First, here.Second - there.Second)) / length;
        });
        Assert.InRange(steepest / Math.Max(1 / beta, 1 / (1 - beta)), 0.99, 1 + 1e-9);
    }

    [Theory]
    [MemberData(nameof(Betas))]
    public void It_lies_between_the_Moreau_envelopes_and_vanishes_on_the_set(double beta)
    {
        var envelope = new Envelope(beta);
        foreach (var (z1, z2) in Points(2000))
        {
            double half = 0.5 * Math.Min(Squared(z1, Math.Min(z2, 0)), Squared(Math.Min(z1, 0), z2));
            Assert.InRange(envelope.Value(z1, z2), half * (1 - 1e-12), half / (1 - beta) * (1 + 1e-12));
            Assert.Equal(0, envelope.Value(Math.Abs(z1), 0) + envelope.Value(0, Math.Abs(z2)));
        }
    }

    [Theory]
    [MemberData(nameof(Betas))]
    public void A_sum_of_at_most_half_epsilon_squared_bounds_the_violation_by_epsilon(double beta)
    {
        var envelope = new Envelope(beta);
        foreach (var pairs in Points(3000).Select(z => (Z1: 1e-8 * z.Z1, Z2: 1e-8 * z.Z2)).Chunk(3))
        {
            double epsilon = Math.Sqrt(2 * pairs.Sum(z => envelope.Value(z.Z1, z.Z2)));
            Assert.InRange(Math.Sqrt(pairs.Sum(z => Math.Pow(Math.Min(z.Z1, z.Z2), 2))), 0, epsilon * (1 + 1e-12));
        }
    }

    [Theory]
    [MemberData(nameof(Betas))]
    public void Its_Polyak_Lojasiewicz_constant_is_one_over_two_less_beta(double beta)
    {
        var envelope = new Envelope(beta);
        double least = Points(20_000).Min(z =>
        {
            var (r1, r2) = envelope.Gradient(z.Z1, z.Z2);
            return 0.5 * Squared(r1, r2) / envelope.Value(z.Z1, z.Z2);
        });

        Assert.InRange(least * (2 - beta), 1 - 1e-12, 1.001);
        double papers = Math.Min(1 / (1 - beta), (1 - beta) / (beta * (2 - beta)));
        Assert.Equal(beta < 0.5, papers > least);
    }

    [Theory]
    [InlineData(1, 0.99095, 0.99550, 1e-5)]
    [InlineData(2, 1.0 / 11, 1, 1e-8)]
    [InlineData(3, 1.0 / 1001, 1, 1e-8)]
    public void The_homotopy_passes_through_the_minimisers_of_the_kth3_example(int step, double x1, double x2, double tolerance)
    {
        var model = new ProblemBuilder();
        var (x, y) = (model.AddVariable("x", start: 1), model.AddVariable("y", start: 1));
        model.Minimize((0.5 * Expr.Square(x - 1)) + Expr.Square(y - 1));
        model.AddPair(x, y);
        var options = new SolverOptions { Method = SolverMethod.Ll1, Beta = 0.9, Lambda0 = 100, Rho = 0.01, MaxOuterIterations = step };

        var result = MpccSolver.Solve(model.Build(), options);

        Assert.Equal(SolveStatus.LimitReached, result.Status);
        Close(x1, result.X[0], tolerance);
        Close(x2, result.X[1], tolerance);
    }

    private static double Squared(double a, double b) => (a * a) + (b * b);

    private static (double Z1, double Z2)[] Points(int count)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, count).Select(_ => ((4 * random.NextDouble()) - 2, (4 * random.NextDouble()) - 2))];
    }

    /// <summary>Golden-section search on a concave function.</summary>
    private static double Maximum(Func<double, double> function, double left, double right)
    {
        const double Share = 0.3819660112501051;
        double inner = left + (Share * (right - left)), best = function(inner);
        while (Math.Abs(right - left) > 1e-8)
        {
            double next = inner + (Share * (right - inner)), value = function(next);
            (left, inner, right, best) = value > best ? (inner, next, right, value) : (next, inner, left, best);
        }

        return best;
    }
}
