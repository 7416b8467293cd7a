using System.Runtime.InteropServices;

namespace Perp.Cli.Solving;

/// <summary>
/// From the first solve on, Ctrl-C or SIGTERM cancels the work and lets its results be written. A second one, or one that comes earlier,
/// ends the process as usual.
/// </summary>
internal sealed class Interrupt : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private PosixSignalRegistration[]? signals;
    private bool wasSignalled;

    /// <param name="needsReader">The work is also cancelled once nobody reads standard output.</param>
    public Interrupt(bool needsReader)
    {
        if (needsReader)
        {
            LostReader.Watch(Cancel);
        }
    }

    public bool Happened => source.IsCancellationRequested;

    /// <summary>The token for a solve that begins now.</summary>
    public CancellationToken Arm()
    {
        signals ??=
            [PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle), PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle)];
        return source.Token;
    }

    public void Dispose()
    {
        Array.ForEach(signals ?? [], signal => signal.Dispose());
        source.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        (context.Cancel, wasSignalled) = (!wasSignalled, true);
        Cancel();
    }

    private void Cancel()
    {
        try
        {
            _ = source.CancelAsync();
        }
        catch (ObjectDisposedException)
        {
            // The run ended while the news was on its way.
        }
    }
}
