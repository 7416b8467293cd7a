using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Builders;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine;

/// <summary>
/// Builds a <see cref="Problem"/> from dense or sparse MathNet matrices: minimise ½ xᵀQx + cᵀx + constant subject to bounds,
/// limits on A x, and 0 ≤ G x + g₀ ⊥ H x + h₀ ≥ 0. Every part is optional, and the sizes are those that the parts agree on.
/// A limit of magnitude 1e20 or more is absent.
/// </summary>
public sealed class QuadraticProblemBuilder
{
    private readonly SetList sets = new();
    private readonly DiscreteList orderedSets = new();

    /// <summary>Q, which may be indefinite: the whole matrix, unless <see cref="Triangle"/> is true.</summary>
    public Matrix<double>? Quadratic { get; set; }

    /// <summary>
    /// True if <see cref="Quadratic"/> holds one triangle of a symmetric matrix. False if it is meant as it stands, for (Q + Qᵀ)/2.
    /// A matrix with entries on only one side of its diagonal needs one of the two.
    /// </summary>
    public bool? Triangle { get; set; }

    /// <summary>c.</summary>
    public IList<double>? Linear { get; set; }

    /// <summary>The objective's constant.</summary>
    public double Constant { get; set; }

    /// <summary>Maximise the objective instead.</summary>
    public bool Maximize { get; set; }

    /// <summary>The variables' lower bounds.</summary>
    public IList<double>? Lower { get; set; }

    /// <summary>The variables' upper bounds.</summary>
    public IList<double>? Upper { get; set; }

    /// <summary>The starting point; by default 0.</summary>
    public IList<double>? Start { get; set; }

    /// <summary>A.</summary>
    public Matrix<double>? Constraints { get; set; }

    /// <summary>The lower limits of A x.</summary>
    public IList<double>? ConstraintLower { get; set; }

    /// <summary>The upper limits of A x.</summary>
    public IList<double>? ConstraintUpper { get; set; }

    /// <summary>G, with one row for each pair.</summary>
    public Matrix<double>? G { get; set; }

    /// <summary>g₀.</summary>
    public IList<double>? GOffset { get; set; }

    /// <summary>For mixed pairs lower ≤ g ≤ upper ⊥ h, the lower limits; by default 0.</summary>
    public IList<double>? GLower { get; set; }

    /// <summary>For mixed pairs, the upper limits; by default none.</summary>
    public IList<double>? GUpper { get; set; }

    /// <summary>H, with one row for each pair.</summary>
    public Matrix<double>? H { get; set; }

    /// <summary>h₀.</summary>
    public IList<double>? HOffset { get; set; }

    /// <summary>The zero-based indices of the variables that take whole numbers only.</summary>
    public IList<int>? IntegerVariables { get; set; }

    /// <summary>A special ordered set of type 1: at most one of the variables of these zero-based indices is not 0.</summary>
    public void AddSos1(IEnumerable<int> variables) => orderedSets.AddSet(1, [.. variables]);

    /// <summary>A special ordered set of type 2: at most two of them are not 0, and those are neighbours in this order.</summary>
    public void AddSos2(IEnumerable<int> variables) => orderedSets.AddSet(2, [.. variables]);

    /// <summary>Keeps the variables of these zero-based indices within a distance of a center, by default 0.</summary>
    public void AddBall(IEnumerable<int> variables, double radius, IEnumerable<double>? center = null) =>
        sets.AddBall([.. variables], radius, center);

    /// <summary>Makes the variables of these zero-based indices at least 0 with a given sum.</summary>
    public void AddSimplex(IEnumerable<int> variables, double total = 1) => sets.AddSimplex([.. variables], total);

