using Perp.Formats.Text;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats.Ampl;

/// <summary>
/// Finds the integer variables of an .nl file, which only their positions tell. The variables come in blocks: those that are nonlinear in
/// both rows and objectives, those that are so in one of the two, those in the other, and the linear ones. Each block ends with its
/// integers, and the binaries come first among those of the last.
/// </summary>
internal static class NlIntegers
{
    private const string Path = "nl.header";

    /// <summary>In rising order.</summary>
    public static int[] Find(NlHeader header, NlSegments body)
    {
        var (integers, linear) = (header.NonlinearIntegers, header.LinearIntegers);
        var (rowsEnd, objectivesEnd) = BlockEnds(header, body);
        (double End, double Integers)[] blocks =
        [
            (header.NonlinearVariables.InBoth, integers.InBoth),
            (objectivesEnd, integers.InObjectivesOnly),
            (rowsEnd, integers.InRowsOnly),
            (header.Variables, linear.Binary + linear.General),
        ];
        List<int> found = [];
        double start = 0;
        foreach (var (end, count) in blocks.OrderBy(block => block.End).ThenByDescending(block => block.Integers))
        {
            if (count > 0)
            {
                found.AddRange(end <= header.Variables && count <= end - start
                    ? Enumerable.Range((int)(end - count), (int)count)
                    : throw new DocumentException(
                        Path,
                        $"Line 7 declares {Numbers.Format(count)} of the variables from {Numbers.Format(start)} up to "
                        + $"{Numbers.Format(end)} integer, which does not fit line 5 and the "
                        + $"{Plain.Count(header.Variables, "variable")} of line 2."));
            }

            start = end;
        }

        return [.. found];
    }

    /// <summary>A binary variable is one whatever its bounds say. The header must have passed <see cref="Find"/>.</summary>
    public static void BoundBinaries(NlHeader header, Limits variables)
    {
        int end = header.Variables - (int)header.LinearIntegers.General;
        for (int j = end - (int)header.LinearIntegers.Binary; j < end; j++)
        {
            (variables.Lower[j], variables.Upper[j]) = (Math.Max(variables.Lower[j], 0), Math.Min(variables.Upper[j], 1));
            if (variables.Lower[j] > variables.Upper[j])
            {
                throw new DocumentException(
                    "nl.b", $"The header makes {variables.Describe("variable", j)} binary, but its bounds lie outside 0 to 1.");
            }
        }
    }

    /// <summary>
    /// AMPL's and Pyomo's counts of nonlinear variables are the ends of their blocks. JuMP's are plain counts, so its later block, which is
    /// the larger, ends further on. Nothing in a file names its writer: it is JuMP's if the header has no comments, and the objective and
    /// the nonlinear rows have just the variables that JuMP's counts give them.
    /// </summary>
    private static (double Rows, double Objectives) BlockEnds(NlHeader header, NlSegments body)
    {
        var (inRows, inObjectives, inBoth) = header.NonlinearVariables;
        double all = inRows + inObjectives - inBoth;
        var ends = inObjectives > inRows ? (Rows: inRows, Objectives: all) : (Rows: all, Objectives: inObjectives);
        bool Holds(IEnumerable<NlSegments.Function> functions, double count, double end)
        {
            var used = functions.SelectMany(function => body.Expressions.VariablesOf(function.Terms)).ToHashSet();
            return used.Count == count && used.All(j => j < inBoth || (j >= end - (count - inBoth) && j < end));
        }

        bool isJump = Math.Min(inRows, inObjectives) > inBoth && !header.HasComments
            && Holds(body.Objectives, inObjectives, ends.Objectives)
            && Holds(body.Rows.Where((_, row) => row < header.NonlinearRows), inRows, ends.Rows);
        return isJump ? ends : (inRows, inObjectives);
    }
}
