using System.Runtime.InteropServices;

namespace Perp.Cli.Solving;

/// <summary>
/// Asks Linux to back the heap with pages of 2 MB, which most distributions do only on request. A large solve otherwise spends a good part
/// of its time on first touching pages of 4 kB.
/// </summary>
internal static class HugePages
{
    /// <summary>MADV_HUGEPAGE. It changes no content, and a kernel without such pages refuses it.</summary>
    private const int Advice = 14;

    private const long PageBytes = 2 << 20;

    /// <summary>The collector reserves one range of at least twice the memory that it may use, and fills it from the low end.</summary>
    public static void Request()
    {
        if (OperatingSystem.IsLinux() && Environment.Is64BitProcess)
        {
            long inHeap = Marshal.UnsafeAddrOfPinnedArrayElement(GC.AllocateArray<byte>(1, pinned: true), 0);
            _ = Advise((nint)((inHeap + PageBytes) & -PageBytes), (nint)GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, Advice);
        }
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint start, nint length, int advice);
}
