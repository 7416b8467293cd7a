using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Solver.Engine.Judging;

/// <summary>
/// Each constraint qualification says that Σ yₖ aₖ = 0 over the active gradients has only the solution y = 0 in some cone:
/// any signs for MPCC-LICQ, weak stationarity's for MPCC-MFCQ, and C-stationarity's for BCCQ.
/// A bound that only repeats a pair's own limit, as x ≥ 0 does beside 0 ≤ x ⊥ h, is one constraint with it and not a second one.
/// </summary>
internal sealed class QualificationCheck(ActiveSet active, int pairCount, Resources resources)
{
    /// <summary>Unit gradients closer than the first to dependence are dependent, and further than the second are not.</summary>
    private const double Dependent = 1e-8, Independent = 1e-6;

    private const double MostDenseWork = 5e7, MostFitWork = 2e9;

    private readonly ConeFit cone = new(active, Vectors.Filled(active.VariableCount, 1), resources);
    private readonly int n = active.VariableCount;

    public ConstraintQualifications Decide()
    {
        var signs = WithoutRepeatedBounds();
        bool? licq = AreIndependent(signs, sign => sign != Sign.Zero);
        bool? mfcq = licq == true ? true : ArePositivelyIndependent(signs);
        bool? bccq = mfcq == true ? true : HoldsOnEveryClarkePiece(signs, 0);
        mfcq = bccq == false ? false : mfcq;
        return new ConstraintQualifications { MpccLicq = mfcq == false ? false : licq, MpccMfcq = mfcq, Bccq = bccq };
    }

    private Sign[] WithoutRepeatedBounds()
    {
        Sign[] signs = [.. active.Signs];
        for (int row = 0; row < 2 * pairCount; row++)
        {
            if (signs[n + row] != Sign.Zero && active.Jacobian.Pattern.Row(row) is [int j] && signs[j] != Sign.Free
                && active.RepeatsLimit(row, signs[j]))
            {
                signs[j] = Sign.Zero;
            }
        }

        return signs;
    }

    /// <summary>The least singular value of the chosen unit gradients. A variable's own gradient is taken out with its column.</summary>
    private bool? AreIndependent(Sign[] signs, Func<Sign, bool> chosen)
    {
        int[] rows = Vectors.Where(signs.Length - n, row => chosen(signs[n + row]));
        int[] columns = Vectors.Where(n, j => !chosen(signs[j]));
        if (rows.Length == 0 || rows.Length > columns.Length)
        {
            return rows.Length == 0;
        }

        if ((double)rows.Length * rows.Length * columns.Length > MostDenseWork)
        {
            return HaveDefiniteGramMatrix(signs, chosen, rows);
        }

        var matrix = Matrix<double>.Build.Dense(columns.Length, rows.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            double[] gradient = UnitGradient(n + rows[k], 1);
            matrix.SetColumn(k, [.. columns.Select(j => gradient[j])]);
        }

        resources.Stop.ThrowIfStopped();
        return Verdict(matrix.Svd(computeVectors: false).S.Minimum());
    }

    /// <summary>A Gram matrix that stays positive definite after a shift proves independence. Its failure proves nothing.</summary>
    private bool? HaveDefiniteGramMatrix(Sign[] signs, Func<Sign, bool> chosen, int[] rows)
    {
        var entries = new Coordinates();
        for (int j = 0; j < n; j++)
        {
            entries.Add(j, j, 1);
        }

        for (int k = 0; k < rows.Length; k++)
        {
            var columns = active.Jacobian.Pattern.Row(rows[k]);
            var values = active.Jacobian.RowValues(rows[k]);
            double norm = Math.Max(Vectors.Norm(values), double.Epsilon);
            for (int e = 0; e < columns.Length; e++)
            {
                entries.Add(n + k, columns[e], chosen(signs[columns[e]]) ? 0 : values[e] / norm);
            }

            entries.Add(n + k, n + k, 1e-7);
        }

        var matrix = entries.ToMatrix(n + rows.Length, n + rows.Length);
        var system = new QuasiDefiniteSystem(matrix.Pattern, n, resources);
        matrix.Values.CopyTo(system.Matrix.Values, 0);
        return system.Factor() ? true : null;
    }

    /// <summary>The gradients of free sign are independent, and no signed gradient is cancelled by the cone of all of them.</summary>
    private bool? ArePositivelyIndependent(Sign[] signs)
    {
        bool? verdict = AreIndependent(signs, sign => sign == Sign.Free);
        for (int slot = 0; slot < signs.Length && verdict != false; slot++)
        {
            if (signs[slot] is Sign.Negative or Sign.Positive)
            {
                if (resources.Work > MostFitWork)
                {
                    return null;
                }

                verdict &= cone.Distance(UnitGradient(slot, signs[slot] == Sign.Positive ? 1 : -1), signs) is { } distance
                    ? Verdict(distance)
                    : null;
            }
        }

        return verdict;
    }

    /// <summary>
    /// Clarke's cone at a biactive pair is the union of the two quadrants where the multipliers agree in sign.
    /// A side that is constant need not have a zero multiplier.
    /// </summary>
    private bool? HoldsOnEveryClarkePiece(Sign[] signs, int depth)
    {
        Sign[] varying = [.. signs.Select(
            (sign, slot) => slot >= n && slot < n + (2 * pairCount) && active.Jacobian.Pattern.Row(slot - n).IsEmpty ? Sign.Zero : sign)];
        bool? holds = ArePositivelyIndependent(varying);
        if (holds == true || depth == active.Biactive.Length)
        {
            return holds;
        }

        var pair = active.Biactive[depth];
        bool? verdict = true;
        foreach (var sign in (ReadOnlySpan<Sign>)[Sign.Negative, Sign.Positive])
        {
            resources.Spend(1e5);
            varying[pair.G] = varying[pair.H] = sign;
            verdict &= verdict == false || resources.Work > MostFitWork || depth > 200 ? null : HoldsOnEveryClarkePiece(varying, depth + 1);
        }

        return verdict;
    }

    private double[] UnitGradient(int slot, double sign)
    {
        double[] gradient = new double[n];
        if (slot < n)
        {
            gradient[slot] = sign;
        }
        else if (Vectors.Norm(active.Jacobian.RowValues(slot - n)) is > ConeFit.LeastNorm and var norm)
        {
            active.Jacobian.AddRow(slot - n, sign / norm, gradient);
        }

        return gradient;
    }

    private static bool? Verdict(double distance) => distance <= Dependent ? false : distance >= Independent ? true : null;
}
