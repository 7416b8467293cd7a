using System.Net;
using System.Net.Sockets;

namespace Perp.ServiceHarness;

/// <summary>
/// Stands before a port on loopback, and can make the open connections go silent as a failover does: they stay open, and carry nothing
/// in either direction, not even their end. New connections work.
/// </summary>
public sealed class SilencingProxy : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource closing = new();
    private volatile int era;
    private volatile byte[]? lastWords;

    public SilencingProxy(int targetPort)
    {
        listener.Start();
        _ = AcceptAsync(targetPort, closing.Token);
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>How often the connections have gone silent.</summary>
    public int Silences => era;

    public void Silence() => Interlocked.Increment(ref era);

    /// <summary>Goes silent at the next packet that holds these bytes, which is lost too.</summary>
    public void SilenceAt(ReadOnlySpan<byte> words) => lastWords = words.ToArray();

    public void Dispose()
    {
        closing.Cancel();
        listener.Dispose();
        closing.Dispose();
    }

    private async Task AcceptAsync(int targetPort, CancellationToken stop)
    {
        while (true)
        {
            _ = ServeAsync(await listener.AcceptSocketAsync(stop), targetPort, stop);
        }
    }

    private async Task ServeAsync(Socket accepted, int targetPort, CancellationToken stop)
    {
        using Socket client = accepted, server = new(SocketType.Stream, ProtocolType.Tcp);
        client.NoDelay = server.NoDelay = true;
        int born = era;
        await server.ConnectAsync(IPAddress.Loopback, targetPort, stop);
        await Task.WhenAny(CarryAsync(client, server, born, stop), CarryAsync(server, client, born, stop));
        if (born != era)
        {
            await Task.Delay(Timeout.Infinite, stop);
        }
    }

    private async Task CarryAsync(Socket from, Socket to, int born, CancellationToken stop)
    {
        byte[] buffer = new byte[1 << 16];
        while (await from.ReceiveAsync(buffer, stop) is > 0 and int count)
        {
            if (lastWords is { } words && buffer.AsSpan(0, count).IndexOf(words) >= 0)
            {
                lastWords = null;
                Silence();
            }

            if (born == era)
            {
                await to.SendAsync(buffer.AsMemory(0, count), stop);
            }
        }
    }
}
