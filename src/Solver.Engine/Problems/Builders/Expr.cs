using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Problems.Builders;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine;

/// <summary>
/// An immutable formula in the variables of one <see cref="ProblemBuilder"/>. Using the same instance in several places
/// evaluates it once. Comparing two gives a <see cref="Relation"/>.
/// </summary>
public partial class Expr
{
    private protected Expr(Op op, params Expr[] arguments)
    {
        foreach (var argument in arguments)
        {
            ArgumentNullException.ThrowIfNull(argument);
        }

        Op = op;
        Arguments = arguments;
        HasVariables = op == Op.Variable || Array.Exists(arguments, argument => argument.HasVariables);
    }

    internal Op Op { get; }

    internal Expr[] Arguments { get; }

    internal bool HasVariables { get; }

    internal bool IsNumber => Op == Op.Constant && this is not Parameter;

    internal double Constant { get; private init; }

    /// <summary>A number.</summary>
    public static implicit operator Expr(double value) => new(Op.Constant) { Constant = value };

    /// <summary>-a.</summary>
    public static Expr operator -(Expr a) => new(Op.Negate, a);

    /// <summary>a + b.</summary>
    public static Expr operator +(Expr a, Expr b) => new(Op.Add, a, b);

    /// <summary>a - b.</summary>
    public static Expr operator -(Expr a, Expr b) => new(Op.Subtract, a, b);

    /// <summary>a × b.</summary>
    public static Expr operator *(Expr a, Expr b) => new(Op.Multiply, a, b);

    /// <summary>a / b.</summary>
    public static Expr operator /(Expr a, Expr b) => new(Op.Divide, a, b);

    /// <summary>a ≤ b.</summary>
    public static Relation operator <=(Expr a, Expr b) => new(a, Sense.AtMost, b);

    /// <summary>a ≥ b.</summary>
    public static Relation operator >=(Expr a, Expr b) => new(a, Sense.AtLeast, b);

    /// <summary>a = b.</summary>
    public static Relation operator ==(Expr a, Expr b) => new(a, Sense.Equal, b);

    /// <summary>a ≠ b, as a test of <see cref="If"/>.</summary>
    public static Relation operator !=(Expr a, Expr b) => new(a, Sense.Unequal, b);

    /// <summary>a &lt; b, as a test of <see cref="If"/>.</summary>
    public static Relation operator <(Expr a, Expr b) => new(a, Sense.Below, b);

    /// <summary>a &gt; b, as a test of <see cref="If"/>.</summary>
    public static Relation operator >(Expr a, Expr b) => new(a, Sense.Above, b);

    /// <summary>The value at a point; NaN or an infinity where it is undefined.</summary>
    /// <param name="x">
    /// One value for each variable of the problem. A result's <see cref="SolveResult.X"/> brings the parameters that it was solved for.
    /// With any other list they have their declared values.
    /// </param>
    public double ValueAt(IReadOnlyList<double> x)
    {
        ArgumentNullException.ThrowIfNull(x);
        return this is DecisionVariable variable ? x[variable.Index] : GraphWriter.Evaluate(this, x, (x as ResultPoint)?.Parameters);
    }

    /// <summary>The value at a result's point, with the parameters that it was solved for.</summary>
    public double ValueIn(SolveResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return ValueAt(result.X);
    }

    /// <summary>Whether this is the same instance.</summary>
    public override bool Equals(object? obj) => ReferenceEquals(this, obj);

    /// <inheritdoc/>
    public override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    internal static Expr Apply(Op op, params Expr[] arguments) => new(op, arguments);
}
