using Perp.Formats.Text;

namespace Perp.Formats.Documents;

/// <summary>Gathers what is wrong with a document, so that one refusal can name several faults, and holds the rules for numbers.</summary>
internal sealed class Faults
{
    private const int MostReported = 20;

    private readonly List<DocumentError> errors = [];

    /// <summary>What is wrong with two bounds that have been through <c>InputChecks.Bound</c>, or null.</summary>
    public static string? OfInterval(double lower, double upper) =>
        double.IsNaN(lower) || double.IsNaN(upper) ? "A bound is NaN."
        : lower == double.PositiveInfinity ? "The lower bound is +Infinity, which no value meets. For no lower bound, write -Infinity."
        : upper == double.NegativeInfinity ? "The upper bound is -Infinity, which no value meets. For no upper bound, write Infinity."
        : lower > upper ? $"The bounds cross: the lower bound {Numbers.Format(lower)} is above the upper bound {Numbers.Format(upper)}."
        : null;

    public static string NotFinite(double value) => $"This must be a finite number, but it is {Numbers.Format(value)}.";

    public void Add(string path, string message, int? expressionColumn = null)
    {
        errors.Add(new DocumentError(path, message, ExpressionColumn: expressionColumn));
        if (errors.Count == MostReported)
        {
            ThrowIfAny();
        }
    }

    /// <summary>Reports the first entry of a vector that is NaN or infinite.</summary>
    public void RequireFinite(ReadOnlySpan<double> values, string path)
    {
        if (IndexOfNotFinite(values) is >= 0 and int index)
        {
            Add($"{path}[{index}]", NotFinite(values[index]));
        }
    }

    public static int IndexOfNotFinite(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                return i;
            }
        }

        return -1;
    }

    public void ThrowIfAny()
    {
        if (errors.Count > 0)
        {
            throw new DocumentException(errors);
        }
    }
}
