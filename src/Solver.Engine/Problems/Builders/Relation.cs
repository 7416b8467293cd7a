using Perp.Solver.Engine.Problems.Builders;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine;

internal enum Sense
{
    AtMost,
    AtLeast,
    Equal,
    Below,
    Above,
    Unequal,
}

/// <summary>
/// A comparison such as <c>x + y &lt;= 4</c>, whose body is the left side less the right one,
/// or a range such as <c>-3 &lt;= x - y &lt;= 3</c>, whose body is the middle.
/// </summary>
public sealed class Relation
{
    private readonly Expr left, right;
    private readonly Sense sense;

    /// <summary>In a range, the comparison to the left of this one.</summary>
    private readonly Relation? before;

    internal Relation(Expr left, Sense sense, Expr right, Relation? before = null)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        (this.left, this.sense, this.right, this.before) = (left, sense, right, before);
    }

    /// <summary>Completes the range <c>lower &lt;= body &lt;= upper</c>. Its ends are numbers or formulas in parameters.</summary>
    public static Relation operator <=(Relation start, Expr upper) => Chain(start, Sense.AtMost, upper);

    /// <summary>Completes the range <c>upper &gt;= body &gt;= lower</c>.</summary>
    public static Relation operator >=(Relation start, Expr lower) => Chain(start, Sense.AtLeast, lower);

    /// <summary>The ends of a range. Those of any other relation are null.</summary>
    internal (Expr? Lower, Expr? Upper) Ends =>
        before is null ? (null, null) : sense == Sense.AtMost ? (before.left, right) : (right, before.left);

    /// <summary>1 where the relation holds, and 0 elsewhere.</summary>
    internal Expr AsTest()
    {
        var test = sense switch
        {
            Sense.AtMost => Expr.Apply(Op.LessOrEqual, left, right),
            Sense.AtLeast => Expr.Apply(Op.LessOrEqual, right, left),
            Sense.Below => Expr.Apply(Op.Less, left, right),
            Sense.Above => Expr.Apply(Op.Less, right, left),
            Sense.Equal => Expr.Apply(Op.Equal, left, right),
            _ => Expr.Apply(Op.Not, Expr.Apply(Op.Equal, left, right)),
        };
        return before is null ? test : Expr.Apply(Op.And, before.AsTest(), test);
    }

    internal (Expr Body, double Lower, double Upper) AsConstraint(string path)
    {
        if (before is null)
        {
            return sense switch
            {
                Sense.AtMost => (left - right, double.NegativeInfinity, 0),
                Sense.AtLeast => (left - right, 0, double.PositiveInfinity),
                Sense.Equal => (left - right, 0, 0),
                _ => throw new ProblemException(path, "A constraint uses <=, >= or ==. With <, > or != a minimum need not exist."),
            };
        }

        if (before.before is not null || before.sense != sense || before.left.HasVariables || right.HasVariables)
        {
            throw new ProblemException(path, "A range is number <= expression <= number, or the same with >= twice.");
        }

        var (lower, upper) = InputChecks.Interval(path, ValueOf(Ends.Lower!), ValueOf(Ends.Upper!));
        return (left, lower, upper);
    }

    private static double ValueOf(Expr end) => end.IsNumber ? end.Constant : end.ValueAt([]);

    private static Relation Chain(Relation start, Sense sense, Expr limit)
    {
        ArgumentNullException.ThrowIfNull(start);
        return new Relation(start.right, sense, limit, start);
    }
}
