using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Systems;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// The derivatives of the optimality conditions at an exact solution, each with its doubt: what it changes by when the point, the
/// multipliers and the parameters move within their rounding. An entry that is no larger than its doubt is 0.
/// </summary>
internal sealed class SolutionMatrix
{
    /// <summary>An older factorisation serves if a step of refinement leaves only rounding, which takes an error below this.</summary>
    private const double LargestDrift = 1e-7;

    /// <summary>If the doubts can change a solution by this share of itself, the matrix cannot be told from one of lower rank.</summary>
    private const double LargestDoubt = 0.5;

    /// <summary>The points near the solution at which the entries are compared with its own.</summary>
    private const int Comparisons = 2;

    private readonly ParametricModel model;
    private readonly ExactSolution solution;
    private readonly ConditionMatrix doubts;
    private readonly bool isAsFactored;

    public SolutionMatrix(ParametricModel model, ExactSolution solution)
    {
        (this.model, this.solution) = (model, solution);
        IsRough = RoughSpots.Find(model, solution);
        Matrix = model.IsQuadratic ? solution.Set.Matrix : MatrixAt(new double[model.SlotCount + model.ParameterCount])!;
        doubts = Matrix.Map(entry => Rounding.Share * Math.Abs(entry));
        if (model.IsQuadratic)
        {
            isAsFactored = true;
            return;
        }

        int slots = model.SlotCount;
        double[] reach = Vectors.Build(slots + model.ParameterCount, k =>
            k < slots ? solution.DoubtOf(k) : IsRough[k - slots] ? 0 : Rounding.Share * model.Problem.ParameterValues[k - slots]);
        for (int sample = 0; sample < Comparisons; sample++)
        {
            var moved = MatrixAt(Rounding.Sample(reach, sample)) ?? Matrix;
            RaiseToChange(doubts.Hessian, Matrix.Hessian, moved.Hessian);
            RaiseToChange(doubts.Jacobian, Matrix.Jacobian, moved.Jacobian);
        }

        bool hasDropped = Clean(Matrix.Hessian, doubts.Hessian, 0) | Clean(Matrix.Jacobian, doubts.Jacobian, model.VariableCount);
        isAsFactored = model.Problem.IsQuadratic && !hasDropped;
    }

    public ConditionMatrix Matrix { get; }

    /// <summary>For each parameter, whether a derivative that it needs does not exist.</summary>
    public bool[] IsRough { get; }

    /// <summary>Null if its rank is in doubt.</summary>
    public WorkingSet? Factor(sbyte[] sides)
    {
        var set = sides == solution.Set.Sides ? new WorkingSet(sides, Matrix, solution.Set.System) : null;
        double[] Drift(double[] step, int _)
        {
            double[] drift = set.System.Solve(Matrix.Apply(step));
            Vectors.AddScaled(1, step, drift);
            return drift;
        }

        if (set is null || !(isAsFactored || (set.System.IsRegular && Growth(set, Drift) <= LargestDrift)))
        {
            set = WorkingSet.Factor(sides, Matrix, model.Resources);
        }

        double[] Doubt(double[] step, int count) =>
            set.System.Solve(Rounding.Sample(doubts.Apply(Array.ConvertAll(step, Math.Abs)), count));
        return set is not null && Growth(set, Doubt) < LargestDoubt ? set : null;
    }

    /// <summary>Solves [H Jᵀ; J 0] (dx, dy) = -∂(∇L, rows)/∂p on a working set.</summary>
    public Tangent TangentOf(WorkingSet set, int parameter)
    {
        var limits = model.LimitSlopes(parameter).Where(limit => solution.ActiveSides[limit.Slot] == limit.Side).ToList();
        double[] partials = new double[model.SlotCount];
        Matrix.AddColumn(parameter, partials);
        limits.ForEach(limit => partials[limit.Slot] -= limit.Slope);
        return Solve(set, partials, errors =>
        {
            doubts.AddColumn(parameter, errors);
            limits.ForEach(limit => errors[limit.Slot] += Rounding.Share * Math.Abs(limit.Slope));
        });
    }

    /// <summary>The tangent for a parameter that would add the slots' values to the objective, with these weights.</summary>
    public Tangent TangentOf(WorkingSet set, double[] weights)
    {
        double[] Gradient(ConditionMatrix matrix, double[] factors, double ofVariable)
        {
            int n = model.VariableCount;
            double[] sum = matrix.Apply([.. new double[n], .. factors.AsSpan(n)]);
            Vectors.AddScaled(ofVariable, factors.AsSpan(0, n), sum.AsSpan(0, n));
            return sum;
        }

        double[] doubt = Gradient(doubts, Array.ConvertAll(weights, Math.Abs), Rounding.Share);
        return Solve(set, Gradient(Matrix, weights, 1), errors => Vectors.AddScaled(1, doubt, errors));
    }

