using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Formats.Expressions;

/// <summary>The functions of the expression language.</summary>
internal static class Functions
{
    public static readonly string[] Names =
    [
        "sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh",
        "atanh", "abs", "atan2", "pow", "min", "max", "if",
    ];

    private static readonly Op[] Operations =
    [
        Op.Sqrt, Op.Exp, Op.Log, Op.Log10, Op.Sin, Op.Cos, Op.Tan, Op.Asin, Op.Acos, Op.Atan, Op.Sinh, Op.Cosh, Op.Tanh, Op.Asinh, Op.Acosh,
        Op.Atanh, Op.Abs, Op.Atan2, Op.Power, Op.Min, Op.Max, Op.If,
    ];

    public static Op? Find(ReadOnlySpan<char> name)
    {
        for (int i = 0; i < Names.Length; i++)
        {
            if (name.SequenceEqual(Names[i]))
            {
                return Operations[i];
            }
        }

        return null;
    }

    public static string NameOf(Op op) => Names[Array.IndexOf(Operations, op)];

    /// <summary>The engine has only &lt;, &lt;= and ==; the other comparisons are their mirror images and negations.</summary>
    public static int Compare(ExpressionGraph graph, Token comparison, int left, int right) => comparison switch
    {
        Token.Less => graph.Binary(Op.Less, left, right),
        Token.Greater => graph.Binary(Op.Less, right, left),
        Token.AtMost => graph.Binary(Op.LessOrEqual, left, right),
        Token.AtLeast => graph.Binary(Op.LessOrEqual, right, left),
        Token.Equal => graph.Binary(Op.Equal, left, right),
        _ => graph.Unary(Op.Not, graph.Binary(Op.Equal, left, right)),
    };
}
