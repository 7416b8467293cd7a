using System.Net;
using Perp.Api.Configuration;

namespace Perp.Api.Access;

/// <summary>Where a request comes from. Behind a reverse proxy that is not where its connection comes from.</summary>
internal sealed class Senders(PerpSettings settings)
{
    private const string ForwardedFor = "X-Forwarded-For";

    private static readonly string[] ProxyHeaders =
        [ForwardedFor, "X-Forwarded-Host", "X-Forwarded-Proto", "X-Original-For", "X-Real-IP", "Forwarded", "Via"];

    /// <summary>
    /// From this machine, and with no sign of a proxy: its headers, the public name, or the HTTP/1.0 that nginx speaks unless told more.
    /// </summary>
    public static bool IsLocal(HttpRequest request) =>
        IPAddress.IsLoopback(Peer(request))
        && !ProxyHeaders.Any(request.Headers.ContainsKey)
        && !HttpProtocol.IsHttp10(request.Protocol)
        && (IPAddress.TryParse(request.Host.Host, out var host)
            ? IPAddress.IsLoopback(host)
            : request.Host.Host.Equals("localhost", StringComparison.OrdinalIgnoreCase));

    /// <summary>Each proxy appends the address that it saw. What stands before the last one that is no proxy, the client wrote.</summary>
    public IPAddress Find(HttpRequest request)
    {
        var sender = Peer(request);
        string[] hops = request.Headers.GetCommaSeparatedValues(ForwardedFor);
        for (int k = hops.Length - 1; k >= 0 && IsProxy(sender) && IPEndPoint.TryParse(hops[k], out var hop); k--)
        {
            sender = Plain(hop.Address);
        }

        return sender;
    }

    /// <summary>A Unix socket has no address.</summary>
    private static IPAddress Peer(HttpRequest request) => Plain(request.HttpContext.Connection.RemoteIpAddress ?? IPAddress.Loopback);

    private static IPAddress Plain(IPAddress address) => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;

    private bool IsProxy(IPAddress address) => IPAddress.IsLoopback(address) || settings.Proxies.Any(proxies => proxies.Contains(address));
}
