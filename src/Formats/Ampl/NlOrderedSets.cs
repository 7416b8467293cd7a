using Perp.Formats.Text;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats.Ampl;

/// <summary>
/// The special ordered sets of an .nl file, which are suffixes of its variables. A model's own sets have <c>sosno</c>, above 0 for type 1
/// and below 0 for type 2, and are ordered by <c>ref</c>. Those that AMPL makes for piecewise-linear terms have <c>sos</c> and
/// <c>sosref</c>. A value that is left out is 0.
/// </summary>
internal sealed class NlOrderedSets
{
    private const string Number = "sosno", Weight = "ref", Code = "sos", CodeWeight = "sosref";

    /// <summary>
    /// The fields of a value of <c>sos</c>. A stand-in is a binary by which AMPL says the same as the set. It is no member, and it stays in
    /// the problem with its rows.
    /// </summary>
    private const int TypeTwoBit = 1, StandInBit = 2, NumberShift = 4;

    private readonly Dictionary<(string Suffix, int Variable), double> values = [];

    public static bool Reads(string suffix) => suffix is Number or Weight or Code or CodeWeight;

    /// <summary>Returns what is wrong with the value, or null.</summary>
    public string? TryAdd(string suffix, int variable, double value)
    {
        bool isWhole = double.IsInteger(value) && Math.Abs(value) <= int.MaxValue;
        if (suffix is Number or Code && !isWhole)
        {
            return $"The suffix {suffix} must be a whole number, but it is {Numbers.Format(value)}.";
        }

        if (suffix == Code && (value < 0 || (IsMember((int)value) && (int)value >> NumberShift == 0)))
        {
            return $"The value {Numbers.Format(value)} of AMPL's own suffix sos names no set. Declare a set with sosno and ref.";
        }

        return values.TryAdd((suffix, variable), value)
            ? null
            : $"Variable {variable} has the suffix {suffix} twice. In an .nl file a variable can be in only one special ordered set.";
    }

    public OrderedSet[] Build(Limits variables) =>
    [
        .. from member in Values(Number)
           where member.Value != 0
           group member.Variable by member.Value into set
           select Order(set.Key > 0 ? 1 : 2, set, Weight, variables),
        .. from member in Values(Code)
           where IsMember(member.Value)
           group member by member.Value >> NumberShift into set
           select Order((set.First().Value & TypeTwoBit) == 0 ? 1 : 2, set.Select(member => member.Variable), CodeWeight, variables),
    ];

    private static bool IsMember(int code) => code != 0 && (code & StandInBit) == 0;

    private IEnumerable<(int Variable, int Value)> Values(string suffix) =>
        values.Where(entry => entry.Key.Suffix == suffix).Select(entry => (entry.Key.Variable, (int)entry.Value)).Order();

    /// <summary>The order matters only among three or more variables of type 2, and a tie would leave it to chance there.</summary>
    private OrderedSet Order(int width, IEnumerable<int> members, string suffix, Limits variables)
    {
        double WeightOf(int variable) => values.GetValueOrDefault((suffix, variable));

        int[] ordered = [.. members.OrderBy(WeightOf)];
        for (int k = 1; k < ordered.Length && width == 2 && ordered.Length > width; k++)
        {
            if (WeightOf(ordered[k - 1]) == WeightOf(ordered[k]))
            {
                throw new DocumentException(
                    "nl.S",
                    $"A special ordered set of type 2 has no order: {variables.Describe("variable", ordered[k - 1])} and "
                    + $"{variables.Describe("variable", ordered[k])} both have the {suffix} {Numbers.Format(WeightOf(ordered[k]))}.");
            }
        }

        return new OrderedSet(width, ordered);
    }
}
