using Perp.Formats.Documents;
using Perp.Formats.Expressions;
using Perp.Formats.Text;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats.Builders;

/// <summary>Checks that balls and simplices are well formed, disjoint, and meet the variables' bounds.</summary>
internal static class SetBuilder
{
    /// <summary>A set that misses the bounds by no more than rounding is accepted.</summary>
    private const double Slack = 1 + 1e-12;

    /// <summary>The scope is null for the matrix form, whose variables have indices and no names.</summary>
    public static List<ConvexSet> Build(List<SetEntry> entries, string path, Limits variables, Scope? scope, Faults faults)
    {
        List<ConvexSet> sets = [];
        HashSet<int> taken = [];
        string? Claim(int j) => taken.Add(j) ? null : $"The sets must be disjoint, but {variables.Describe("variable", j)} occurs twice.";

        for (int s = 0; s < entries.Count; s++)
        {
            var entry = entries[s];
            try
            {
                int[] members = Members.Find(entry.Names, entry.Indices, scope, variables.Count, Claim);
                sets.Add(entry.IsBall ? BuildBall(entry, members, variables) : BuildSimplex(entry, members, variables));
            }
            catch (DocumentException fault)
            {
                faults.Add($"{path}[{s}].{(entry.IsBall ? "ball" : "simplex")}{fault.Errors[0].Path}", fault.Errors[0].Message);
            }
        }

        return sets;
    }

    private static Ball BuildBall(SetEntry entry, int[] members, Limits variables)
    {
        double radius = RequirePositive(entry.Size ?? throw new DocumentException("", "A ball needs a 'radius'."), "radius");
        double[] center = entry.Center.Length > 0 ? entry.Center : new double[members.Length];
        if (center.Length != members.Length)
        {
            throw new DocumentException(
                ".center", $"The center has {Plain.Count(center.Length, "value")} for {Plain.Count(members.Length, "variable")}.");
        }

        if (Faults.IndexOfNotFinite(center) is >= 0 and int index)
        {
            throw new DocumentException($".center[{index}]", Faults.NotFinite(center[index]));
        }

        double distance =
            Math.Sqrt(members.Select((j, k) => center[k] - Math.Clamp(center[k], variables.Lower[j], variables.Upper[j])).Sum(d => d * d));
        return distance <= radius * Slack
            ? new Ball(members, center, radius)
            : throw new DocumentException(
                "", $"The ball lies outside its variables' bounds, which are {Numbers.Format(distance)} from its center.");
    }

    private static Simplex BuildSimplex(SetEntry entry, int[] members, Limits variables)
    {
        double total = RequirePositive(entry.Size ?? 1, "total");
        double least = members.Sum(j => Math.Max(variables.Lower[j], 0)), most = members.Sum(j => variables.Upper[j]);
        foreach (int j in members.Where(j => variables.Upper[j] < 0))
        {
            throw new DocumentException(
                "", $"A simplex's variables are at least 0, but {variables.Describe("variable", j)} has a negative upper bound.");
        }

        return least <= total * Slack && total <= most * Slack
            ? new Simplex(members, total)
            : throw new DocumentException(
                "",
                $"The bounds allow sums from {Numbers.Format(least)} to {Numbers.Format(most)}, but the total is {Numbers.Format(total)}.");
    }

    private static double RequirePositive(double size, string field) => size is > 0 and < double.PositiveInfinity
        ? size
        : throw new DocumentException($".{field}", $"The {field} must be a finite number above 0, but it is {Numbers.Format(size)}.");
}
