using Perp.Solver.Engine;
using static Perp.Solver.Engine.Expr;

namespace Perp.Benchmarks.Kernels;

/// <summary>Classic test functions with bounds. HS numbers are from Hock and Schittkowski's collection.</summary>
internal static class BoundedFunctions
{
    private const double Infinity = double.PositiveInfinity;
    private const int Side = 50;

    public static IEnumerable<(string Name, Problem Problem)> All()
    {
        yield return ("Rosenbrock (HS1)",
            Make(2, i => i == 0 ? (-Infinity, -2, Infinity) : (-1.5, 1, Infinity), x => Valley(x[0], x[1], 100)));
        yield return ("Wood (HS38)", Make(4, i => (-10, i % 2 == 0 ? -3 : -1, 10), x =>
            Valley(x[0], x[1], 100) + Valley(x[2], x[3], 90) + (10.1 * (Square(x[1] - 1) + Square(x[3] - 1)))
                + (19.8 * (x[1] - 1) * (x[3] - 1))));
        yield return ("product (HS45)", Make(5, i => (0, 2, i + 1), x => 2 - (x.Aggregate((a, b) => a * b) / 120)));
        yield return ("Paviani (HS110)", Make(10, _ => (2.001, 9, 9.999), x =>
            Sum(x.Select(v => Square(Log(v - 2)) + Square(Log(10 - v)))) - Pow(x.Aggregate((a, b) => a * b), 0.2)));
        yield return ("chained Rosenbrock", Make(1000, i => (i % 2 == 0 ? 1 : -100, 3, 100), x =>
            Square(x[0] - 1) + Chain(x, (a, b) => 4 * Square(b - Square(a)))));
        yield return ("extended Powell", Make(100, i => (i % 4 == 0 ? 0.1 : -5, (i % 4) switch { 0 => 3, 1 => -1, 2 => 0, _ => 1 }, 5), x =>
            Sum(x.Chunk(4).Select(v =>
                Square(v[0] + (10 * v[1])) + (5 * Square(v[2] - v[3])) + Pow(v[1] - (2 * v[2]), 4) + (10 * Pow(v[0] - v[3], 4))))));
        yield return ("chained McCormick", Make(1000, _ => (-1.5, 0, 3), x =>
            Chain(x, (a, b) => Sin(a + b) + Square(a - b) - (1.5 * a) + (2.5 * b) + 1)));
        yield return ("Dennis and Schnabel", Make(2000, i => i % 2 == 0 ? (0, 0, 0.99) : (-Infinity, 0, Infinity), x =>
            16 + Chain(x, (a, b) => Pow(a - 2, 4) + Square((a - 2) * b) + Square(b + 1))));
        yield return ("penalty I", Make(1000, i => i % 2 == 0 ? (0.1, 1, 1) : (-Infinity, i + 1, Infinity), x =>
            (1e-5 * Sum(x.Select(v => Square(v - 1)))) + Square(Sum(x.Select(Square)) - 0.25)));
        yield return ("elastic-plastic torsion", Make(Side * Side, i => (-EdgeDistance(i), 0, EdgeDistance(i)), x => Membrane(x, load: 5)));
        yield return ("membrane on an obstacle", Make(Side * Side, i => (Bump(i), 1, Infinity), x => Membrane(x, load: -1)));
    }

    private static Expr Valley(Expr a, Expr b, double steepness) => (steepness * Square(b - Square(a))) + Square(1 - a);

    private static Expr Chain(Expr[] x, Func<Expr, Expr, Expr> link) => Sum(x.Zip(x.Skip(1), link));

    private static double Coordinate(int index) => (index + 1.0) / (Side + 1);

    private static double EdgeDistance(int node) =>
        0.5 - Math.Max(Math.Abs(Coordinate(node / Side) - 0.5), Math.Abs(Coordinate(node % Side) - 0.5));

    private static double Bump(int node) => Math.Sin(3.2 * Coordinate(node / Side)) * Math.Sin(3.3 * Coordinate(node % Side));

    /// <summary>∫ ½ |∇u|² - load × u over the unit square, with u = 0 on its edge.</summary>
    private static Expr Membrane(Expr[] u, double load) => Sum(u.Select((v, node) =>
        v * ((2 * v) - (node % Side > 0 ? u[node - 1] : 0) - (node >= Side ? u[node - Side] : 0) - (load / ((Side + 1) * (Side + 1))))));

    private static Problem Make(int n, Func<int, (double Lower, double Start, double Upper)> variable, Func<Expr[], Expr> objective)
    {
        var builder = new ProblemBuilder();
        var limits = Enumerable.Range(0, n).Select(variable);
        builder.Minimize(
            objective([.. limits.Select((v, i) => builder.AddVariable($"x{i}", lower: v.Lower, upper: v.Upper, start: v.Start))]));
        return builder.Build();
    }
}