    /// <summary>The problem, with copies of all data.</summary>
    /// <exception cref="ProblemException">
    /// Sizes disagree, limits cross, a number is not finite or Q does not fit <see cref="Triangle"/>. Its path is the property's name.
    /// </exception>
    public Problem Build()
    {
        var (n, m, p) = Sizes();
        var objective = new QuadraticObjective(
            Convert(nameof(Quadratic), Quadratic, n, n),
            Triangle,
            nameof(Triangle),
            Copy(nameof(Linear), Linear, n),
            InputChecks.Finite(nameof(Constant), Constant, "The constant"),
            Maximize);
        if (objective.Fault is { } fault)
        {
            throw new ProblemException(nameof(Quadratic), fault);
        }

        var functions = objective.WithRows(
            Convert(nameof(G), G, p, n),
            Copy(nameof(GOffset), GOffset, p),
            Convert(nameof(H), H, p, n),
            Copy(nameof(HOffset), HOffset, p),
            Convert(nameof(Constraints), Constraints, m, n));
        var bounds = LimitsOf(nameof(Lower), Lower, Upper, n, double.NegativeInfinity);
        return new Problem(
            functions,
            bounds,
            Copy(nameof(Start), Start, n),
            LimitsOf(nameof(ConstraintLower), ConstraintLower, ConstraintUpper, m, double.NegativeInfinity),
            LimitsOf(nameof(GLower), GLower, GUpper, p, 0),
            Maximize,
            sets.For(bounds),
            objective.Warning is { } warning ? [warning] : [],
            orderedSets.With(IntegerVariables ?? [], nameof(IntegerVariables), n));
    }

    private static int Agree(string things, params (string Path, int? Size)[] parts)
    {
        var given = Array.FindAll(parts, part => part.Size is not null);
        foreach (var (path, size) in given.Where(part => part.Size != given[0].Size))
        {
            throw InputChecks.Error(path, $"{path} is sized for {size} {things}, but {given[0].Path} for {given[0].Size}.");
        }

        return given.FirstOrDefault().Size ?? 0;
    }

    private static RowMatrix Convert(string path, Matrix<double>? matrix, int rows, int columns)
    {
        var entries = new Coordinates();
        foreach (var (i, j, value) in matrix?.EnumerateIndexed(Zeros.AllowSkip) ?? [])
        {
            if (value != 0)
            {
                entries.Add(i, j, double.IsFinite(value) ? value : InputChecks.Finite($"{path}[{i},{j}]", value, "Each entry"));
            }
        }

        return entries.ToMatrix(rows, columns);
    }

    private static double[] Copy(string path, IList<double>? vector, int length) => vector is null
        ? new double[length]
        : [.. vector.Select((value, i) => double.IsFinite(value) ? value : InputChecks.Finite($"{path}[{i}]", value, "Each entry"))];

    private static Limits LimitsOf(string path, IList<double>? lower, IList<double>? upper, int count, double defaultLower) =>
        InputChecks.Intervals([.. lower ?? []], [.. upper ?? []], count, defaultLower, (i, least, most) =>
            throw InputChecks.EmptyInterval($"{path}[{i}]", least, most));

    private (int Variables, int Constraints, int Pairs) Sizes()
    {
        if (Quadratic is not null && Quadratic.RowCount != Quadratic.ColumnCount)
        {
            throw InputChecks.Error(nameof(Quadratic), $"Q must be square, but it is {Quadratic.RowCount} × {Quadratic.ColumnCount}.");
        }

        int n = Agree(
            "variables",
            (nameof(Quadratic), Quadratic?.ColumnCount),
            (nameof(Linear), Linear?.Count),
            (nameof(Lower), Lower?.Count),
            (nameof(Upper), Upper?.Count),
            (nameof(Start), Start?.Count),
            (nameof(Constraints), Constraints?.ColumnCount),
            (nameof(G), G?.ColumnCount),
            (nameof(H), H?.ColumnCount));
        int m = Agree(
            "constraints",
            (nameof(Constraints), Constraints?.RowCount),
            (nameof(ConstraintLower), ConstraintLower?.Count),
            (nameof(ConstraintUpper), ConstraintUpper?.Count));
        int p = Agree(
            "pairs",
            (nameof(G), G?.RowCount),
            (nameof(GOffset), GOffset?.Count),
            (nameof(GLower), GLower?.Count),
            (nameof(GUpper), GUpper?.Count),
            (nameof(H), H?.RowCount),
            (nameof(HOffset), HOffset?.Count));
        string? missing = m > 0 && Constraints is null ? nameof(Constraints)
            : p > 0 && G is null && GOffset is null ? nameof(G)
            : p > 0 && H is null && HOffset is null ? nameof(H) : null;
        return missing is not null ? throw new ProblemException(missing, $"{missing} is missing, though other parts of its rows are given.")
            : n == 0 ? throw new ProblemException(nameof(Linear), "A problem needs at least one variable.")
            : (n, m, p);
    }
}
