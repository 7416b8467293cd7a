using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Perp.Benchmarks.Native;

/// <summary>Debian's OpenBLAS, on one thread. Matrices are column-major.</summary>
internal static unsafe partial class OpenBlas
{
    private const string Library = "libopenblas.so.0";

    public static string Description => Marshal.PtrToStringUTF8(Configuration()) ?? "OpenBLAS";

    /// <summary>
    /// To be called before anything loads the library, which reads its settings once. On a processor newer than itself it falls back
    /// to slow kernels, so it is told the widest that run here. What the user has set stays.
    /// </summary>
    public static void Configure()
    {
        if (!OperatingSystem.IsLinux())
        {
            return;
        }

        _ = SetVariable("OPENBLAS_NUM_THREADS", "1", overwrite: 0);
        if (Avx2.IsSupported)
        {
            _ = SetVariable("OPENBLAS_CORETYPE", Avx512F.IsSupported ? "SkylakeX" : "Haswell", overwrite: 0);
        }
    }

    public static void Cholesky(int n, double[] a)
    {
        Potrf((byte)'L', n, a, n, out int info, 1);
        ArgumentOutOfRangeException.ThrowIfNotEqual(info, 0);
    }

    /// <summary>The lower triangle of c gains v vᵀ, for k columns v.</summary>
    public static void AddOuterProducts(int n, int k, double[] vectors, double[] c) =>
        Syrk((byte)'L', (byte)'N', n, k, 1, vectors, n, 1, c, n, 1, 1);

    // The runtime keeps an environment of its own, which native code does not see.
    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);

    [LibraryImport(Library, EntryPoint = "openblas_get_config")]
    private static partial nint Configuration();

    [LibraryImport(Library, EntryPoint = "dpotrf_")]
    private static partial void Potrf(in byte triangle, in int n, Span<double> a, in int stride, out int info, nint triangleLength);

    [LibraryImport(Library, EntryPoint = "dsyrk_")]
    private static partial void Syrk(
        in byte triangle, in byte transpose, in int n, in int k, in double alpha, Span<double> a, in int strideA, in double beta,
        Span<double> c, in int strideC, nint triangleLength, nint transposeLength);
}
