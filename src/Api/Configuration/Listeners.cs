using System.Net;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Perp.Api.Configuration;

/// <summary>The ports of the service: Perp's two, unless <c>Kestrel:Endpoints</c> names others.</summary>
internal sealed class Listeners(PerpSettings settings, IConfiguration configuration)
{
    /// <summary>The most that a request may send, unless it carries a problem.</summary>
    public const int SmallBodyBytes = 64 * 1024;

    private readonly List<(ListenOptions Options, bool IsSecure)> bound = [];

    public Uri? Http => Find(protocols => protocols != HttpProtocols.Http2) ?? Grpc;

    public Uri? Grpc => Find(protocols => protocols == HttpProtocols.Http2);

    public static bool HasCertificate(IConfiguration configuration) => configuration.GetSection("Kestrel:Certificates:Default").Exists();

    public void Configure(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = SmallBodyBytes;

        // A stream can be quiet for an hour. Pings keep proxies from closing it, and show when its client has vanished.
        kestrel.Limits.Http2.KeepAlivePingDelay = TimeSpan.FromSeconds(30);
        kestrel.Limits.Http2.MaxStreamsPerConnection = Math.Min(settings.Limits.MaxWatchers, 10_000) + 100;
        kestrel.ConfigureEndpointDefaults(RefuseOpenPort);

        var endpoints = configuration.GetSection("Kestrel:Endpoints").GetChildren().ToList();
        foreach (var endpoint in endpoints)
        {
            kestrel.ConfigurationLoader?.Endpoint(endpoint.Key, given => bound.Add((given.ListenOptions, given.IsHttps)));
        }

        if (endpoints.Count == 0)
        {
            Listen(kestrel, settings.HttpPort, HasCertificate(configuration) ? HttpProtocols.Http1AndHttp2 : HttpProtocols.Http1);
            if (settings.Role != Role.Worker)
            {
                Listen(kestrel, settings.GrpcPort, HttpProtocols.Http2);
            }
        }
    }

    private void Listen(KestrelServerOptions kestrel, int port, HttpProtocols protocols)
    {
        switch (settings.Host.ToLowerInvariant())
        {
            case "localhost" or "loopback" when port == 0:
                kestrel.Listen(IPAddress.Loopback, port, Configure);
                break;
            case "localhost" or "loopback":
                kestrel.ListenLocalhost(port, Configure);
                break;
            case "*" or "+":
                kestrel.ListenAnyIP(port, Configure);
                break;
            default:
                kestrel.Listen(
                    IPAddress.TryParse(settings.Host, out var address) ? address
                        : throw new SettingsException($"Perp:Host must be localhost, * or an IP address, but it is '{settings.Host}'."),
                    port,
                    Configure);
                break;
        }

        void Configure(ListenOptions options)
        {
            bool secure = HasCertificate(configuration);
            options.Protocols = protocols;
            bound.Add((secure ? options.UseHttps() : options, secure));
        }
    }

    /// <summary>Sees every endpoint before it is bound, whichever setting it came from.</summary>
    private void RefuseOpenPort(ListenOptions options)
    {
        bool mayBeOpen = settings.ApiKeys.Count > 0 || settings.AllowAnonymous;
        if (!mayBeOpen && options.IPEndPoint is { } open && !IPAddress.IsLoopback(open.Address))
        {
            throw new SettingsException(
                $"Without keys, Perp listens on loopback only, not on {open}. Set Perp:ApiKeys:NAME, or Perp:AllowAnonymous=true.");
        }
    }

    private Uri? Find(Func<HttpProtocols, bool> serves) => (
        from listener in bound
        let endPoint = listener.Options.IPEndPoint
        where endPoint is not null && serves(listener.Options.Protocols)
        select new UriBuilder(listener.IsSecure ? "https" : "http", endPoint.Address.ToString(), endPoint.Port).Uri).FirstOrDefault();
}

internal static class ListenerSetup
{
    public static void ConfigureListeners(this WebApplicationBuilder builder, PerpSettings settings)
    {
        var listeners = new Listeners(settings, builder.Configuration);
        builder.Services.AddSingleton(listeners);
        builder.WebHost.PreferHostingUrls(false).ConfigureKestrel(listeners.Configure);
    }
}
