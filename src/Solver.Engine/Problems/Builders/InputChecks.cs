namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>The rules for numbers that the builders and generators share.</summary>
internal static class InputChecks
{
    /// <summary>A limit of this magnitude or more is absent.</summary>
    private const double Huge = 1e20;

    public static double Finite(string path, double value, string what) =>
        double.IsFinite(value) ? value : throw Error(path, $"{what} must be a finite number, but it is {value}.");

    public static void Within(string option, double value, double least, double most)
    {
        if (!(value >= least && value <= most))
        {
            throw Error(option, $"{option} must be from {least:G10} to {most:G10}, but it is {value}.");
        }
    }

    public static (double Lower, double Upper) Interval(string path, double lower, double upper)
    {
        if (!(lower < Huge && upper > -Huge))
        {
            throw Error(path, $"No number lies between the limits {lower} and {upper}. An absent limit is -∞ below and +∞ above.");
        }

        return lower <= upper
            ? (lower <= -Huge ? double.NegativeInfinity : lower, upper >= Huge ? double.PositiveInfinity : upper)
            : throw Error(path, $"The lower limit {lower} is above the upper limit {upper}.");
    }

    public static ProblemException Error(string path, FormattableString message) => new(path, FormattableString.Invariant(message));
}
