using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// Evaluates a <see cref="StandardForm"/> with rows of unit gradient and an objective of unit size. The scales follow the functions,
/// so a model behaves the same whatever its objective or a constraint was multiplied by. It belongs to one thread.
/// </summary>
internal sealed class ScaledProblem : IEvaluator
{
    private readonly IEvaluator inner;
    private readonly double[] userX, userRows, userWeights, userGradient, userJacobian, userHessian;
    private readonly int[] jacobianSources, hessianSources;
    private readonly int n;

    public ScaledProblem(StandardForm form, IEvaluator inner)
    {
        (Form, this.inner, n) = (form, inner, form.VariableCount);
        (userX, userGradient) = (form.Template(), new double[form.Fates.Length]);
        (userRows, userWeights) = (new double[form.Problem.RowCount], new double[form.Problem.RowCount]);
        (userJacobian, userHessian) = (new double[inner.JacobianPattern.Count], new double[inner.HessianPattern!.Count]);
        (JacobianPattern, jacobianSources) =
            Select(inner.JacobianPattern, form.Rows.Length, i => (form.Rows[i].Source, form.Rows[i].Split));
        (HessianPattern, hessianSources) = Select(inner.HessianPattern, n, j => j < form.Kept.Length ? (form.Kept[j], -1) : (-1, j));
        (Scales, Lower, Upper) = (Vectors.Filled(form.SlotCount, 1), [.. form.Lower], [.. form.Upper]);
    }

    public StandardForm Form { get; }

    public SparsePattern JacobianPattern { get; }

    public SparsePattern HessianPattern { get; }

    public double ObjectiveScale { get; private set; } = 1;

    /// <summary>A factor on the objective's usual scale, which makes the solvers resolve slopes that much smaller.</summary>
    public double Emphasis { get; set; } = 1;

