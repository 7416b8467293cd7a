using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Cuts;

/// <summary>
/// Balas' cuts at a vertex. With t ≥ 0 the distances of the slots that are not basic from their limits, each side of a violated disjunction
/// asks for wᵀt ≥ 1, where w is a row of the tableau. So Σ max(w₀, w₁) t ≥ 1 holds on both sides, and not at the vertex.
/// </summary>
internal sealed class IntersectionCuts : ISeparator
{
    /// <summary>
    /// A coefficient below this share of the largest is rounding, and one below the other would make the relaxation unstable.
    /// </summary>
    private const double Noise = 1e-13, LeastCoefficient = 1e-6;

    /// <summary>A cut is loosened by this many times what the tolerance on its rows could amount to.</summary>
    private const double Margin = 2;

    /// <summary>Longer cuts cost the nodes more than they save.</summary>
    private const int MostVariables = 60;

    public IEnumerable<Cut> Separate(Vertex vertex) => vertex.Splits
        .Select(split => (split.Of.OnlyChange(split, 0), split.Of.OnlyChange(split, 1)) is ({ } first, { } second)
            ? Find(vertex, first, second)
            : null)
        .OfType<Cut>();

    /// <summary>Null if there is no short and sound cut.</summary>
    private static Cut? Find(Vertex vertex, BoundChange first, BoundChange second)
    {
        var (model, tableau, basis) = (vertex.Model, vertex.Tableau, vertex.Tableau.Basis);
        var (one, two) = (Demand(tableau, model.Scaled(first)), Demand(tableau, model.Scaled(second)));
        double[] weights = new double[one.Length], coefficients = new double[basis.N];
        double limit = 1;
        foreach (int slot in Vectors.Where(one.Length, slot => !tableau.IsBasic(slot) && (one[slot] != 0 || two[slot] != 0)))
        {
            var (canRise, canFall) = (tableau.CanRise(slot), tableau.CanFall(slot));
            if (canRise && canFall)
            {
                return null;
            }

            weights[slot] = canRise ? Math.Max(one[slot], two[slot]) : (canFall ? Math.Min(one[slot], two[slot]) : 0);
            limit += weights[slot] * tableau.Values[slot];
        }

        weights.AsSpan(0, basis.N).CopyTo(coefficients);
        model.Rows.AddTransposed(weights.AsSpan(basis.N), coefficients);
        double largest = Vectors.MaxAbs(coefficients);
        int[] variables = Vectors.Where(basis.N, j => Math.Abs(coefficients[j]) > Noise * largest);
        if (variables.Length == 0 || variables.Length > MostVariables
            || variables.Any(j => Math.Abs(coefficients[j]) < LeastCoefficient * largest))
        {
            return null;
        }

        (BoundChange, double[] Multipliers)[] sides =
            [(first, Refutation(vertex, one, weights)), (second, Refutation(vertex, two, weights))];
        double margin = Margin * vertex.Data.Tolerance * (1 + sides.Max(side => Vectors.SumAbs(side.Multipliers)));
        return new Cut(variables, Array.ConvertAll(variables, j => coefficients[j] / model.Factors[j]), limit - margin)
        {
            Sides = sides,
            Depth = (1 - margin) / Vectors.Norm(coefficients),
        };
    }

    /// <summary>w, and for a basic slot of the choice, the weight with which its row and those of w cancel.</summary>
    private static double[] Demand(Tableau tableau, BoundChange choice)
    {
        double[] demand = new double[tableau.SlotCount];
        double scale = 1 / (tableau.Values[choice.Slot] - choice.Value);
        if (!tableau.IsBasic(choice.Slot))
        {
            demand[choice.Slot] = -scale;
            return demand;
        }

        tableau.FindRow(tableau.Basis.Places[choice.Slot]);
        foreach (int slot in tableau.Row.Indices)
        {
            double entry = tableau.Row.Values[slot];
            demand[slot] = slot == choice.Slot || (!tableau.IsBasic(slot) && Math.Abs(entry) > Noise) ? scale * entry : 0;
        }

        return demand;
    }

    private static double[] Refutation(Vertex vertex, double[] demand, double[] weights)
    {
        var (model, basis) = (vertex.Model, vertex.Tableau.Basis);
        double[] y = new double[vertex.Data.Problem.RowCount];
        for (int i = 0; i < basis.M; i++)
        {
            y[model.UserRows[i]] = (demand[basis.N + i] - weights[basis.N + i]) * model.RowScales[i];
        }

        return y;
    }
}