    private Tangent Solve(WorkingSet set, double[] partials, Action<double[]> addDoubts)
    {
        double[] LeftBy(double[] change)
        {
            double[] left = Matrix.Apply(change);
            Vectors.AddScaled(1, partials, left.AsSpan(0, partials.Length));
            return left;
        }

        double[] step = set.System.Solve(partials), first = LeftBy(step), correction = set.System.Solve(first);
        Vectors.AddScaled(1, correction, step);
        return new Tangent(set, step, () => Vectors.MaxAbs(correction) == 0 ? first : LeftBy(step), new Rounding(set, () =>
        {
            double[] sizes = new double[step.Length];
            Vectors.Abs(step, sizes);
            double[] errors = doubts.Apply(sizes);
            addDoubts(errors);
            set.System.AddToEach(Rounding.Share * set.System.Length(correction), errors);
            return errors;
        }));
    }

    /// <summary>
    /// The factor by which a linear map of the unknowns stretches them, by the power method. Its start is a solve, which already leans
    /// towards what the matrix sees least, so a factor that is small at once is final.
    /// </summary>
    private static double Growth(WorkingSet set, Func<double[], int, double[]> map)
    {
        double[] errors = new double[set.Sides.Length];
        set.System.AddToEach(1, errors);
        var (step, growth) = (set.System.Solve(Rounding.Sample(errors, Rounding.Samples - 1)), 1.0);
        for (int count = 0; count < Rounding.Samples && growth > LargestDrift; count++)
        {
            double length = set.System.Length(step);
            growth = length == 0 ? 0 : set.System.Length(step = map(step, count)) / length;
        }

        return growth;
    }

    private static void RaiseToChange(RowMatrix doubt, RowMatrix entries, RowMatrix moved)
    {
        Vectors.AddScaled(-1, entries.Values, moved.Values);
        Rounding.Raise(doubt.Values, moved.Values);
    }

    /// <summary>The matrix after a change of the variables, the multipliers and the parameters, or null where it is undefined.</summary>
    private ConditionMatrix? MatrixAt(double[] change)
    {
        var (n, bounds) = (model.VariableCount, model.Problem.Variables);
        var equations = model.Holding(solution.Limits, solution.Set.Sides, solution.Equations.Point, solution.Equations.Multipliers);
        Vectors.AddScaled(1, change.AsSpan(n, equations.Multipliers.Length), equations.Multipliers);
        Vectors.AddScaled(1, change.AsSpan(model.SlotCount), equations.Point.AsSpan(n));
        for (int j = 0; j < n; j++)
        {
            double moved = equations.Point[j] + change[j];
            equations.Point[j] = model.HasCallbacks ? Math.Clamp(moved, bounds.Lower[j], bounds.Upper[j]) : moved;
        }

        return equations.Evaluate() ? equations.Matrix() : null;
    }

    /// <summary>Drops the entries that are rounding or do not exist. True if one of the former was among those of the variables.</summary>
    private bool Clean(RowMatrix entries, RowMatrix doubt, int firstSlot)
    {
        var (n, hasDropped) = (model.VariableCount, false);
        for (int row = 0; row < entries.RowCount; row++)
        {
            for (int e = entries.Pattern.RowStarts[row]; e < entries.Pattern.RowStarts[row + 1]; e++)
            {
                int column = entries.Pattern.Columns[e];
                if (!double.IsFinite(entries.Values[e]))
                {
                    NoteMissing(firstSlot == 0 ? row : -1, firstSlot + row, column);
                    entries.Values[e] = doubt.Values[e] = 0;
                }
                else if (entries.Values[e] != 0 && Math.Abs(entries.Values[e]) <= doubt.Values[e])
                {
                    (entries.Values[e], hasDropped) = (0, hasDropped || (column < n && (firstSlot > 0 || row < n)));
                    doubt.Values[e] = double.IsFinite(doubt.Values[e]) ? doubt.Values[e] : 0;
                }
            }
        }

        return hasDropped;
    }

    /// <summary>A missing derivative does no harm if it is by a held variable, by two parameters, or by x of an inactive row.</summary>
    /// <param name="other">The second column of an entry of the Hessian, or -1 for one of the Jacobian.</param>
    /// <param name="slot">The row of an entry of the Jacobian.</param>
    /// <param name="column">Its column.</param>
    private void NoteMissing(int other, int slot, int column)
    {
        int n = model.VariableCount;
        bool IsStill(int j) => j >= 0 && j < n && solution.Set.Sides[j] != 0;
        bool isOfInactiveRow = other < 0 && column < n && solution.ActiveSides[slot] == 0;
        if (IsStill(column) || IsStill(other) || isOfInactiveRow || (column >= n && other > column))
        {
            return;
        }

        int last = Math.Max(column, other);
        (last < n ? IsRough : IsRough.AsSpan(last - n, 1)).Fill(true);
    }
}
