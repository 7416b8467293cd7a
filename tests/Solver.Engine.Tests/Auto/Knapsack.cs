namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>A knapsack whose values follow its weights, which makes a tree large, and whose optimum dynamic programming gives.</summary>
internal sealed class Knapsack
{
    private readonly int[] weights, values;
    private readonly int capacity;

    public Knapsack(int seed, int items)
    {
        var random = new Random(seed);
        weights = [.. Enumerable.Range(0, items).Select(_ => random.Next(100, 1000))];
        values = [.. weights.Select(weight => weight + random.Next(90, 110))];
        capacity = weights.Sum() / 2;
    }

    public double Maximum()
    {
        int[] best = new int[capacity + 1];
        for (int item = 0; item < weights.Length; item++)
        {
            for (int room = capacity; room >= weights[item]; room--)
            {
                best[room] = Math.Max(best[room], best[room - weights[item]] + values[item]);
            }
        }

        return best[capacity];
    }

    /// <summary>Adds its choices, as binaries or as the pairs x ⊥ 1 - x, and returns their value.</summary>
    public Expr AddTo(ProblemBuilder model, string name, bool asPairs)
    {
        DecisionVariable[] x =
            [.. weights.Select((_, j) => asPairs ? model.AddVariable($"{name}{j}") : model.AddBinaryVariable($"{name}{j}"))];
        Array.ForEach(asPairs ? x : [], each => model.AddPair(each, 1 - each));
        model.AddConstraint(Expr.Sum(x.Select((each, j) => weights[j] * each)) <= capacity);
        return Expr.Sum(x.Select((each, j) => values[j] * each));
    }

    public Problem Build(bool asPairs)
    {
        var model = new ProblemBuilder();
        model.Maximize(AddTo(model, "x", asPairs));
        return model.Build();
    }
}
