namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>
/// The units in which two points differ fall into groups that Q does not join. Each group changes the objective on its own, so taking
/// the better side of each gives a point at least as good as both. On a large sparse problem it is far better than either.
/// </summary>
internal sealed class Crossover(BoxPoint point)
{
    private readonly BoxModel model = point.Model;
    private readonly bool[] seen = new bool[point.Model.Size];
    private readonly List<(int Variable, double Value)> group = [];

    /// <summary>Takes from another feasible point whatever is better there.</summary>
    public void TakeFrom(double[] other)
    {
        Array.Clear(seen);
        for (int first = 0; first < other.Length; first++)
        {
            double before = point.Objective;
            group.Clear();
            Include(first, other);
            for (int k = 0; k < group.Count; k++)
            {
                int variable = group[k].Variable;
                var (a, b, _) = model.Units[model.UnitOf[variable]];
                Include(a, other);
                Include(b < 0 ? a : b, other);
                foreach (int neighbour in model.Rows.Pattern.Row(variable))
                {
                    Include(neighbour, other);
                }

                point.Set(variable, other[variable]);
            }

            if (!(point.Objective <= before))
            {
                foreach (var (variable, value) in group)
                {
                    point.Set(variable, value);
                }
            }
        }
    }

    private void Include(int variable, double[] other)
    {
        if (!seen[variable] && point.X[variable] != other[variable])
        {
            seen[variable] = true;
            group.Add((variable, point.X[variable]));
        }
    }
}
