namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>A problem's objective and its rows [g | h | constraints], shared by all threads.</summary>
internal interface IProblemFunctions
{
    /// <summary>The objective is at most quadratic and every row is linear.</summary>
    bool IsQuadratic { get; }

    bool HasConstantObjective => false;

    /// <summary>The objective's constant term, as far as it is known.</summary>
    double Constant => 0;

    /// <summary>The functions term by term, or null if they are opaque.</summary>
    CompiledFunctions? Terms => null;

    bool IsLinearRow(int row);

    IEvaluator CreateEvaluator();

    /// <summary>
    /// The values as the user wrote the functions, with no rearrangement that could round differently, and the magnitude of each
    /// row's largest term. Undefined values come back as NaN or an infinity.
    /// </summary>
    void EvaluateAsWritten(ReadOnlySpan<double> x, out double objective, Span<double> rows, Span<double> largestTerms)
    {
        CreateEvaluator().Evaluate(x, out objective, rows);
        largestTerms.Clear();
    }

    /// <summary>Whether x lies within <paramref name="distance"/> of a kink of abs, min, max or if.</summary>
    bool IsOnKink(ReadOnlySpan<double> x, double distance) => false;

    /// <summary>Whether the variable occurs in the objective or in any nonlinear term.</summary>
    bool IsInObjectiveOrNonlinear(int variable) => true;
}
