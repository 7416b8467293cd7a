using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine;

/// <summary>
/// A named number, made by <see cref="ProblemBuilder.AddParameter"/>. <see cref="Problem.WithParameter"/> gives it another value.
/// </summary>
public sealed class Parameter : Expr
{
    internal Parameter(ProblemBuilder owner, int index, string name, double value)
        : base(Op.Constant)
    {
        (Owner, Index, Name, Value) = (owner, index, name, value);
    }

    /// <summary>Its key in <see cref="Problem.Parameters"/> and <see cref="SolveResult.Sensitivities"/>.</summary>
    public string Name { get; }

    /// <summary>The value that it was declared with.</summary>
    public double Value { get; }

    internal ProblemBuilder Owner { get; }

    internal int Index { get; }

    /// <summary>The name.</summary>
    public override string ToString() => Name;
}
