using Perp.Solver.Engine.LinearAlgebra.Dense;

namespace Perp.Solver.Engine.Tests.LinearAlgebra.Dense;

/// <summary>The kernels by vector width. The runtime emulates a width that the machine lacks, so all of them run everywhere.</summary>
internal static class KernelChoices
{
    public static readonly int[] Widths = [0, 128, 256, 512];

    public static PanelKernels Of(int bits) => bits switch
    {
        512 => SimdKernels<Octet512>.Instance,
        256 => SimdKernels<Octet256>.Instance,
        128 => SimdKernels<Octet128>.Instance,
        _ => PlainKernels.Instance,
    };

    public static double[] Uniform(this Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];
}
