using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// A row of the standard form: Factor × (the user's row) + Constant, plus the added variable <c>Split</c> if that is not -1.
/// </summary>
internal readonly record struct DerivedRow(int Source, double Factor, double Constant, int Split);

/// <summary>
/// A linear row of the user's that acts as a bound, with the variable's coefficient in it. Row -1 is the variable's own bound.
/// </summary>
internal readonly record struct BoundSource(int Row, double Coefficient)
{
    public static BoundSource Own { get; } = new(-1, 1);
}

/// <summary>What presolve made of one of the user's variables.</summary>
internal struct VariableFate
{
    public double Lower, Upper;
    public BoundSource LowerSource, UpperSource;
    public Uncertainty LowerUncertainty, UpperUncertainty;

    /// <summary>The side of a pair that this variable stands for, if its row is not -1.</summary>
    public BoundSource Side;

    /// <summary>Its slot, which is a row's if it was a slack; -1 if it is fixed.</summary>
    public int Slot;
}

/// <summary>
/// The problem as the second-order solvers take it: minimise f(x) with limits on the slots v = [x; rows] and plain <see cref="SlotPairs"/>.
/// Fixed variables and slacks are gone, rows in one variable are bounds, and mixed pairs are split. It is immutable.
/// </summary>
internal sealed record StandardForm
{
    public required Problem Problem { get; init; }

    /// <summary>The user's index of each variable. Those added for two-sided pairs follow, and are not listed.</summary>
    public required int[] Kept { get; init; }

    /// <summary>The user's variable is this plus the standard one times its unit.</summary>
    public required double[] Origin { get; init; }

    public required double[] Units { get; init; }

    public required int VariableCount { get; init; }

    public required DerivedRow[] Rows { get; init; }

    public required double[] Lower { get; init; }

    public required double[] Upper { get; init; }

    public required SlotPairs Pairs { get; init; }

    /// <summary>The end of the user's pair that each pair stands for. Its first side is g.</summary>
    public required PairEnd[] PairEnds { get; init; }

    /// <summary>For each slot in a pair: the user's side is (v - lower) × this.</summary>
    public required double[] SideUnits { get; init; }

    public required VariableFate[] Fates { get; init; }

    /// <summary>Each variable that was taken out with its equation, and its value in terms of that row without it.</summary>
    public required (int Variable, DerivedRow Value)[] Slacks { get; init; }

    /// <summary>The fixed variables, the last to be fixed first.</summary>
    public required int[] FixedLastFirst { get; init; }

    /// <summary>Linear restrictions seem to contradict each other outright. It is a hint, and no proof.</summary>
    public required bool IsContradictory { get; init; }

    public int SlotCount => VariableCount + Rows.Length;

    /// <summary>This form, which is in the user's units, in another frame. In a centred one each row is measured from a limit.</summary>
    public StandardForm In(Frame frame)
    {
        int n = VariableCount;
        double[] origin = Vectors.Build(n, j => j < Kept.Length ? frame.Origin[Kept[j]] : 0);
        double[] units = Vectors.Build(n, j => j < Kept.Length ? frame.Units[Kept[j]] : 1);
        foreach (var row in Array.FindAll(Rows, row => row.Split >= 0))
        {
            units[row.Split] = frame.Rows[row.Source];
        }

        bool isCentred = frame.IsCentred;
        double FiniteLimit(int slot) => double.IsFinite(Lower[slot]) ? Lower[slot] : Upper[slot];
        double RowOrigin(int slot) => isCentred && double.IsFinite(FiniteLimit(slot)) ? FiniteLimit(slot) : 0;
        double[] Framed(double[] limits) =>
            Vectors.Build(SlotCount, k => k < n ? (limits[k] - origin[k]) / units[k] : limits[k] - RowOrigin(k));
        return this with
        {
            Origin = origin,
            Units = units,
            Rows = Vectors.Build(Rows.Length, i => Rows[i] with { Constant = Rows[i].Constant - RowOrigin(n + i) }),
            Lower = Framed(Lower),
            Upper = Framed(Upper),
            SideUnits = Vectors.Build(SlotCount, k => k < n ? SideUnits[k] * units[k] : SideUnits[k]),
        };
    }

    /// <summary>The user's x with the fixed variables in place and the slacks at 0.</summary>
    public double[] Template() => Vectors.Build(Fates.Length, j => Fates[j].Slot < 0 ? Fates[j].Lower : 0);

    /// <summary>
    /// The multipliers of the user's rows, from those of the standard rows. Whatever is left of each variable's stationarity equation
    /// belongs to the row that gave it its bound. A row binds a variable only once its other variables are fixed, hence the order.
    /// </summary>
    public double[] RecoverMultipliers(IEvaluator evaluator, double[] x, ReadOnlySpan<double> rowMultipliers, double objectiveWeight)
    {
        double[] y = new double[Problem.RowCount], sum = new double[x.Length];
        for (int i = 0; i < Rows.Length; i++)
        {
            y[Rows[i].Source] += Rows[i].Factor * rowMultipliers[i];
        }

        var jacobian = new RowMatrix(evaluator.JacobianPattern, new double[evaluator.JacobianPattern.Count]);
        if (!evaluator.Evaluate(x, out _, new double[y.Length]) || !evaluator.Jacobian(sum, jacobian.Values))
        {
            return y;
        }

        Vectors.Scale(objectiveWeight, sum, sum);
        jacobian.AddTransposed(y, sum);
        foreach (int j in (int[])[.. Vectors.Where(x.Length, j => Fates[j].Slot >= 0), .. FixedLastFirst])
        {
            var fate = Fates[j];
            bool isHeldSide = fate.Side.Row >= 0 && x[j] - fate.Lower < fate.Upper - x[j];
            var upperSource = isHeldSide ? fate.Side : fate.UpperSource;
            var source = sum[j] > 0 ? fate.LowerSource : upperSource;
            if (source.Row >= 0)
            {
                double multiplier = -sum[j] / source.Coefficient;
                y[source.Row] += multiplier;
                jacobian.AddRow(source.Row, multiplier, sum);
            }
        }

        return y;
    }
}
