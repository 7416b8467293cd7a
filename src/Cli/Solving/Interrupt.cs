using System.Runtime.InteropServices;

namespace Perp.Cli.Solving;

/// <summary>
/// During a solve, the first Ctrl-C or SIGTERM cancels it. A second one, or one at any other time, ends the process as usual.
/// </summary>
internal sealed class Interrupt : IDisposable
{
    private readonly CancellationTokenSource source = new();

    public bool Happened => source.IsCancellationRequested;

    public T During<T>(Func<CancellationToken, T> work)
    {
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle);
        return work(source.Token);
    }

    public void Dispose() => source.Dispose();

    private void Handle(PosixSignalContext context)
    {
        context.Cancel = !Happened;
        try
        {
            _ = source.CancelAsync();
        }
        catch (ObjectDisposedException)
        {
            // The run ended while the signal was on its way.
        }
    }
}
