using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests;

public class ExpressionTests
{
    private const double X = 2, Y = 0.5, Flow = 7, None = double.PositiveInfinity;

    public static TheoryData<string, double> Values => new()
    {
        { "1 + 2*3 - 8/4/2", 6 },
        { "x - y - 1", 0.5 },
        { "-x^2", -4 },
        { "(-x)^2", 4 },
        { "2^-x", 0.25 },
        { "x^3^2", 512 },
        { "x**3**2", 512 },
        { "-x^-x^2", -1 / 16.0 },
        { "x*-y + --x - +1", 0 },
        { "1.5e1 + .5 + 2. + 1E-1*x", 17.7 },
        { "flow[ 3 , north ]", Flow },
        { "pi*x", 2 * Math.PI },
        { "sqrt(x) + exp(y) + log(x) + log10(x)", Math.Sqrt(X) + Math.Exp(Y) + Math.Log(X) + Math.Log10(X) },
        { "sin(x) + 2*cos(x) + 4*tan(x)", Math.Sin(X) + (2 * Math.Cos(X)) + (4 * Math.Tan(X)) },
        { "asin(y) + 2*acos(y) + 4*atan(y)", Math.Asin(Y) + (2 * Math.Acos(Y)) + (4 * Math.Atan(Y)) },
        { "sinh(x) + 2*cosh(x) + 4*tanh(x)", Math.Sinh(X) + (2 * Math.Cosh(X)) + (4 * Math.Tanh(X)) },
        { "asinh(x) + 2*acosh(x) + 4*atanh(y)", Math.Asinh(X) + (2 * Math.Acosh(X)) + (4 * Math.Atanh(Y)) },
        { "abs(y - x) + atan2(y, x)", 1.5 + Math.Atan2(Y, X) },
        { "pow(x, 3) + min(x, y) + 10*max(1,5)", 58.5 },
        { "if(x <= 2, 1, log(-x)) + if(x < 2, 10, 20) + if(x >= y, 100, 200)", 121 },
        { "if(y > x, 1, 2) + if(x == 2, 10, 20) + if(x != 2, 100, 200)", 212 },
        { "3×x − y·4 + x⋅x ÷ 8 – 1e−1", 4.4 },
        { "x\u00A0+\u2009y\u202F+\u200B1\n\t+ π", 3.5 + Math.PI },
    };

    [Theory]
    [MemberData(nameof(Values))]
    public void An_expression_has_its_mathematical_value(string text, double expected) =>
        Assert.Equal(expected, ReadJson(Algebraic("minimize", text)).Problem.Evaluate(X, Y, Flow).Objective, 1e-13);

    [Theory]
    [InlineData("x + 1 <= y", -None, 2.5, 0)]
    [InlineData("x ≥ 3", 0, -1, None)]
    [InlineData("x == y", 0, 1.5, 0)]
    [InlineData("x = 0", 0, 2, 0)]
    [InlineData("-3 ≤ x - y <= 2*2", -3, 1.5, 4)]
    [InlineData("5 >= x >= -1", -1, 2, 5)]
    [InlineData("-1e20 <= x <= 1e30", -None, 2, None)]
    public void A_relation_has_its_body_and_limits(string text, double lower, double body, double upper)
    {
        var problem = ReadJson(Algebraic("constraints", text)).Problem;
        Assert.Equal(
            (lower, body, upper), (problem.Constraints.Lower[0], problem.Evaluate(X, Y, Flow).Rows[0], problem.Constraints.Upper[0]));
    }

