using System.Diagnostics;

namespace Perp.Benchmarks;

internal static class Timing
{
    public static double SecondsSince(long timestamp) => (Stopwatch.GetTimestamp() - timestamp) / (double)Stopwatch.Frequency;

    /// <summary>A timeout for a wait. One that is too long to count is none.</summary>
    public static int Milliseconds(double seconds) => 1000 * seconds < int.MaxValue ? (int)Math.Max(0, 1000 * seconds) : Timeout.Infinite;

    public static double Seconds(Action action)
    {
        long started = Stopwatch.GetTimestamp();
        action();
        return SecondsSince(started);
    }

    /// <summary>
    /// The least time of each of several measurements. They take turns, so that a busy spell on the machine hits them all.
    /// </summary>
    public static double[] Fastest(int rounds, params Func<double>[] measurements)
    {
        double[] fastest = [.. measurements.Select(_ => double.PositiveInfinity)];
        for (int round = 0; round < rounds; round++)
        {
            for (int k = 0; k < measurements.Length; k++)
            {
                fastest[k] = Math.Min(fastest[k], measurements[k]());
            }
        }

        return fastest;
    }
}