    /// <summary>Each slot's scale; a variable's is 1.</summary>
    public double[] Scales { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>The standard form's variables for a point of the user's.</summary>
    public double[] FromUser(double[] x)
    {
        int[] kept = Form.Kept;
        double Framed(int j) => Math.Clamp((x[kept[j]] - Form.Origin[j]) / Form.Units[j], Form.Lower[j], Form.Upper[j]);
        double[] reduced = Vectors.Build(n, j => j < kept.Length ? Framed(j) : 0);
        if (n > Form.Kept.Length && EvaluateUser(reduced, out _))
        {
            foreach (var row in Array.FindAll(Form.Rows, row => row.Split >= 0))
            {
                reduced[row.Split] = Math.Clamp(userRows[row.Source] / Form.Units[row.Split], 0, Form.Upper[row.Split]);
            }
        }

        return reduced;
    }

    public double[] ToUser(ReadOnlySpan<double> x)
    {
        double[] full = Form.Template();
        for (int j = 0; j < Form.Kept.Length; j++)
        {
            var fate = Form.Fates[Form.Kept[j]];
            double inside = x[j] >= Form.Upper[j]
                ? fate.Upper
                : Math.Clamp(Form.Origin[j] + (Form.Units[j] * x[j]), fate.Lower, fate.Upper);
            full[Form.Kept[j]] = x[j] <= Form.Lower[j] ? fate.Lower : inside;
        }

        // A slack with bounds may stand in the equation of an inlined side, and never the other way round.
        FillSlacks(full, j => Form.Fates[j].Slot >= 0);
        FillSlacks(full, j => Form.Fates[j].Slot < 0);
        return full;
    }

    /// <summary>Slot multipliers of the scaled problem as those of the unscaled one, or the other way round.</summary>
    public double[] Unscale(ReadOnlySpan<double> multipliers)
    {
        double[] result = new double[Scales.Length];
        for (int k = 0; k < result.Length; k++)
        {
            result[k] = multipliers[k] * Scales[k] / ObjectiveScale;
        }

        return result;
    }

    public void Scale(ReadOnlySpan<double> multipliers, Span<double> scaled)
    {
        for (int k = 0; k < scaled.Length; k++)
        {
            scaled[k] = multipliers[k] / Scales[k] * ObjectiveScale;
        }
    }

    /// <summary>The user's rows' multipliers at the user's point, from unscaled slot multipliers.</summary>
    public double[] UserMultipliers(double[] x, double[] multipliers, double objectiveWeight = 1) =>
        Form.RecoverMultipliers(inner, x, multipliers.AsSpan(n), objectiveWeight);

    /// <summary>
    /// The other way: unscaled slot multipliers at a point of the standard form, where the variables take what is left of stationarity. No
    /// pair may have been split.
    /// </summary>
    public double[] SlotMultipliers(double[] x, double[] userMultipliers)
    {
        double[] scaled = new double[Form.SlotCount];
        for (int i = 0; i < Form.Rows.Length; i++)
        {
            double multiplier = userMultipliers[Form.Rows[i].Source] / Form.Rows[i].Factor;
            scaled[n + i] = multiplier / Scales[n + i] * ObjectiveScale;
        }

        Evaluate(x, out _, new double[Form.Rows.Length]);
        Gradient(1, scaled.AsSpan(n), scaled.AsSpan(0, n));
        Vectors.Scale(-1, scaled.AsSpan(0, n), scaled.AsSpan(0, n));
        return Unscale(scaled);
    }

    /// <summary>Narrows the bounds of a variable that presolve has kept and that is no side of a pair, until <see cref="Widen"/>.</summary>
    public void Narrow(BoundChange choice)
    {
        if (Form.Fates[choice.Slot].Slot is >= 0 and int j)
        {
            (choice.IsUpper ? Upper : Lower)[j] = Math.Clamp((choice.Value - Form.Origin[j]) / Form.Units[j], Lower[j], Upper[j]);
        }
    }

    public void Widen()
    {
        Array.Copy(Form.Lower, Lower, n);
        Array.Copy(Form.Upper, Upper, n);
    }

    public void SetScales(double objectiveScale, ReadOnlySpan<double> rowScales)
    {
        ObjectiveScale = objectiveScale;
        rowScales.CopyTo(Scales.AsSpan(n));
        for (int k = n; k < Scales.Length; k++)
        {
            (Lower[k], Upper[k]) = (Form.Lower[k] * Scales[k], Form.Upper[k] * Scales[k]);
        }
    }

    public bool Evaluate(ReadOnlySpan<double> x, out double objective, Span<double> rows)
    {
        bool defined = EvaluateUser(x, out objective);
        objective *= ObjectiveScale;
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = Scales[n + i] * RowValue(Form.Rows[i], x);
        }

        return defined;
    }

    public bool Gradient(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> gradient)
    {
        inner.Gradient(ObjectiveScale * objectiveWeight, UserWeights(rowWeights), userGradient);
        Gather(1, gradient);
        for (int i = 0; n > Form.Kept.Length && i < rowWeights.Length; i++)
        {
            if (Form.Rows[i].Split >= 0)
            {
                gradient[Form.Rows[i].Split] += Scales[n + i] * Form.Units[Form.Rows[i].Split] * rowWeights[i];
            }
        }

        return Vectors.AllFinite(gradient);
    }

    public bool Jacobian(Span<double> objectiveGradient, Span<double> values)
    {
        bool defined = inner.Jacobian(userGradient, userJacobian);
        Gather(ObjectiveScale, objectiveGradient);
        var (starts, columns, units) = (JacobianPattern.RowStarts, JacobianPattern.Columns, Form.Units);
        for (int i = 0; i < Form.Rows.Length; i++)
        {
            double scale = Scales[n + i], factor = scale * Form.Rows[i].Factor;
            for (int e = starts[i]; e < starts[i + 1]; e++)
            {
                values[e] = jacobianSources[e] < 0
                    ? scale * units[columns[e]]
                    : factor * units[columns[e]] * userJacobian[jacobianSources[e]];
            }
        }

        return defined || (Vectors.AllFinite(objectiveGradient) && Vectors.AllFinite(values));
    }

