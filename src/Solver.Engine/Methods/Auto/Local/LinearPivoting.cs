using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// Complementary pivoting on a square problem that is linearised at a point. With a proximal weight ε, each row that is paired with a
/// variable gains ε (x - the point), which makes a copositive problem strictly so and bounds the condition of every basis.
/// </summary>
internal sealed class LinearPivoting
{
    /// <summary>A path takes a few pivots for each pair as a rule. One that takes far more is lost in a loop or a maze.</summary>
    private const int LeastPivots = 200, PivotsPerPair = 10;

    /// <summary>A random covering has weights within this factor of 1.</summary>
    private const double CoveringSpread = 3;

    private readonly ScaledProblem problem;
    private readonly LinearisedModel model;
    private readonly SlotPairs pairs;
    private readonly Basis basis;
    private readonly ComplementaryPath path;
    private readonly (int Row, int Variable)[] diagonal;
    private readonly int[] entries;
    private readonly int n;

    public LinearPivoting(ScaledProblem problem, LinearisedModel model, Resources resources)
    {
        (this.problem, this.model, pairs, n) = (problem, model, problem.Form.Pairs, problem.Form.VariableCount);
        int Row(int k) => Math.Max(pairs.First[k], pairs.Second[k]) - n;
        int Variable(int k) => Math.Min(pairs.First[k], pairs.Second[k]);
        diagonal = Array.ConvertAll(
            Vectors.Where(pairs.Count, k => Row(k) >= 0 && Variable(k) < n && !IsUpperBound(n + Row(k))), k => (Row(k), Variable(k)));
        var places = new Coordinates();
        places.Add(problem.JacobianPattern);
        Array.ForEach(diagonal, entry => places.Add(entry.Row, entry.Variable));
        var pattern = places.ToPattern(problem.JacobianPattern.RowCount, n, out entries);
        basis = new Basis(new RowMatrix(pattern, new double[pattern.Count]), new double[pattern.RowCount], resources);
        path = new ComplementaryPath(basis, pairs, problem.Lower, problem.Upper, resources);
    }

    /// <summary>Where the last path ended, or else where it came nearest to its end; and what share of the way it had left there.</summary>
    public (double[] X, double Share) Nearest =>
        (Vectors.Build(n, j => Math.Clamp(path.Nearest.X[j], problem.Lower[j], problem.Upper[j])), path.Nearest.Share);

    private long MostPivots => LeastPivots + ((long)PivotsPerPair * pairs.Count);

    /// <summary>Linearises at x and starts a path there: on the sides nearest to x, or on those of the rows.</summary>
    public bool StartAt(double[] x, bool isWarm, double proximal = 0)
    {
        if (model.LineariseAt(x) is not { } values)
        {
            return false;
        }

        Load(x, proximal);
        bool IsFirstLarger(int k) => pairs.Sides(k, values, problem.Lower) is var (first, second) && first > Math.Max(second, 0);

        // A limit far from the point is a stand-in for none, and a path from there would lose every digit.
        bool IsFar(int slot) => slot < n && values[slot] - problem.Lower[slot] > AutoTolerances.RunawayFactor;
        bool IsFirstCold(int k) => IsFar(pairs.First[k]) || (pairs.First[k] > pairs.Second[k] && !IsFar(pairs.Second[k]));
        return (isWarm && path.Start(values, Vectors.Build(pairs.Count, IsFirstLarger)))
            || path.Start(values, Vectors.Build(pairs.Count, IsFirstCold));
    }

    /// <summary>Lemke's path. A side that is a mere upper bound is not lifted, so that it bounds the path.</summary>
    public bool FollowCovering(Random random, bool isPlain)
    {
        double Weight() => isPlain ? 1 : Math.Pow(CoveringSpread, (2 * random.NextDouble()) - 1);
        return path.FollowCovering(slot => IsUpperBound(slot) ? 0 : Weight(), random, MostPivots) == SolveEnd.Solved;
    }

    /// <summary>The path from the point itself. It pays only if it is short.</summary>
    public bool FollowResidual(Random random) => path.FollowResidual(random, LeastPivots + pairs.Count) == SolveEnd.Solved;

    /// <summary>Lemke and Howson's path for a random pair.</summary>
    public bool FollowDroppedPair(Random random) => path.FollowDroppedPair(random.Next(pairs.Count), random, MostPivots) == SolveEnd.Solved;

    private bool IsUpperBound(int slot) => slot >= n && slot < problem.Form.SlotCount && problem.JacobianPattern.Row(slot - n).Length == 1
        && model.Program.Rows.RowValues(slot - n)[0] < 0;

    private void Load(double[] x, double proximal)
    {
        double[] values = basis.Rows.Values, own = model.Program.Rows.Values;
        Array.Clear(values);
        for (int e = 0; e < own.Length; e++)
        {
            values[entries[e]] = own[e];
        }

        model.Program.Offsets.CopyTo(basis.Offsets, 0);
        for (int k = 0; k < diagonal.Length; k++)
        {
            values[entries[own.Length + k]] += proximal;
            basis.Offsets[diagonal[k].Row] -= proximal * x[diagonal[k].Variable];
        }

        basis.Reload();
    }
}
