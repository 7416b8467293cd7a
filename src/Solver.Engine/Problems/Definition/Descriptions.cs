using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>What messages call a row or a pair: its name, or else the start of its text, or else its variables.</summary>
internal static class Descriptions
{
    /// <summary>Enough to find a row in a model, and short enough for three of them in a line or two.</summary>
    private const int MostCharacters = 40, MostVariables = 3;

    public static string DescribeRow(this Problem problem, int row)
    {
        if (row < problem.FirstConstraintRow)
        {
            return $"{(row < problem.PairCount ? "g" : "h")} of {problem.DescribePair(row % problem.PairCount)}";
        }

        return row < problem.FirstSetRow
            ? Describe(problem, "constraint", problem.Constraints, row - problem.FirstConstraintRow, row)
            : $"set {row - problem.FirstSetRow}";
    }

    public static string DescribePair(this Problem problem, int pair) => Describe(problem, "pair", problem.Pairs, pair, pair);

    private static string Describe(Problem problem, string kind, Limits list, int index, int row)
    {
        if (list.Names?[index] is { Length: > 0 })
        {
            return list.Describe(kind, index);
        }

        if (list.Texts?[index] is { Length: > 0 } text)
        {
            return $"the {kind}{(kind == "pair" ? " of" : "")} \"{Shorten(text)}\"";
        }

        int[] variables = [.. problem.CreateEvaluator().JacobianPattern.Row(row)];
        var names = variables.Take(MostVariables).Select(j => problem.Variables.Names?[j] is { Length: > 0 } name ? name : $"x[{j}]");
        string place = $"the {kind} at index {index}";
        string more = variables.Length > MostVariables ? ", ..." : "";
        return variables.Length == 0 ? place : $"{place} (in {string.Join(", ", names)}{more})";
    }

    /// <summary>On one line, and never cut within a character.</summary>
    private static string Shorten(string text)
    {
        string line = string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        if (line.Length <= MostCharacters)
        {
            return line;
        }

        return $"{line[..(char.IsHighSurrogate(line[MostCharacters - 1]) ? MostCharacters - 1 : MostCharacters)].TrimEnd()}...";
    }
}
