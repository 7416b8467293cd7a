using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>The rules for numbers that the builders, the generators and the readers of documents share.</summary>
internal static class InputChecks
{
    private const double Huge = 1e20;

    /// <summary>A limit of magnitude 1e20 or more is absent.</summary>
    public static double Bound(double value) => Math.Abs(value) >= Huge ? Math.CopySign(double.PositiveInfinity, value) : value;

    public static double Finite(string path, double value, string what) =>
        double.IsFinite(value) ? value : throw Error(path, $"{what} must be a finite number, but it is {value}.");

    public static void Within(string option, double value, double least, double most)
    {
        if (!(value >= least && value <= most))
        {
            throw Error(option, $"{option} must be from {least:G10} to {most:G10}, but it is {value}.");
        }
    }

    public static (double Lower, double Upper) Interval(string path, double lower, double upper) =>
        IsEmpty(lower, upper) ? throw EmptyInterval(path, lower, upper) : (Bound(lower), Bound(upper));

    /// <summary>Limits from two vectors, of which an absent one is empty. Each interval that holds no number is reported.</summary>
    public static Limits Intervals(double[] lower, double[] upper, int count, double defaultLower, Action<int, double, double> refuse)
    {
        var limits = new Limits(new double[count], new double[count]);
        for (int i = 0; i < count; i++)
        {
            double least = lower.Length > 0 ? lower[i] : defaultLower, most = upper.Length > 0 ? upper[i] : double.PositiveInfinity;
            (limits.Lower[i], limits.Upper[i]) = (Bound(least), Bound(most));
            if (IsEmpty(least, most))
            {
                refuse(i, least, most);
            }
        }

        return limits;
    }

    public static ProblemException EmptyInterval(string path, double lower, double upper) => lower < Huge && upper > -Huge
        ? Error(path, $"The lower limit {lower} is above the upper limit {upper}.")
        : Error(path, $"No number lies between the limits {lower} and {upper}. An absent limit is -∞ below and +∞ above.");

    public static ProblemException Error(string path, FormattableString message) => new(path, FormattableString.Invariant(message));

    private static bool IsEmpty(double lower, double upper) => !(lower <= upper && lower < Huge && upper > -Huge);
}
