using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>
/// f = ½ xᵀQx + linearᵀx + constant + tape, and rows = A x + offsets + tape. Without a tape this is a QPCC, however it was written.
/// Q is held as its lower triangle with every diagonal entry (see <see cref="RowMatrix.SymmetricPart"/>).
/// </summary>
internal sealed class CompiledFunctions(
    double constant, double[] linear, RowMatrix quadratic, RowMatrix rows, double[] offsets, Tape? tape = null, TableBudget? budget = null)
    : IProblemFunctions
{
    private Lazy<DerivativeLayout>? layout = tape is null
        ? null
        : new(() => new DerivativeLayout(tape!, rows.Pattern, quadratic.Pattern, budget ?? TableBudget.Unlimited));
    private bool[]? occurs;

    public double Constant => constant;

    public double[] Linear => linear;

    public RowMatrix Quadratic => quadratic;

    public RowMatrix Rows => rows;

    public double[] Offsets => offsets;

    public Tape? Tape => tape;

    public CompiledFunctions Terms => this;

    public bool IsQuadratic => tape is null;

    public bool HasConstantObjective { get; } =
        linear.All(slope => slope == 0) && quadratic.Values.All(entry => entry == 0)
            && tape?.Outputs.Pattern.Row(tape.ObjectiveOutput).IsEmpty != false;

    /// <inheritdoc cref="DerivativeLayout.HessianBytes"/>
    public double HessianBytes => layout?.Value.HessianBytes ?? 0;

    public bool IsLinearRow(int row) => tape is null || tape.Outputs.Pattern.Row(row).IsEmpty;

    public IEvaluator CreateEvaluator() =>
        new CompiledEvaluator(this, layout?.Value, tape is null ? null : new TapeEvaluator(tape, layout!.Value));

    public void EvaluateAsWritten(ReadOnlySpan<double> x, out double objective, Span<double> rowValues, Span<double> largestTerms)
    {
        CreateEvaluator().Evaluate(x, out objective, rowValues);
        for (int i = 0; i < offsets.Length; i++)
        {
            double sum = offsets[i], largest = Math.Abs(sum);
            for (int k = rows.Pattern.RowStarts[i]; k < rows.Pattern.RowStarts[i + 1]; k++)
            {
                double term = rows.Values[k] * x[rows.Pattern.Columns[k]];
                (sum, largest) = (sum + term, Math.Max(largest, Math.Abs(term)));
            }

            // Vector lanes add in another order, and round differently on each machine.
            (rowValues[i], largestTerms[i]) = (IsLinearRow(i) ? sum : rowValues[i], largest);
        }
    }

    public Magnitude[] MagnitudesOfRows(double[] x)
    {
        var slots = tape is null ? Array.ConvertAll(x, Magnitude.OfVariable) : Magnitudes.Of(tape, x);
        return Vectors.Build(offsets.Length, i =>
        {
            var linearPart = Magnitude.OfConstant(offsets[i]).Plus(rows.RowValues(i), rows.Pattern.Row(i), slots);
            return tape is null ? linearPart : linearPart.Plus(tape.Outputs.RowValues(i), tape.Outputs.Pattern.Row(i), slots);
        });
    }

    /// <summary>Other figures in the same patterns and on the same tape, whose derivatives need not be laid out again.</summary>
    public CompiledFunctions With(double level, double[] slopes, RowMatrix curvature, RowMatrix matrix, double[] shifts, Tape? code) =>
        new(level, slopes, curvature, matrix, shifts, code) { layout = layout };

    public bool IsInObjectiveOrNonlinear(int variable) => (occurs ??= FindOccurrences())[variable];

    private bool[] FindOccurrences()
    {
        bool[] found = Array.ConvertAll(linear, slope => slope != 0);
        for (int i = 0; i < found.Length; i++)
        {
            for (int k = quadratic.Pattern.RowStarts[i]; k < quadratic.Pattern.RowStarts[i + 1]; k++)
            {
                if (quadratic.Values[k] != 0)
                {
                    found[i] = found[quadratic.Pattern.Columns[k]] = true;
                }
            }
        }

        foreach (int slot in Array.FindAll(tape?.EdgeSlots ?? [], slot => slot < found.Length))
        {
            found[slot] = true;
        }

        return found;
    }
}
