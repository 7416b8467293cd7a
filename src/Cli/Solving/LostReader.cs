using System.Runtime.InteropServices;

namespace Perp.Cli.Solving;

/// <summary>
/// Notices that standard output is a pipe which nobody reads any more. The system closes a program's pipes however it ends, so this
/// also tells of a caller that was killed. .NET has no call for it, and even hides the failure of a write to such a pipe.
/// </summary>
internal static class LostReader
{
    private const int StandardOutput = 1, Forever = -1, Interrupted = 4;

    /// <summary>POLLERR and POLLHUP, which a pipe and a socket show then. A file never does.</summary>
    private const short Gone = 0x8 | 0x10;

    public static void Watch(Action onLoss)
    {
        if (!OperatingSystem.IsWindows() && Console.IsOutputRedirected)
        {
            new Thread(() => Await(onLoss)) { IsBackground = true }.Start();
        }
    }

    private static void Await(Action onLoss)
    {
        var entry = new Entry { Descriptor = StandardOutput, Wanted = Gone };
        while (Poll(ref entry, 1, Forever) < 0 && Marshal.GetLastPInvokeError() == Interrupted)
        {
        }

        if ((entry.Found & Gone) != 0)
        {
            onLoss();
        }
    }

    [DllImport("libc", EntryPoint = "poll", SetLastError = true)]
    private static extern int Poll(ref Entry entry, nuint count, int milliseconds);

    [StructLayout(LayoutKind.Sequential)]
    private struct Entry
    {
        public int Descriptor;
        public short Wanted, Found;
    }
}
