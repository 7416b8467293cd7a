using Perp.Solver.Engine.Problems.Sets;
using Range = (double Low, double High);

namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>
/// Interval arithmetic on a tape, for the operations that objectives owe a floor to. Rounding is not directed, so it is no proof.
/// </summary>
internal static class TapeRanges
{
    private static readonly Range Anything = (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>A value that the tape's part of the objective does not fall below within the bounds; perhaps -∞.</summary>
    public static double ObjectiveFloor(Tape tape, Limits variables)
    {
        var ranges = new Range[tape.SlotCount];
        for (int slot = 0; slot < ranges.Length; slot++)
        {
            var range = slot < tape.VariableCount
                ? (variables.Lower[slot], variables.Upper[slot])
                : Of(tape, slot - tape.VariableCount, ranges);
            ranges[slot] = range.Item1 <= range.Item2 ? range : Anything;
        }

        return Sum(0, tape.Outputs.Pattern.Row(tape.ObjectiveOutput), tape.Outputs.RowValues(tape.ObjectiveOutput), ranges).Low;
    }

    private static Range Of(Tape tape, int instruction, Range[] ranges)
    {
        var (op, constant) = tape.Instructions[instruction];
        var arguments = tape.Arguments(instruction);
        if (op == Op.Add)
        {
            return Sum(constant, arguments, tape.EdgeWeights.AsSpan(tape.EdgeStarts[instruction], arguments.Length), ranges);
        }

        Range a = ranges[arguments[0]], b = ranges[arguments[^1]];
        Range size = (Math.Max(0, Math.Max(a.Low, -a.High)), Math.Max(-a.Low, a.High));
        return op switch
        {
            Op.Power when arguments.Length == 1 && constant > 0 && (double.IsEvenInteger(constant) || !double.IsInteger(constant)) =>
                (Math.Pow(size.Low, constant), Math.Pow(size.High, constant)),
            Op.Multiply when arguments[0] == arguments[1] => Product(size, size),
            Op.Multiply => Product(a, b),
            Op.Abs => size,
            Op.Sqrt => (Math.Sqrt(size.Low), Math.Sqrt(size.High)),
            Op.Exp => (Math.Exp(a.Low), Math.Exp(a.High)),
            Op.Sin or Op.Cos => (-1, 1),
            Op.Min => (Math.Min(a.Low, b.Low), Math.Min(a.High, b.High)),
            Op.Max => (Math.Max(a.Low, b.Low), Math.Max(a.High, b.High)),
            _ => Anything,
        };
    }

    private static Range Sum(double constant, ReadOnlySpan<int> slots, ReadOnlySpan<double> weights, Range[] ranges)
    {
        Range sum = (constant, constant);
        for (int k = 0; k < slots.Length; k++)
        {
            var (low, high) = Product((weights[k], weights[k]), ranges[slots[k]]);
            sum = (sum.Low + low, sum.High + high);
        }

        return sum;
    }

    private static Range Product(Range a, Range b)
    {
        // An infinite end is never attained, so 0 times it is 0.
        static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
        double first = Times(a.Low, b.Low), second = Times(a.Low, b.High), third = Times(a.High, b.Low), fourth = Times(a.High, b.High);
        return (Math.Min(Math.Min(first, second), Math.Min(third, fourth)), Math.Max(Math.Max(first, second), Math.Max(third, fourth)));
    }
}