    public bool Hessian(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> values)
    {
        bool defined = inner.Hessian(ObjectiveScale * objectiveWeight, UserWeights(rowWeights), userHessian);
        var (starts, columns, units) = (HessianPattern.RowStarts, HessianPattern.Columns, Form.Units);
        for (int i = 0; i < n; i++)
        {
            for (int e = starts[i]; e < starts[i + 1]; e++)
            {
                values[e] = hessianSources[e] < 0 ? 0 : units[i] * units[columns[e]] * userHessian[hessianSources[e]];
            }
        }

        return defined || Vectors.AllFinite(values);
    }

    /// <summary>Gives the chosen slacks, which are still 0, the values that their equations ask for.</summary>
    private void FillSlacks(double[] full, Func<int, bool> isChosen)
    {
        var chosen = Array.FindAll(Form.Slacks, slack => isChosen(slack.Variable));
        bool defined = chosen.Length > 0 && (inner.Evaluate(full, out _, userRows) || Vectors.AllFinite(userRows));
        foreach (var (j, row) in chosen)
        {
            double value = defined ? RowValue(row, []) : 0;
            full[j] = Form.Fates[j].Slot < 0 ? value : Math.Clamp(value, Form.Fates[j].Lower, Form.Fates[j].Upper);
        }
    }

    private double RowValue(in DerivedRow row, ReadOnlySpan<double> x) =>
        (row.Factor * userRows[row.Source]) + row.Constant + (row.Split < 0 ? 0 : Form.Units[row.Split] * x[row.Split]);

    private bool EvaluateUser(ReadOnlySpan<double> x, out double objective)
    {
        int[] kept = Form.Kept;
        for (int j = 0; j < kept.Length; j++)
        {
            userX[kept[j]] = Form.Origin[j] + (Form.Units[j] * x[j]);
        }

        return inner.Evaluate(userX, out objective, userRows);
    }

    private void Gather(double scale, Span<double> gradient)
    {
        for (int j = 0; j < n; j++)
        {
            gradient[j] = j < Form.Kept.Length ? scale * Form.Units[j] * userGradient[Form.Kept[j]] : 0;
        }
    }

    private double[] UserWeights(ReadOnlySpan<double> rowWeights)
    {
        Array.Clear(userWeights);
        for (int i = 0; i < rowWeights.Length; i++)
        {
            userWeights[Form.Rows[i].Source] += Scales[n + i] * Form.Rows[i].Factor * rowWeights[i];
        }

        return userWeights;
    }

    /// <summary>
    /// The kept columns of some rows, each with perhaps an added column, and the user's entry behind each entry (-1 for an added one).
    /// </summary>
    private (SparsePattern, int[]) Select(SparsePattern pattern, int rowCount, Func<int, (int Row, int Added)> rowAt)
    {
        int[] columnOf = Vectors.Build(userX.Length, j => Form.Fates[j].Slot < n ? Form.Fates[j].Slot : -1);
        int[] starts = new int[rowCount + 1];
        for (int i = 0; i < rowCount; i++)
        {
            var (row, added) = rowAt(i);
            int count = added >= 0 ? 1 : 0;
            foreach (int column in row < 0 ? [] : pattern.Row(row))
            {
                count += columnOf[column] >= 0 ? 1 : 0;
            }

            starts[i + 1] = starts[i] + count;
        }

        int[] columns = new int[starts[^1]], sources = new int[starts[^1]];
        for (int i = 0, next = 0; i < rowCount; i++)
        {
            var (row, added) = rowAt(i);
            for (int e = row < 0 ? 0 : pattern.RowStarts[row]; row >= 0 && e < pattern.RowStarts[row + 1]; e++)
            {
                if (columnOf[pattern.Columns[e]] is >= 0 and int column)
                {
                    (columns[next], sources[next++]) = (column, e);
                }
            }

            if (added >= 0)
            {
                (columns[next], sources[next++]) = (added, -1);
            }
        }

        return (new SparsePattern(n, starts, columns), sources);
    }
}
