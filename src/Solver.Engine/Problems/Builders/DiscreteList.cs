using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>A builder's special ordered sets.</summary>
internal sealed class DiscreteList
{
    private readonly List<OrderedSet> sets = [];

    public string NextPath => $"sos[{sets.Count}].variables";

    public void AddSet(int width, int[] variables)
    {
        if (variables.Length == 0)
        {
            throw new ProblemException(NextPath, "A special ordered set needs at least one variable.");
        }

        HashSet<int> seen = [];
        foreach (int j in variables.Where(j => !seen.Add(j)))
        {
            throw InputChecks.Error(NextPath, $"Variable {j} is in the set twice.");
        }

        sets.Add(new OrderedSet(width, variables));
    }

    /// <summary>A copy of the list with the integer variables, checked against the number of variables.</summary>
    public DiscreteChoices With(IEnumerable<int> integers, string integersPath, int variableCount)
    {
        int[] listed = [.. integers.Distinct().Order()];
        foreach (var (path, indices) in sets.Select((set, s) => ($"sos[{s}].variables", set.Variables)).Prepend((integersPath, listed)))
        {
            foreach (int j in indices.Where(j => j < 0 || j >= variableCount))
            {
                throw InputChecks.Error(path, $"The index {j} is outside 0 to {variableCount - 1}.");
            }
        }

        return new DiscreteChoices(listed, [.. sets]);
    }
}
