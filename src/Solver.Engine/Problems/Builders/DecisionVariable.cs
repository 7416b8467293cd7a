using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine;

/// <summary>An unknown, made by <see cref="ProblemBuilder.AddVariable"/>.</summary>
public sealed class DecisionVariable : Expr
{
    internal DecisionVariable(ProblemBuilder owner, int index, string name, double lower, double upper, double start)
        : base(Op.Variable)
    {
        (Owner, Index, Name, Lower, Upper, Start) = (owner, index, name, lower, upper, start);
    }

    /// <summary>Its position in <see cref="SolveResult.X"/>.</summary>
    public int Index { get; }

    /// <summary>Its name in messages.</summary>
    public string Name { get; }

    internal ProblemBuilder Owner { get; }

    internal double Lower { get; }

    internal double Upper { get; }

    internal double Start { get; }

    /// <summary>The name.</summary>
    public override string ToString() => Name;
}
