using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>
/// All that a method sees of a problem's functions: an objective to minimise and a vector of rows.
/// Sparsity is fixed and only values change. Derivatives refer to the point of the last <see cref="Evaluate"/>.
/// Each call answers false where a value is NaN or infinite. An instance belongs to one thread.
/// </summary>
internal interface IEvaluator
{
    /// <summary>Rows by variables.</summary>
    SparsePattern JacobianPattern { get; }

    /// <summary>The lower triangle, with every diagonal entry (the last of its row); null if there are no second derivatives.</summary>
    SparsePattern? HessianPattern { get; }

    bool Evaluate(ReadOnlySpan<double> x, out double objective, Span<double> rows);

    /// <summary>gradient = objectiveWeight ∇f + Σ rowWeightsᵢ ∇rowᵢ, without forming the Jacobian. A row of weight 0 is left out.</summary>
    bool Gradient(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> gradient);

    /// <summary>∇f, and the Jacobian's values in the order of its pattern.</summary>
    bool Jacobian(Span<double> objectiveGradient, Span<double> values);

    /// <summary>objectiveWeight ∇²f + Σ rowWeightsᵢ ∇²rowᵢ, in the order of its pattern.</summary>
    bool Hessian(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> values);
}
