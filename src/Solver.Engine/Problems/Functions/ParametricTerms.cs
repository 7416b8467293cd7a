using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>
/// Functions that were compiled once in (x, p), and give their matrices and tape in x for any p. A term such as p × x is on the tape of
/// the whole, but it is a polynomial in x, whose coefficients are its derivatives at x = 0. So one evaluation fills the matrices, their
/// patterns never change, and a problem that is a QPCC for every p has no tape left.
/// </summary>
internal sealed class ParametricTerms
{
    private readonly int n;
    private readonly CompiledFunctions matrices, polynomials, finished;
    private readonly ParametricTape? polynomialTape, otherTape;

    public ParametricTerms(CompiledFunctions whole, int variableCount)
    {
        n = variableCount;
        matrices = new(whole.Constant, whole.Linear, whole.Quadratic, whole.Rows, whole.Offsets);
        var (quadratic, rows) = (InX(whole.Quadratic, n, keepsZeros: true), InX(whole.Rows, whole.Rows.RowCount, keepsZeros: true));
        int[] degrees = whole.Tape is null ? [] : ParametricTape.Degrees(whole.Tape, n);
        int objectiveDegree = 2;
        bool IsPolynomial(int output, int slot) => degrees[slot] <= (output == rows.RowCount ? objectiveDegree : 1);
        ParametricTape? Cut(bool polynomial) =>
            whole.Tape is null ? null : ParametricTape.Cut(whole.Tape, n, (output, slot) => IsPolynomial(output, slot) == polynomial);

        // Squares that are too large to multiply out stay on the tape.
        IEvaluator evaluator;
        while (true)
        {
            polynomialTape = Cut(polynomial: true);
            polynomials = new(0, new double[n], quadratic, rows, whole.Offsets, polynomialTape?.Tape);
            evaluator = polynomials.CreateEvaluator();
            if (evaluator.HessianPattern is not null || objectiveDegree == 1)
            {
                break;
            }

            objectiveDegree = 1;
        }

        otherTape = Cut(polynomial: false);
        finished = new(0, new double[n], Blank(evaluator.HessianPattern!), Blank(evaluator.JacobianPattern), [], otherTape?.Tape);
    }

    public CompiledFunctions At(double[] values)
    {
        double[] slopes = new double[n + values.Length], offsets = new double[matrices.Offsets.Length], noRows = new double[offsets.Length];
        var ofMatrices = matrices.CreateEvaluator();
        ofMatrices.Evaluate([.. new double[n], .. values], out double constant, offsets);
        ofMatrices.Gradient(1, noRows, slopes);

        var evaluator = polynomials
            .With(constant, slopes[..n], polynomials.Quadratic, polynomials.Rows, [.. offsets], polynomialTape?.At(values))
            .CreateEvaluator();
        var (linear, quadratic, rows) = (new double[n], Blank(finished.Quadratic.Pattern), Blank(finished.Rows.Pattern));
        evaluator.Evaluate(new double[n], out constant, offsets);
        evaluator.Jacobian(linear, rows.Values);
        evaluator.Hessian(1, noRows, quadratic.Values);

        // Presolve takes an entry of a linear row for a variable that the row holds, so a coefficient of 0 must go.
        return rows.Values.Contains(0)
            ? new(constant, linear, quadratic, InX(rows, rows.RowCount, keepsZeros: false), offsets, otherTape?.At(values))
            : finished.With(constant, linear, quadratic, rows, offsets, otherTape?.At(values));
    }

    private static RowMatrix Blank(SparsePattern pattern) => new(pattern, new double[pattern.Count]);

    /// <summary>The first rows of a matrix, with only the variables' columns.</summary>
    private RowMatrix InX(RowMatrix matrix, int rowCount, bool keepsZeros)
    {
        var entries = new Coordinates();
        for (int i = 0; i < rowCount; i++)
        {
            for (int e = matrix.Pattern.RowStarts[i]; e < matrix.Pattern.RowStarts[i + 1]; e++)
            {
                if (matrix.Pattern.Columns[e] is var j && j < n && (keepsZeros || matrix.Values[e] != 0))
                {
                    entries.Add(i, j, matrix.Values[e]);
                }
            }
        }

        return entries.ToMatrix(rowCount, n);
    }
}
