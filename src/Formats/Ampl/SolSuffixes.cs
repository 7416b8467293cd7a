using Perp.Formats.Text;
using Perp.Solver.Engine;

namespace Perp.Formats.Ampl;

/// <summary>
/// The variables' multipliers as suffixes of a .sol file. Like a row's dual, each is the optimum's derivative by its bound, for a maximum
/// as for a minimum: the convention of Ipopt and Uno, whose names these are.
/// </summary>
internal static class SolSuffixes
{
    private const int RealValuedOnVariables = 4;

    /// <summary>How near a bound counts as on it, as for the engine's multipliers.</summary>
    private const double Active = 1e-6;

    public static IEnumerable<string> Lines(Problem problem, NlLayout layout, SolveResult result)
    {
        var (multipliers, bounds) = (result.Multipliers, problem.Variables);
        if (multipliers.Bounds.Count != bounds.Count || multipliers.G.Count != layout.PairVariables.Length)
        {
            return [];
        }

        // A pair's g is a variable, and its limits are that variable's bounds, so its multiplier belongs to them too.
        double sense = problem.Maximize ? 1 : -1;
        double[] costs = [.. multipliers.Bounds.Select(y => sense * y)];
        foreach (var (j, y) in layout.PairVariables.Zip(multipliers.G))
        {
            costs[j] += sense * y;
        }

        // A pair's multiplier may have either sign, so the sign chooses the side only for a variable that is at both bounds.
        bool IsAt(double[] limit, int j) => Math.Abs(result.X[j] - limit[j]) <= Active;
        bool IsHeldBelow(int j) => IsAt(bounds.Lower, j) && (!IsAt(bounds.Upper, j) || sense * costs[j] < 0);
        bool IsHeldAbove(int j) => IsAt(bounds.Upper, j) && !IsHeldBelow(j);
        (int, double)[] OfSide(double[] limit, Func<int, bool> isHeld) =>
            [.. Enumerable.Range(0, costs.Length).Where(j => double.IsFinite(limit[j])).Select(j => (j, isHeld(j) ? costs[j] : 0))];

        var (lower, upper) = (OfSide(bounds.Lower, IsHeldBelow), OfSide(bounds.Upper, IsHeldAbove));
        return Suffix("rc", [.. costs.Index()])
            .Concat(Suffix("ipopt_zL_out", lower))
            .Concat(Suffix("ipopt_zU_out", upper))
            .Concat(Suffix("lower_bound_duals", lower))
            .Concat(Suffix("upper_bound_duals", upper));
    }

    /// <summary>Zeros are written, since Pyomo has no value for what is left out. The name's length counts its closing NUL.</summary>
    private static IEnumerable<string> Suffix(string name, (int Variable, double Value)[] values) => values.Length == 0 ? [] : values
        .Select(entry => $"{entry.Variable} {Numbers.Format(entry.Value)}")
        .Prepend(name)
        .Prepend($"suffix {RealValuedOnVariables} {values.Length} {name.Length + 1} 0 0");
}
