using Perp.Formats.Ampl;
using Perp.Formats.Text;
using Perp.Solver.Engine;

namespace Perp.Formats;

/// <summary>Writes the .sol file that AMPL, Pyomo and JuMP read back, as text.</summary>
internal static class SolWriter
{
    /// <summary>With no result, the file reports a failure at the start.</summary>
    public static void Write(TextWriter writer, LoadedProblem loaded, IEnumerable<string> messages, SolveResult? result)
    {
        var layout = loaded.Layout ?? throw new ArgumentException("Only an .nl file has a .sol file.", nameof(loaded));
        var (options, tolerance) = Options(layout.Header);
        double[] duals = result is null ? [] : Duals(layout, result, loaded.Problem.Maximize), x = [.. result?.X ?? loaded.Problem.Start];
        double[] numbers = [.. options, layout.Header.Rows, duals.Length, layout.Header.Variables, x.Length, .. tolerance, .. duals, .. x];
        var verdict = SolVerdict.Of(result, loaded.Problem);

        // A blank line ends the message, so none may come from a name inside it.
        var lines = messages.Append(verdict.Stop ?? "").Where(line => line != "").Select(line => Plain.Escape(line))
            .Concat(["", "Options"])
            .Concat(numbers.Select(Numbers.Format))
            .Append($"objno 0 {verdict.Code}")
            .Concat(result is null ? [] : SolSuffixes.Lines(loaded.Problem, layout, result));
        foreach (string line in lines)
        {
            writer.Write(line);
            writer.Write('\n');
        }
    }

    /// <summary>
    /// The header's count and options. If the second option is 3, a tolerance follows the four sizes, and the count is raised by 2
    /// to say so.
    /// </summary>
    private static (double[] Options, double[] Tolerance) Options(NlHeader header)
    {
        if (header.Options is not [>= 1 and <= 9 and var count, .. var values] || values.Length < count)
        {
            return ([3, 1, 1, 0], []);
        }

        double[] options = values[..(int)count];
        return options is [_, 3, ..] ? ([count + 2, .. options], [values.ElementAtOrDefault(options.Length)]) : ([count, .. options], []);
    }

    /// <summary>With ∇f + Σ y ∇c = 0, the minimum's derivative by a row's right-hand side is -y. A maximum has -f, and so +y.</summary>
    private static double[] Duals(NlLayout layout, SolveResult result, bool maximize)
    {
        var (ofConstraints, ofPairs) = (result.Multipliers.Constraints, result.Multipliers.H);
        if (ofConstraints.Count != layout.ConstraintRows.Length || ofPairs.Count != layout.PairRows.Length)
        {
            return [];
        }

        double[] duals = new double[layout.Header.Rows];
        foreach (var (row, multiplier) in layout.ConstraintRows.Zip(ofConstraints).Concat(layout.PairRows.Zip(ofPairs)))
        {
            duals[row] = maximize ? multiplier : -multiplier;
        }

        return duals;
    }
}
