using Perp.Formats.Documents;
using Perp.Formats.Expressions;
using Perp.Formats.Text;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats.Builders;

/// <summary>Checks a document's integer variables and special ordered sets.</summary>
internal static class DiscreteBuilder
{
    public static DiscreteChoices Build(MpccForm form, Limits variables, Scope scope, Faults faults) => new(
        Vectors.Where(variables.Count, j => form.Variables[j].Integer),
        BuildSets(form.Sos, "mpcc.sos", variables, scope, faults));

    public static DiscreteChoices Build(QpccForm form, Limits variables, Faults faults)
    {
        // A repeat is the mark of SciPy's list of zeros and ones, which would otherwise pass for the variables 0 and 1.
        HashSet<int> listed = [];
        foreach (var (k, j) in form.Integer.Index())
        {
            string? fault = Members.OutOfRange(j, variables.Count)
                ?? (listed.Add(j) ? null : $"The index {j} occurs twice. List the integers' indices, not a flag for each variable.");
            if (fault is not null)
            {
                faults.Add($"qpcc.integer[{k}]", fault);
                break;
            }
        }

        return new(Vectors.Sorted([.. listed], j => j), BuildSets(form.Sos, "qpcc.sos", variables, null, faults));
    }

    /// <summary>What the option relaxIntegrality leaves of the choices. The ordered sets stay.</summary>
    public static DiscreteChoices Relax(DiscreteChoices choices, List<string> warnings)
    {
        if (choices.Integers.Length > 0)
        {
            warnings.Add($"Integrality was relaxed for {Plain.Count(choices.Integers.Length, "variable")}.");
        }

        return choices with { Integers = [] };
    }

    private static OrderedSet[] BuildSets(List<SosEntry> entries, string path, Limits variables, Scope? scope, Faults faults)
    {
        List<OrderedSet> sets = [];
        foreach (var (s, entry) in entries.Index())
        {
            HashSet<int> taken = [];
            string? Claim(int j) => taken.Add(j) ? null : $"The set lists {variables.Describe("variable", j)} twice.";

            try
            {
                sets.Add(new OrderedSet(Width(entry), Members.Find(entry.Names, entry.Indices, scope, variables.Count, Claim)));
            }
            catch (DocumentException fault)
            {
                faults.Add($"{path}[{s}]{fault.Errors[0].Path}", fault.Errors[0].Message);
            }
        }

        return [.. sets];
    }

    private static int Width(SosEntry entry) => entry.Type switch
    {
        1 or 2 => (int)entry.Type,
        0 => throw new DocumentException(".type", "A special ordered set needs a 'type', 1 or 2."),
        _ => throw new DocumentException(".type", $"The type must be 1 or 2, but it is {Numbers.Format(entry.Type)}."),
    };
}
