namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>The first and second partial derivatives of an operation φ(a, b).</summary>
internal readonly record struct Partials(double A, double B = 0, double AA = 0, double AB = 0, double BB = 0);

/// <summary>The value and the derivatives of each operation. Outside its domain they are NaN or infinite.</summary>
internal static class Operations
{
    private const double Ln10 = 2.302585092994046;

    public static double Value(Op op, double a, double b) => op switch
    {
        Op.Add => a + b,
        Op.Subtract => a - b,
        Op.Multiply => a * b,
        Op.Divide => b == 0 ? double.NaN : a / b,
        Op.Power => Power(a, b),
        Op.Negate => -a,
        Op.Sqrt => Math.Sqrt(a),
        Op.Exp => Math.Exp(a),
        Op.Log => a == 0 ? double.NaN : Math.Log(a),
        Op.Log10 => a == 0 ? double.NaN : Math.Log10(a),
        Op.Sin => Math.Sin(a),
        Op.Cos => Math.Cos(a),
        Op.Tan => Math.Tan(a),
        Op.Asin => Math.Asin(a),
        Op.Acos => Math.Acos(a),
        Op.Atan => Math.Atan(a),
        Op.Sinh => Math.Sinh(a),
        Op.Cosh => Math.Cosh(a),
        Op.Tanh => Math.Tanh(a),
        Op.Asinh => Math.Asinh(a),
        Op.Acosh => Math.Acosh(a),
        Op.Atanh => Math.Abs(a) == 1 ? double.NaN : Math.Atanh(a),
        Op.Abs => Math.Abs(a),
        Op.Atan2 => Math.Atan2(a, b),
        Op.Min => Math.Min(a, b),
        Op.Max => Math.Max(a, b),
        _ when double.IsNaN(a) => double.NaN,
        Op.Not => a == 0 ? 1 : 0,
        Op.And when a == 0 => 0,
        Op.Or when a != 0 => 1,
        _ when double.IsNaN(b) => double.NaN,
        Op.And or Op.Or => b != 0 ? 1 : 0,
        Op.Less => a < b ? 1 : 0,
        Op.LessOrEqual => a <= b ? 1 : 0,
        Op.Equal => a == b ? 1 : 0,
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    public static double Choose(double test, double then, double otherwise) =>
        double.IsNaN(test) ? double.NaN : test != 0 ? then : otherwise;

    /// <summary>The partials at (a, b), where the value is v. On a kink they are one side's.</summary>
    public static Partials Differentiate(Op op, double a, double b, double v)
    {
        switch (op)
        {
            case Op.Multiply:
                return new(b, a, AB: 1);
            case Op.Divide:
                double inverse = 1 / b;
                return new(inverse, -v * inverse, AB: -inverse * inverse, BB: 2 * v * inverse * inverse);
            case Op.Power:
                var byBase = DifferentiateByBase(a, b);
                double log = a == 0 && b > 0 ? 0 : Math.Log(a);
                return byBase with { B = v * log, AB = Power(a, b - 1) * (1 + (b * log)), BB = v * log * log };
            case Op.Atan2:
                double s = 1 / ((a * a) + (b * b));
                return new(b * s, -a * s, -2 * a * b * s * s, ((a * a) - (b * b)) * s * s, 2 * a * b * s * s);
            case Op.Min:
                return a <= b ? new(1, 0) : new(0, 1);
            case Op.Max:
                return a >= b ? new(1, 0) : new(0, 1);
            default:
                var (first, second) = DifferentiateUnary(op, a, v);
                return new(first, AA: second);
        }
    }

    /// <summary>The partials of aᵇ for a constant b, which unlike the general power exist for a negative a.</summary>
    public static Partials DifferentiateByBase(double a, double b)
    {
        if (b == 2)
        {
            return new(2 * a, AA: 2);
        }

        if (a == 0)
        {
            return new(b == 0 ? 0 : b * Power(a, b - 1), AA: b is 0 or 1 ? 0 : b * (b - 1) * Power(a, b - 2));
        }

        double first = b * Power(a, b - 1);
        return new(first, AA: (b - 1) * first / a);
    }

    private static (double First, double Second) DifferentiateUnary(Op op, double a, double v) => op switch
    {
        Op.Sqrt => (0.5 / v, -0.25 / (v * a)),
        Op.Exp => (v, v),
        Op.Log => (1 / a, -1 / (a * a)),
        Op.Log10 => (1 / (a * Ln10), -1 / (a * a * Ln10)),
        Op.Sin => (Math.Cos(a), -v),
        Op.Cos => (-Math.Sin(a), -v),
        Op.Tan => (1 + (v * v), 2 * v * (1 + (v * v))),
        Op.Asin => InverseRoot(1 - (a * a), -a, 1),
        Op.Acos => InverseRoot(1 - (a * a), -a, -1),
        Op.Atan => (1 / (1 + (a * a)), -2 * a / Power(1 + (a * a), 2)),
        Op.Sinh => (Math.Cosh(a), v),
        Op.Cosh => (Math.Sinh(a), v),
        Op.Tanh => (1 - (v * v), -2 * v * (1 - (v * v))),
        Op.Asinh => InverseRoot((a * a) + 1, a, 1),
        Op.Acosh => InverseRoot((a * a) - 1, a, 1),
        Op.Atanh => (1 / (1 - (a * a)), 2 * a / Power(1 - (a * a), 2)),
        Op.Abs => (a < 0 ? -1 : 1, 0),
        _ => (0, 0),
    };

    /// <summary>sign/√u and its derivative, given u and u'/2.</summary>
    private static (double, double) InverseRoot(double u, double halfSlope, double sign)
    {
        double first = sign / Math.Sqrt(u);
        return (first, -first * halfSlope / u);
    }

    private static double Power(double a, double b) => b switch
    {
        2 => a * a,
        1 => a,
        3 => a * a * a,
        4 => a * a * (a * a),
        < 0 when a == 0 => double.NaN,
        -1 => 1 / a,
        _ => double.IsNaN(a) || double.IsNaN(b) ? double.NaN : Math.Pow(a, b),
    };
}
