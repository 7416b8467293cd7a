using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>A builder's balls and simplices, which lie over disjoint groups of variables.</summary>
internal sealed class SetList
{
    private readonly List<ConvexSet> sets = [];
    private readonly Dictionary<int, int> setOfVariable = [];

    public string NextPath => $"sets[{sets.Count}]";

    public void AddBall(int[] variables, double radius, IEnumerable<double>? center)
    {
        double[] middle = center is null ? new double[variables.Length] : [.. center];
        if (middle.Length != variables.Length)
        {
            throw InputChecks.Error($"{NextPath}.center", $"The center has {middle.Length} values for {variables.Length} variables.");
        }

        Array.ForEach(middle, value => InputChecks.Finite($"{NextPath}.center", value, "Each value of the center"));
        Add(new Ball(variables, middle, Positive("radius", radius)));
    }

    public void AddSimplex(int[] variables, double total) => Add(new Simplex(variables, Positive("total", total)));

    /// <summary>A copy of the list, checked against the variables.</summary>
    public ConvexSet[] For(Limits variables)
    {
        foreach (var (j, s) in setOfVariable)
        {
            if (j < 0 || j >= variables.Count)
            {
                throw InputChecks.Error($"sets[{s}].variables", $"The index {j} is outside 0 to {variables.Count - 1}.");
            }

            if (sets[s] is Simplex && variables.Upper[j] < 0)
            {
                throw InputChecks.Error(
                    $"sets[{s}].variables",
                    $"A simplex needs x >= 0, but {variables.Describe("variable", j)} is at most {variables.Upper[j]}.");
            }
        }

        return [.. sets];
    }

    private double Positive(string field, double value) => value is > 0 and < double.PositiveInfinity
        ? value
        : throw InputChecks.Error($"{NextPath}.{field}", $"The {field} must be a finite number above 0, but it is {value}.");

    private void Add(ConvexSet set)
    {
        string path = $"{NextPath}.variables";
        if (set.Variables.Length == 0)
        {
            throw new ProblemException(path, "A set needs at least one variable.");
        }

        HashSet<int> seen = [];
        foreach (int j in set.Variables)
        {
            if (!seen.Add(j) || setOfVariable.ContainsKey(j))
            {
                int other = setOfVariable.GetValueOrDefault(j, sets.Count);
                throw InputChecks.Error(path, $"Variable {j} is already in set {other}. Write overlapping sets as constraints.");
            }
        }

        Array.ForEach(set.Variables, j => setOfVariable[j] = sets.Count);
        sets.Add(set);
    }
}
