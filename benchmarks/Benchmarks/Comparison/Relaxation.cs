using System.Numerics.Tensors;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Benchmarks.Comparison;

/// <summary>
/// An MPCC as a smooth program for Ipopt, on the engine's exact derivatives. Each pair becomes sides a, b ≥ 0, and then either
/// a b ≤ τ for each, or one row Σ a b ≤ 0. A side that is a plain variable can be kept nonnegative by a bound. A pair with two limits
/// splits h = h⁺ - h⁻. Matrices are lists of coordinates, in which Ipopt adds up repeats.
/// </summary>
internal sealed class Relaxation
{
    private readonly Problem problem;
    private readonly IEvaluator evaluator;
    private readonly SparsePattern pattern;

    /// <summary>
    /// Sources are the problem's rows and then the slack variables. Each has a value, a gradient and a weight in the Hessian.
    /// </summary>
    private readonly double[] sourceValues, sourceGradients, sourceWeights, objectiveGradient;

    private readonly List<(int Row, int Source, double Sign)> terms = [];
    private readonly List<(int Row, Side A, Side B)> products = [];
    private readonly List<Side> slackStarts = [];
    private readonly int[] sourceStarts, sourceColumns;
    private readonly int firstProductRow;
    private bool evaluated, defined;
    private bool? differentiable;

    public Relaxation(Problem problem, bool summed, bool slackForH, bool sideBounds)
    {
        (this.problem, evaluator) = (problem, problem.CreateEvaluator());
        (pattern, objectiveGradient) = (evaluator.JacobianPattern, new double[problem.VariableCount]);
        (Lower, Upper) = ([.. problem.Variables.Lower], [.. problem.Variables.Upper]);
        for (int row = problem.FirstConstraintRow; row < problem.RowCount; row++)
        {
            AddRow(row, problem.RowLower[row], problem.RowUpper[row]);
        }

        var affine = sideBounds ? new AffineRows(problem, evaluator) : null;
        var sides = Enumerable.Range(0, problem.PairCount).SelectMany(pair => AddPair(pair, slackForH, affine)).ToList();
        firstProductRow = RowCount;
        foreach (var (a, b) in sides)
        {
            products.Add((summed && products.Count > 0 ? firstProductRow : NewRow(double.NegativeInfinity, 0), a, b));
        }

        int slacks = slackStarts.Count;
        sourceStarts = [.. pattern.RowStarts, .. Enumerable.Range(pattern.Count + 1, slacks)];
        sourceColumns = [.. pattern.Columns, .. Enumerable.Range(problem.VariableCount, slacks)];
        sourceGradients = Vectors.Filled(sourceColumns.Length, 1);
        (sourceValues, sourceWeights) = (new double[problem.RowCount + slacks], new double[problem.RowCount + slacks]);
        ListPlaces();
    }

    public List<double> Lower { get; }

    public List<double> Upper { get; }

    public List<double> RowLower { get; } = [];

    public List<double> RowUpper { get; } = [];

    public int VariableCount => Lower.Count;

    public int RowCount => RowLower.Count;

    public Coordinates JacobianPlaces { get; } = new();

    public Coordinates HessianPlaces { get; } = new();

    public double Objective { get; private set; }

    /// <summary>The problem's own rows at the last point.</summary>
    public ReadOnlySpan<double> ProblemRows => sourceValues.AsSpan(0, problem.RowCount);

    public double LargestProduct => products.Select(product => Value(product.A) * Value(product.B)).DefaultIfEmpty().Max();

    public void SetTau(double tau)
    {
        for (int row = firstProductRow; row < RowCount; row++)
        {
            RowUpper[row] = tau;
        }
    }

    /// <summary>The problem's start within its bounds, and each slack at the value that it stands for.</summary>
    public double[] Start()
    {
        double[] x = [.. problem.Start, .. new double[slackStarts.Count]];
        problem.Variables.Project(x.AsSpan(0, problem.VariableCount));
        bool known = MoveTo(x, isNew: true);
        return [.. x[..problem.VariableCount], .. slackStarts.Select(side => known ? Math.Max(0, Value(side)) : 0)];
    }

    /// <summary>False where a function is undefined.</summary>
    public bool MoveTo(ReadOnlySpan<double> x, bool isNew)
    {
        if (isNew || !evaluated)
        {
            defined = evaluator.Evaluate(x[..problem.VariableCount], out double objective, sourceValues.AsSpan(0, problem.RowCount));
            x[problem.VariableCount..].CopyTo(sourceValues.AsSpan(problem.RowCount));
            (Objective, evaluated, differentiable) = (objective, true, null);
        }

        return defined;
    }

    public void Rows(Span<double> values)
    {
        values.Clear();
        foreach (var (row, source, sign) in terms)
        {
            values[row] += sign * sourceValues[source];
        }

        foreach (var (row, a, b) in products)
        {
            values[row] += Value(a) * Value(b);
        }
    }

    public bool Gradient(Span<double> gradient)
    {
        bool finite = Differentiate();
        gradient.Clear();
        objectiveGradient.CopyTo(gradient);
        return finite;
    }

    public bool Jacobian(Span<double> values)
    {
        bool finite = Differentiate();
        foreach (var (_, source, sign) in terms)
        {
            Append(ref values, source, sign);
        }

        foreach (var (_, a, b) in products)
        {
            Append(ref values, a.Source, a.Sign * Value(b));
            Append(ref values, b.Source, b.Sign * Value(a));
        }

        return finite;
    }

