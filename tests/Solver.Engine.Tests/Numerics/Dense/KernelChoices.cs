using Perp.Solver.Engine.Numerics.Dense;

namespace Perp.Solver.Engine.Tests.Numerics.Dense;

/// <summary>The kernels by vector width. The runtime emulates a width that the machine lacks, so all of them run everywhere.</summary>
internal static class KernelChoices
{
    public static readonly int[] Widths = [0, 128, 256, 512];

    public static PanelKernels Of(int bits) => bits switch
    {
        512 => SimdKernels<EightDoublesIn512>.Instance,
        256 => SimdKernels<EightDoublesIn256>.Instance,
        128 => SimdKernels<EightDoublesIn128>.Instance,
        _ => PlainKernels.Instance,
    };

    public static double[] Uniform(this Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];
}
