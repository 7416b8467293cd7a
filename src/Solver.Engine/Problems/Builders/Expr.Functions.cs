using Perp.Solver.Engine.Problems.Builders;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine;

// The functions. With `using static Perp.Solver.Engine.Expr;` they read as in a problem document.
public partial class Expr
{
    /// <summary>The square root.</summary>
    public static Expr Sqrt(Expr a) => new(Op.Sqrt, a);

    /// <summary>The exponential.</summary>
    public static Expr Exp(Expr a) => new(Op.Exp, a);

    /// <summary>The natural logarithm.</summary>
    public static Expr Log(Expr a) => new(Op.Log, a);

    /// <summary>The logarithm to base 10.</summary>
    public static Expr Log10(Expr a) => new(Op.Log10, a);

    /// <summary>The sine.</summary>
    public static Expr Sin(Expr a) => new(Op.Sin, a);

    /// <summary>The cosine.</summary>
    public static Expr Cos(Expr a) => new(Op.Cos, a);

    /// <summary>The tangent.</summary>
    public static Expr Tan(Expr a) => new(Op.Tan, a);

    /// <summary>The inverse sine.</summary>
    public static Expr Asin(Expr a) => new(Op.Asin, a);

    /// <summary>The inverse cosine.</summary>
    public static Expr Acos(Expr a) => new(Op.Acos, a);

    /// <summary>The inverse tangent.</summary>
    public static Expr Atan(Expr a) => new(Op.Atan, a);

    /// <summary>The hyperbolic sine.</summary>
    public static Expr Sinh(Expr a) => new(Op.Sinh, a);

    /// <summary>The hyperbolic cosine.</summary>
    public static Expr Cosh(Expr a) => new(Op.Cosh, a);

    /// <summary>The hyperbolic tangent.</summary>
    public static Expr Tanh(Expr a) => new(Op.Tanh, a);

    /// <summary>The inverse hyperbolic sine.</summary>
    public static Expr Asinh(Expr a) => new(Op.Asinh, a);

    /// <summary>The inverse hyperbolic cosine.</summary>
    public static Expr Acosh(Expr a) => new(Op.Acosh, a);

    /// <summary>The inverse hyperbolic tangent.</summary>
    public static Expr Atanh(Expr a) => new(Op.Atanh, a);

    /// <summary>The absolute value.</summary>
    public static Expr Abs(Expr a) => new(Op.Abs, a);

    /// <summary>a².</summary>
    public static Expr Square(Expr a) => Pow(a, 2);

    /// <summary>a to the power b.</summary>
    public static Expr Pow(Expr a, Expr b) => new(Op.Power, a, b);

    /// <summary>The angle of the point (x, y).</summary>
    public static Expr Atan2(Expr y, Expr x) => new(Op.Atan2, y, x);

    /// <summary>The smaller of a and b.</summary>
    public static Expr Min(Expr a, Expr b) => new(Op.Min, a, b);

    /// <summary>The larger of a and b.</summary>
    public static Expr Max(Expr a, Expr b) => new(Op.Max, a, b);

    /// <summary>One value where the test holds and another elsewhere. The one that is not chosen may be undefined.</summary>
    public static Expr If(Relation test, Expr then, Expr otherwise)
    {
        ArgumentNullException.ThrowIfNull(test);
        return new(Op.If, test.AsTest(), then, otherwise);
    }

    /// <summary>The sum of any number of terms; 0 for none.</summary>
    public static Expr Sum(IEnumerable<Expr> terms) => terms.DefaultIfEmpty(0).Aggregate((sum, term) => sum + term);

    /// <summary>
    /// A smooth function computed by your own code. The callbacks see the values of <paramref name="variables"/> in that order, and
    /// may answer NaN where the function is undefined. A solve calls them from several threads at once only if
    /// <see cref="SolverOptions.Threads"/> is set above 1, and what they throw comes out of the solve.
    /// </summary>
    /// <param name="variables">The k distinct variables that it depends on.</param>
    /// <param name="value">Returns the value.</param>
    /// <param name="gradient">Writes the k first derivatives into a span of zeros.</param>
    /// <param name="hessian">
    /// Writes the k × k second derivatives, row by row, into a span of zeros: all of them, or either triangle.
    /// Without it, methods that need second derivatives take differences of gradients.
    /// </param>
    public static Expr Callback(
        IEnumerable<DecisionVariable> variables,
        Func<ReadOnlySpan<double>, double> value,
        Action<ReadOnlySpan<double>, Span<double>> gradient,
        Action<ReadOnlySpan<double>, Span<double>>? hessian = null)
    {
        ArgumentNullException.ThrowIfNull(value);
        ArgumentNullException.ThrowIfNull(gradient);
        return new CallbackExpr([.. variables], value, gradient, hessian);
    }
}