    /// <summary>
    /// ∇²(a b) = b ∇²a + a ∇²b + ∇a ∇bᵀ + ∇b ∇aᵀ. The evaluator supplies the first two terms with the rest of the Lagrangian.
    /// </summary>
    public bool Hessian(double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> values)
    {
        bool finite = Differentiate();
        int own = evaluator.HessianPattern!.Count, next = own;
        Array.Clear(sourceWeights);
        foreach (var (row, source, sign) in terms)
        {
            sourceWeights[source] += sign * multipliers[row];
        }

        foreach (var (row, a, b) in products)
        {
            sourceWeights[a.Source] += multipliers[row] * a.Sign * Value(b);
            sourceWeights[b.Source] += multipliers[row] * b.Sign * Value(a);
            for (int i = sourceStarts[a.Source]; i < sourceStarts[a.Source + 1]; i++)
            {
                double weight = multipliers[row] * a.Sign * b.Sign * sourceGradients[i];
                for (int j = sourceStarts[b.Source]; j < sourceStarts[b.Source + 1]; j++)
                {
                    values[next++] = (sourceColumns[i] == sourceColumns[j] ? 2 : 1) * weight * sourceGradients[j];
                }
            }
        }

        return finite && evaluator.Hessian(objectiveWeight, sourceWeights.AsSpan(0, problem.RowCount), values[..own]);
    }

    private (Side, Side)[] AddPair(int g, bool slackForH, AffineRows? affine)
    {
        const double Infinity = double.PositiveInfinity;
        var (h, lower, upper) = (problem.PairCount + g, problem.Pairs.Lower[g], problem.Pairs.Upper[g]);
        Side aboveLower = new(g, 1, lower), belowUpper = new(g, -1, upper);
        if (lower == -Infinity && upper == Infinity)
        {
            AddRow(h, 0, 0);
            return [];
        }

        Limit(g, lower, upper, affine);
        if (lower == upper)
        {
            return [];
        }

        if (lower > -Infinity && upper < Infinity)
        {
            int link = AddRow(h, 0, 0);
            return [(aboveLower, AddSlack(link, new Side(h, 1, 0))), (belowUpper, AddSlack(link, new Side(h, -1, 0)))];
        }

        var (a, b) = upper == Infinity ? (aboveLower, new Side(h, 1, 0)) : (belowUpper, new Side(h, -1, 0));
        if (slackForH)
        {
            return [(a, AddSlack(AddRow(h, 0, 0), b))];
        }

        Limit(h, b.Sign > 0 ? 0 : -Infinity, b.Sign > 0 ? Infinity : 0, affine);
        return [(a, b)];
    }

    /// <summary>A bound is used only if it leaves room, since Ipopt refuses crossed bounds outright.</summary>
    private void Limit(int source, double lower, double upper, AffineRows? affine)
    {
        if (affine?.PlainVariable(source) is int j && Math.Max(Lower[j], lower) <= Math.Min(Upper[j], upper))
        {
            (Lower[j], Upper[j]) = (Math.Max(Lower[j], lower), Math.Min(Upper[j], upper));
            return;
        }

        AddRow(source, lower, upper);
    }

    private Side AddSlack(int link, Side standsFor)
    {
        int source = problem.RowCount + slackStarts.Count;
        Lower.Add(0);
        Upper.Add(double.PositiveInfinity);
        slackStarts.Add(standsFor);
        terms.Add((link, source, -standsFor.Sign));
        return new Side(source, 1, 0);
    }

    private int AddRow(int source, double lower, double upper)
    {
        terms.Add((RowCount, source, 1));
        return NewRow(lower, upper);
    }

    private int NewRow(double lower, double upper)
    {
        RowLower.Add(lower);
        RowUpper.Add(upper);
        return RowCount - 1;
    }

    private void ListPlaces()
    {
        var productTerms = products.SelectMany(product => new[] { (product.Row, product.A.Source), (product.Row, product.B.Source) });
        foreach (var (row, source) in terms.Select(term => (term.Row, term.Source)).Concat(productTerms))
        {
            Array.ForEach(Columns(source), column => JacobianPlaces.Add(row, column));
        }

        HessianPlaces.Add(evaluator.HessianPattern!);
        foreach (var (_, a, b) in products)
        {
            foreach (int i in Columns(a.Source))
            {
                Array.ForEach(Columns(b.Source), j => HessianPlaces.Add(Math.Max(i, j), Math.Min(i, j)));
            }
        }

        int[] Columns(int source) => sourceColumns[sourceStarts[source]..sourceStarts[source + 1]];
    }

    private bool Differentiate() => differentiable ??= evaluator.Jacobian(objectiveGradient, sourceGradients.AsSpan(0, pattern.Count));

    private double Value(Side side) => side.Sign * (sourceValues[side.Source] - side.Limit);

    private void Append(ref Span<double> values, int source, double weight)
    {
        var gradient = sourceGradients.AsSpan(sourceStarts[source]..sourceStarts[source + 1]);
        TensorPrimitives.Multiply(gradient, weight, values);
        values = values[gradient.Length..];
    }

    /// <summary>Sign × (source - Limit).</summary>
    private readonly record struct Side(int Source, double Sign, double Limit);
}
