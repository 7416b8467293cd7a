using MathNet.Numerics.LinearAlgebra;

namespace Perp.Solver.Engine.Tests.Parameters;

/// <summary>
/// A seeded convex quadratic program in a box, with data so small and whole that limits often meet and costs often tie. The parameter
/// is 0, and moves the costs or the rows. Each limit is row·x + offset + motion·p ≥ 0, and the last two may be a pair.
/// </summary>
internal sealed class DegenerateModel
{
    private const int Size = 3, Rows = 3, Limits = (2 * Size) + Rows;

    private readonly Random random;
    private readonly Matrix<double> curvature, rows;
    private readonly Vector<double> costs, costMotions, offsets, motions;

    public DegenerateModel(int seed, bool hasPair)
    {
        (random, HasPair) = (new Random(seed), hasPair);
        double Draw(int most) => random.Next(-most, most + 1);
        Vector<double> DrawRow() => Fill(Size, _ => Draw(1));
        var root = Matrix<double>.Build.DenseOfRowVectors([.. Enumerable.Range(0, Size).Select(_ => random.Next(2) * DrawRow())]);
        var box = Matrix<double>.Build.DenseIdentity(Size);
        rows = box.Stack(-box).Stack(Matrix<double>.Build.DenseOfRowVectors([.. Enumerable.Range(0, Rows).Select(_ => DrawRow())]));
        int moved = random.Next(3);
        (curvature, costs) = (root.TransposeThisAndMultiply(root), Fill(Size, _ => Draw(2)));
        costMotions = Fill(Size, _ => moved == 0 ? 0 : Draw(1));
        offsets = Fill(Limits, i => i < 2 * Size ? 1 : random.Next(2));
        motions = Fill(Limits, i => i < 2 * Size || moved == 1 ? 0 : Draw(1));
    }

    public bool HasPair { get; }

    /// <summary>By solving every choice of limits as equations. If the optimum is not unique, several of its corners are listed.</summary>
    public (double Value, List<Vector<double>> Points) Optimum(double p)
    {
        const double Rounding = 1e-12;
        Vector<double> linear = costs + (p * costMotions), shifts = offsets + (p * motions);
        var (best, points) = (double.PositiveInfinity, new List<Vector<double>>());
        foreach (int choice in Enumerable.Range(0, 1 << Limits).Where(choice => int.PopCount(choice) <= Size))
        {
            int[] held = [.. Enumerable.Range(0, Limits).Where(i => (choice >> i & 1) == 1)];
            var lu = Matrix<double>.Build.Dense(Size + held.Length, Size + held.Length, (i, j) =>
                i < Size ? j < Size ? curvature[i, j] : rows[held[j - Size], i] : j < Size ? rows[held[i - Size], j] : 0).LU();
            if (Math.Abs(lu.Determinant) < 0.5)
            {
                continue;
            }

            var x = lu.Solve(-Vector<double>.Build.Dense([.. linear, .. held.Select(i => shifts[i])])).SubVector(0, Size);
            var (room, value) = ((rows * x) + shifts, (0.5 * (x * (curvature * x))) + (linear * x));
            bool breaksPair = HasPair && Math.Min(room[Limits - 2], room[Limits - 1]) > Rounding;
            if (room.Minimum() >= -Rounding && !breaksPair && value <= best + Rounding)
            {
                points.RemoveAll(other => value < best - Rounding || (other - x).InfinityNorm() <= Rounding);
                points.Add(x);
                best = Math.Min(best, value);
            }
        }

        return (best, points);
    }

    /// <summary>
    /// Solves it with a unit of up to so many decades for each variable and row, the parameter and the objective, and with one more
    /// variable that costs the fine. The figures are given in the first units.
    /// </summary>
    public (double? Objective, double[]? X) SensitivitiesIn(int decades, double fine)
    {
        double Unit() => Math.Pow(10, random.Next(-decades, decades + 1));
        var (model, ofObjective, ofParameter) = (new ProblemBuilder(), Unit(), Unit());
        double[] units = [Unit(), Unit(), Unit()];
        Expr[] x = [.. units.Select((unit, j) => model.AddVariable($"x{j}", -unit, unit) / unit)];
        var p = model.AddParameter("p", 0) / ofParameter;
        Expr Dot(Vector<double> weights) => Expr.Sum([.. x.Select((each, j) => weights[j] * each)]);
        Expr Row(int i) => Unit() * (Dot(rows.Row(i)) + offsets[i] + (motions[i] * p));
        var squares = Expr.Sum([.. x.Select((each, j) => 0.5 * each * Dot(curvature.Row(j)))]);
        var late = model.AddVariable("late", fine > 0 ? 1 : 2, 2);
        model.Maximize(-ofObjective * (squares + Dot(costs) + (p * Dot(costMotions)) + (fine * late)));
        for (int i = 2 * Size; i < (HasPair ? Limits - 2 : Limits); i++)
        {
            model.AddConstraint(Row(i) >= 0);
        }

        if (HasPair)
        {
            model.AddPair(Row(Limits - 2), Row(Limits - 1));
        }

        var slopes = MpccSolver.Solve(model.Build(), new() { Sensitivities = true, Threads = 1 }).Sensitivities!["p"];
        return (-slopes.Objective * ofParameter / ofObjective, slopes.X?.Zip(units, (slope, unit) => slope * ofParameter / unit).ToArray());
    }

    private static Vector<double> Fill(int count, Func<int, double> entry) =>
        Vector<double>.Build.Dense([.. Enumerable.Range(0, count).Select(entry)]);
}