    [Theory]
    [InlineData("2x", 2, "2*x")]
    [InlineData("x (y + 1)", 1, "To multiply")]
    [InlineData("(x)(y)", 4, "operator is missing")]
    [InlineData("1,5*x", 2, "no decimal mark")]
    [InlineData("sqrt(1,5)", 7, "no decimal mark")]
    [InlineData("x + flow[3,nort]", 5, "nearest declared name is 'flow[3,north]'")]
    [InlineData("1 + Y", 5, "nearest declared name is 'y'")]
    [InlineData("sqr(x)", 1, "Did you mean 'sqrt'")]
    [InlineData("ln(x)", 1, "Did you mean 'log'")]
    [InlineData("sin x", 1, "write sin(…)")]
    [InlineData("x * (y + 1", 5, "never closed")]
    [InlineData("x + y)", 6, "has no '('")]
    [InlineData("x +", 4, "found the end")]
    [InlineData("x * / y", 5, "found '/'")]
    [InlineData("max(x)", 6, "takes 2 arguments")]
    [InlineData("if(x, 1, 2)", 5, "is a comparison")]
    [InlineData("x² + 1", 2, "x^2")]
    [InlineData("flow[3", 5, "never closed")]
    [InlineData("x <= 1", 3, "found '<='")]
    [InlineData("1e999*x", 1, "too large")]
    [InlineData("x + \0", 5, @"'\u0000'")]
    public void A_faulty_expression_is_refused_at_its_column(string text, int column, string cause) =>
        AssertRefused("minimize", text, column, cause);

    [Theory]
    [InlineData("x + y", 6, "Expected <=, >= or ==")]
    [InlineData("x < 1", 3, "cannot use '<'")]
    [InlineData("0 <= x >= 1", 8, "<= twice or >= twice")]
    [InlineData("y <= x <= 1", 1, "must be numbers")]
    [InlineData("0 <= x <= 1 <= 2", 13, "at most two")]
    [InlineData("0 <= x ⊥ y >= 0", 8, "complementarities")]
    public void A_faulty_relation_is_refused_at_its_column(string text, int column, string cause) =>
        AssertRefused("constraints", text, column, cause);

    [Theory]
    [InlineData("λ2", "λ2")]
    [InlineData("_a", "_a")]
    [InlineData("価格[東京]", "価格[ 東京 ]")]
    [InlineData("𝜆", "𝜆")]
    [InlineData("u[-1]", "u[−1]")]
    [InlineData("f[3, north]", "f[3,north]")]
    [InlineData("pi", "pi")]
    [InlineData("exp", "log(exp(exp))")]
    public void A_declared_name_means_its_variable(string name, string use)
    {
        var loaded = ReadJson($$"""{ "mpcc": { "variables": ["{{name}}"], "minimize": "{{use}}" } }""");
        Assert.Equal(2, loaded.Problem.Evaluate(2).Objective, 1e-15);
        Assert.Equal([name], loaded.VariableNames);
    }

    [Fact]
    public void Escapes_mean_their_characters() =>
        Assert.Equal("𝜆λ\"\\/\b\f\n\r\t", ReadJson(Samples.Mpcc.With("sample", """\ud835\uDF06\u03bb\"\\\/\b\f\n\r\t""")).Name);

    [Fact]
    public void A_sum_may_have_a_million_terms()
    {
        var problem = ReadJson(Algebraic("minimize", string.Join(" + ", Enumerable.Repeat("3*x", 1_000_000)))).Problem;
        Assert.Equal(6e6, problem.Evaluate(X, Y, Flow).Objective);
        Assert.True(problem.IsQuadratic);
    }

    [Fact]
    public void A_million_signs_are_no_nesting() =>
        Assert.Equal(-X, ReadJson(Algebraic("minimize", new string('-', 1_000_001) + "x")).Problem.Evaluate(X, Y, Flow).Objective);

    private static void AssertRefused(string field, string text, int column, string cause)
    {
        var fault = Fault(() => ReadJson(Algebraic(field, text)));
        Assert.StartsWith($"mpcc.{field}", fault.Path, StringComparison.Ordinal);
        Assert.StartsWith($"At column {column}: ", fault.Message, StringComparison.Ordinal);
        Assert.Contains(cause, fault.Message, StringComparison.Ordinal);
        Assert.Equal(column, fault.ExpressionColumn);
    }
}
