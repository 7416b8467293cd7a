using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Tests.Derivatives;

/// <summary>An operation as the modelling API and as System.Math compute it, and where it is safely smooth.</summary>
internal sealed record Operation(
    string Name, Func<Expr, Expr, Expr> Formula, Func<double, double, double> Value, Func<double, double, bool>? Smooth = null);

/// <summary>Random formulas that share their parts, each with its value at one point, well away from poles and kinks.</summary>
internal sealed class RandomFormulas
{
    private readonly Random random;
    private readonly List<(Expr Formula, double Value)> pool = [];

    public RandomFormulas(Random random, int variableCount)
    {
        this.random = random;
        Variables = Builder.AddVariables("x", variableCount);
        Point = [.. Variables.Select(_ => (4 * random.NextDouble()) - 2)];
        pool.AddRange(Variables.Select(variable => ((Expr)variable, Point[variable.Index])));
    }

    public static Operation[] Operations { get; } =
    [
        new("add", (a, b) => a + b, (a, b) => a + b),
        new("subtract", (a, b) => a - b, (a, b) => a - b),
        new("negate", (a, _) => -a, (a, _) => -a),
        new("affine", (a, b) => (1.5 * a) - (b / 4) + 0.3, (a, b) => (1.5 * a) - (b / 4) + 0.3),
        new("multiply", (a, b) => a * b, (a, b) => a * b),
        new("divide", (a, b) => a / b, (a, b) => a / b, (_, b) => Math.Abs(b) > 0.3),
        new("reciprocal", (a, _) => 2 / a, (a, _) => 2 / a, (a, _) => Math.Abs(a) > 0.3),
        new("square", (a, _) => Expr.Square(a), (a, _) => a * a),
        new("power 0", (a, _) => Expr.Pow(a, 0), (_, _) => 1),
        new("power 1", (a, _) => Expr.Pow(a, 1), (a, _) => a),
        new("power 3", (a, _) => Expr.Pow(a, 3), (a, _) => Math.Pow(a, 3)),
        new("power 4", (a, _) => Expr.Pow(a, 4), (a, _) => Math.Pow(a, 4)),
        new("power -1", (a, _) => Expr.Pow(a, -1), (a, _) => 1 / a, (a, _) => Math.Abs(a) > 0.3),
        new("power -2", (a, _) => Expr.Pow(a, -2), (a, _) => Math.Pow(a, -2), (a, _) => Math.Abs(a) > 0.3),
        new("power 1.7", (a, _) => Expr.Pow(a, 1.7), (a, _) => Math.Pow(a, 1.7), (a, _) => a > 0.2),
        new("power of 2", (a, _) => Expr.Pow(2, a), (a, _) => Math.Pow(2, a)),
        new("power", Expr.Pow, Math.Pow, (a, _) => a > 0.2),
        new("sqrt", (a, _) => Expr.Sqrt(a), (a, _) => Math.Sqrt(a), (a, _) => a > 0.2),
        new("exp", (a, _) => Expr.Exp(a), (a, _) => Math.Exp(a)),
        new("log", (a, _) => Expr.Log(a), (a, _) => Math.Log(a), (a, _) => a > 0.2),
        new("log10", (a, _) => Expr.Log10(a), (a, _) => Math.Log10(a), (a, _) => a > 0.2),
        new("sin", (a, _) => Expr.Sin(a), (a, _) => Math.Sin(a)),
        new("cos", (a, _) => Expr.Cos(a), (a, _) => Math.Cos(a)),
        new("tan", (a, _) => Expr.Tan(a), (a, _) => Math.Tan(a), (a, _) => Math.Abs(Math.Cos(a)) > 0.3),
        new("asin", (a, _) => Expr.Asin(a), (a, _) => Math.Asin(a), (a, _) => Math.Abs(a) < 0.8),
        new("acos", (a, _) => Expr.Acos(a), (a, _) => Math.Acos(a), (a, _) => Math.Abs(a) < 0.8),
        new("atan", (a, _) => Expr.Atan(a), (a, _) => Math.Atan(a)),
        new("sinh", (a, _) => Expr.Sinh(a), (a, _) => Math.Sinh(a)),
        new("cosh", (a, _) => Expr.Cosh(a), (a, _) => Math.Cosh(a)),
        new("tanh", (a, _) => Expr.Tanh(a), (a, _) => Math.Tanh(a)),
        new("asinh", (a, _) => Expr.Asinh(a), (a, _) => Math.Asinh(a)),
        new("acosh", (a, _) => Expr.Acosh(a), (a, _) => Math.Acosh(a), (a, _) => a > 1.2),
        new("atanh", (a, _) => Expr.Atanh(a), (a, _) => Math.Atanh(a), (a, _) => Math.Abs(a) < 0.8),
        new("abs", (a, _) => Expr.Abs(a), (a, _) => Math.Abs(a), (a, _) => Math.Abs(a) > 0.1),
        new("atan2", Expr.Atan2, Math.Atan2, (a, _) => Math.Abs(a) > 0.2),
        new("min", Expr.Min, Math.Min, Apart),
        new("max", Expr.Max, Math.Max, Apart),
        new("if <=", (a, b) => Expr.If(a <= b, a * b, Expr.Sin(a)), (a, b) => a <= b ? a * b : Math.Sin(a), Apart),
        new("if >=", (a, b) => Expr.If(a >= b, a, 3), (a, b) => a >= b ? a : 3, Apart),
        new("if <", (a, b) => Expr.If(a < b, Expr.Log(b - a), b), (a, b) => a < b ? Math.Log(b - a) : b, Apart),
        new("if >", (a, b) => Expr.If(a > b, b, Expr.Sqrt(b - a)), (a, b) => a > b ? b : Math.Sqrt(b - a), Apart),
        new("if ==", (a, b) => Expr.If(a == b, 1, a * a), (a, _) => a * a, Apart),
        new("if !=", (a, b) => Expr.If(a != b, a * b, 1), (a, b) => a * b, Apart),
        new("if range", (a, b) => Expr.If(-1 <= a <= 1, b * b, a), (a, b) => Math.Abs(a) <= 1 ? b * b : a, (a, _) => Apart(Math.Abs(a), 1)),
    ];

    public ProblemBuilder Builder { get; } = new();

    public DecisionVariable[] Variables { get; }

    public double[] Point { get; }

    public (Expr Formula, double Value) Pick() => pool[random.Next(pool.Count)];

    public void Add(Expr formula, double value) => pool.Add((formula, value));

    /// <summary>Applies an operation, by default a random one, to earlier formulas.</summary>
    public (Expr Formula, double Value) Grow(Operation? operation = null)
    {
        while (true)
        {
            var (chosen, a, b) = (operation ?? Operations[random.Next(Operations.Length)], Pick(), Pick());
            if ((chosen.Smooth?.Invoke(a.Value, b.Value) ?? true) && chosen.Value(a.Value, b.Value) is > -8 and < 8 and var value)
            {
                Add(chosen.Formula(a.Formula, b.Formula), value);
                return pool[^1];
            }
        }
    }

    private static bool Apart(double a, double b) => Math.Abs(a - b) > 0.2;
}
