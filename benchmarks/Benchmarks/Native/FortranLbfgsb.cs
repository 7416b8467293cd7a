using System.Runtime.InteropServices;
using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Benchmarks.Native;

/// <summary>Debian's liblbfgsb: L-BFGS-B 3.0 by Zhu, Byrd, Lu, Nocedal and Morales.</summary>
internal static partial class FortranLbfgsb
{
    private const int TextLength = 60;

    /// <summary>Runs until the projected gradient is within the tolerance or the line search fails, and returns the last value.</summary>
    public static double Minimize(ISmoothFunction function, double[] x, Limits bounds, int memory, double tolerance)
    {
        OpenBlas.Configure();
        int n = x.Length;
        int[] kinds =
            [.. bounds.Lower.Zip(bounds.Upper, (l, u) => double.IsFinite(l) ? (double.IsFinite(u) ? 2 : 1) : (double.IsFinite(u) ? 3 : 0))];
        double[] gradient = new double[n], work = new double[(((2 * memory) + 5) * n) + (11 * memory * memory) + (8 * memory)],
            reals = new double[29];
        int[] indices = new int[3 * n], flags = new int[4], integers = new int[44];
        byte[] task = [.. "START".PadRight(TextLength).Select(letter => (byte)letter)], text = new byte[TextLength];
        double value = 0;
        do
        {
            if (task.AsSpan().StartsWith("FG"u8))
            {
                function.Evaluate(x, out value, gradient);
            }

            Step(n, memory, x, bounds.Lower, bounds.Upper, kinds, ref value, gradient, 0, tolerance, work, indices, task, -1,
                text, flags, integers, reals, TextLength, TextLength);
        }
        while (task.AsSpan().StartsWith("FG"u8) || task.AsSpan().StartsWith("NEW_X"u8));

        return value;
    }

    [LibraryImport("liblbfgsb.so.0", EntryPoint = "setulb_")]
    private static partial void Step(
        in int n, in int memory, Span<double> x, Span<double> lower, Span<double> upper, Span<int> kinds,
        ref double value, Span<double> gradient,
        in double valueTolerance, in double gradientTolerance, Span<double> work, Span<int> indices, Span<byte> task, in int verbosity,
        Span<byte> text, Span<int> flags, Span<int> integers, Span<double> reals, nint taskLength, nint textLength);
}
