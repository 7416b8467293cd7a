namespace Perp.Solver.Engine.Tests.Parameters;

/// <summary>
/// A seeded problem with four pairs, written once with parameters and once with numbers. They stand in the objective's constant, slope
/// and curvature, in a row's coefficient and right-hand side, and at the end of a range.
/// </summary>
internal sealed record RandomModel(int Seed, bool IsNonlinear)
{
    public static readonly string[] Names = ["a", "b", "c"];

    private const int Pairs = 4;

    public double[] Values => [.. Enumerable.Range(0, Names.Length).Select(k => 1 + new Random((3 * Seed) + k).NextDouble())];

    public Problem WithParameters() => Build(model => [.. Names.Zip(Values, model.AddParameter)]);

    public Problem WithNumbers(double[] values) => Build(_ => [.. values.Select(value => (Expr)value)]);

    private Problem Build(Func<ProblemBuilder, Expr[]> declare)
    {
        var (model, random) = (new ProblemBuilder(), new Random(Seed));
        double Draw() => (2 * random.NextDouble()) - 1;
        var (u, y, p) = (model.AddVariables("u", 2, -2, 2), model.AddVariables("y", Pairs), declare(model));
        Expr[] all = [.. u, .. y];
        var objective = (p[0] * Expr.Sum([.. all.Select(v => Expr.Square(v - (2 * Draw())))])) + Expr.Square((p[1] * u[0]) - y[0] + p[2])
            + (y[1] / p[2]) + Expr.Sqrt(p[0] * p[1]);
        model.Minimize(IsNonlinear ? objective + Expr.Exp(u[1] / p[0]) + Expr.Pow(3 + u[0], p[1]) : objective);
        for (int i = 0; i < Pairs; i++)
        {
            var h = ((2 + p[0]) * y[i]) + (0.5 * Draw() * y[(i + 1) % Pairs]) + (Draw() * p[1] * u[i % 2]) + (2 * Draw() * p[2]);
            model.AddPair(y[i], IsNonlinear ? h + (0.3 * Expr.Sin(p[1] * u[1])) : h);
        }

        model.AddConstraint(-p[2] / 4 <= u[0] + (p[0] * u[1]) <= p[1] * p[1] / 4);
        return model.Build();
    }
}
