namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>A value, and how large the figures are that it was made of.</summary>
/// <param name="Value">It keeps its sign where the plain value underflows.</param>
/// <param name="Terms">
/// Its largest term once products are multiplied out. A function counts with its value, or with its slope times its argument's terms.
/// So changing one figure of the formula by some share moves the value by up to that share of this.
/// </param>
/// <param name="Moving">The same for the terms that move with the variables, before any of them cancel.</param>
internal readonly record struct Magnitude(double Value, double Terms, double Moving)
{
    public static Magnitude OfConstant(double value) => new(value, Math.Abs(value), 0);

    public static Magnitude OfVariable(double value) => new(value, Math.Abs(value), Math.Abs(value));

    public Magnitude Plus(double weight, Magnitude other) => new(
        Value + (weight * other.Value), Math.Max(Terms, Math.Abs(weight) * other.Terms), Math.Max(Moving, Math.Abs(weight) * other.Moving));

    public Magnitude Plus(ReadOnlySpan<double> weights, ReadOnlySpan<int> slots, Magnitude[] all)
    {
        var sum = this;
        for (int e = 0; e < slots.Length; e++)
        {
            sum = sum.Plus(weights[e], all[slots[e]]);
        }

        return sum;
    }
}

/// <summary>Carries magnitudes through a tape, as a running error analysis does.</summary>
internal static class Magnitudes
{
    /// <summary>What stands for a value that underflows. Products of it stay far below <see cref="Underflown"/>.</summary>
    private const double Least = 1e-300;

    /// <summary>Terms that are smaller than this, but not 0, have lost their digits.</summary>
    public const double Underflown = 1e-250;

    /// <summary>Those of every slot at x.</summary>
    public static Magnitude[] Of(Tape tape, ReadOnlySpan<double> x)
    {
        var all = new Magnitude[tape.SlotCount];
        for (int j = 0; j < x.Length; j++)
        {
            all[j] = Magnitude.OfVariable(x[j]);
        }

        for (int k = 0, slot = x.Length; slot < all.Length; k++, slot++)
        {
            var (op, constant) = tape.Instructions[k];
            var arguments = tape.Arguments(k);
            all[slot] = op switch
            {
                Op.Add => Magnitude.OfConstant(constant).Plus(tape.EdgeWeights.AsSpan(tape.EdgeStarts[k]), arguments, all),
                Op.If => double.IsNaN(all[arguments[0]].Value) ? all[arguments[0]] : all[arguments[all[arguments[0]].Value != 0 ? 1 : 2]],
                _ => Apply(op, all[arguments[0]], arguments.Length > 1 ? all[arguments[1]] : Magnitude.OfConstant(constant)),
            };
        }

        return all;
    }

    private static Magnitude Apply(Op op, Magnitude a, Magnitude b)
    {
        double value = Operations.Value(op, a.Value, b.Value);
        bool cannotBeZero = op == Op.Exp || (a.Value != 0 && (op is Op.Divide or Op.Power || (op == Op.Multiply && b.Value != 0)));
        if (cannotBeZero && Math.Abs(value) < Least)
        {
            return new(Math.CopySign(Least, value), Least, Least);
        }

        // A slope that does not exist, as of a root at 0, adds nothing.
        var slopes = Operations.Differentiate(op, a.Value, b.Value, value);
        static double Times(double slope, double size) => double.IsFinite(slope) ? Math.Min(Math.Abs(slope * size), double.MaxValue) : 0;
        double terms = op == Op.Multiply ? a.Terms * b.Terms
            : op == Op.Power && b.Value > 0 && a.Value == 0 ? Math.Pow(a.Terms, b.Value)
            : Math.Max(Times(slopes.A, a.Terms), Times(slopes.B, op == Op.Power ? b.Moving : b.Terms));
        return new(value, Math.Max(Math.Abs(value), terms), Math.Max(Times(slopes.A, a.Moving), Times(slopes.B, b.Moving)));
    }
}
