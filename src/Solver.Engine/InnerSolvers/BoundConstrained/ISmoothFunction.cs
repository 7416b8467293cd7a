namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>What an inner solver minimises. To stop a solver from outside, throw from here.</summary>
internal interface ISmoothFunction
{
    /// <summary>False where the value or the gradient is undefined; the solver then steps back.</summary>
    bool Evaluate(ReadOnlySpan<double> x, out double value, Span<double> gradient);

    /// <summary>Hears of each step that the solver takes.</summary>
    void Accept(ReadOnlySpan<double> x)
    {
    }
}

/// <summary>A function whose Hessian is known by its products, so that it need never be formed.</summary>
internal interface ITwiceSmoothFunction : ISmoothFunction
{
    /// <summary>
    /// Fixes the Hessian at the point of the last evaluation, until the next call, and gives the sizes of its diagonal entries
    /// (roughly, and at least 0) for preconditioning.
    /// </summary>
    void PrepareHessian(Span<double> diagonal);

    void MultiplyHessian(ReadOnlySpan<double> direction, Span<double> product);
}
