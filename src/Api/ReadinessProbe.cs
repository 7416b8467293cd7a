using System.Net;
using System.Net.Sockets;
using Perp.Api.Configuration;

namespace Perp.Api;

/// <summary><c>Perp.Api probe</c>: a container's health check, for an image that has no HTTP client.</summary>
internal static class ReadinessProbe
{
    /// <summary>Longer than <c>/readyz</c> waits for the storage, and shorter than the image lets a health check take.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>Returns 0 if the service that these same settings started on this machine is ready.</summary>
    public static async Task<int> RunAsync(string[] args)
    {
        try
        {
            Console.WriteLine(await AskAsync(FindEndpoint(PerpHost.CreateBuilder(args).Configuration)));
            return 0;
        }
        catch (Exception failure) when (failure is HttpRequestException or SettingsException or FormatException)
        {
            await Console.Error.WriteLineAsync(failure.Message);
            return 1;
        }
    }

    /// <summary>Every endpoint serves <c>/readyz</c>, so the first will do.</summary>
    private static Endpoint FindEndpoint(ConfigurationManager configuration)
    {
        if (configuration.GetSection("Kestrel:Endpoints").GetChildren().FirstOrDefault() is { } given)
        {
            string? protocols = given["Protocols"] ?? configuration["Kestrel:EndpointDefaults:Protocols"];
            var bound = BindingAddress.Parse(given["Url"] ?? "");
            bool isHttp2 = "Http2".Equals(protocols, StringComparison.OrdinalIgnoreCase);
            return new(Readyz(bound.Scheme, bound.Host, bound.Port), isHttp2, bound.IsUnixPipe ? bound.UnixPipePath : null);
        }

        var settings = new PerpSettings(configuration);
        return new(Readyz(Listeners.HasCertificate(configuration) ? "https" : "http", settings.Host, settings.HttpPort));
    }

    /// <summary>Whatever is not one address, a name too, makes the server listen on loopback among others.</summary>
    private static Uri Readyz(string scheme, string host, int port)
    {
        bool isOneAddress = IPAddress.TryParse(host, out var ip) && !ip.Equals(IPAddress.Any) && !ip.Equals(IPAddress.IPv6Any);
        return new UriBuilder(scheme, isOneAddress ? host : "localhost", port, "readyz").Uri;
    }

    private static async Task<string> AskAsync(Endpoint endpoint)
    {
        using var handler = new SocketsHttpHandler { UseProxy = false };

        // The certificate names the service as others reach it, not as it reaches itself, and nothing secret is sent.
#pragma warning disable CA5359
        handler.SslOptions.RemoteCertificateValidationCallback = (_, _, _, _) => true;
#pragma warning restore CA5359
        if (endpoint.SocketPath is { } path)
        {
            handler.ConnectCallback = async (_, cancellation) =>
            {
                var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
                await socket.ConnectAsync(new UnixDomainSocketEndPoint(path), cancellation);
                return new NetworkStream(socket, ownsSocket: true);
            };
        }

        using var client = new HttpClient(handler)
        {
            Timeout = Patience,
            DefaultRequestVersion = endpoint.IsHttp2 ? HttpVersion.Version20 : HttpVersion.Version11,
            DefaultVersionPolicy = HttpVersionPolicy.RequestVersionExact,
        };
        try
        {
            return await client.GetStringAsync(endpoint.Address);
        }
        catch (Exception failure) when (failure is HttpRequestException or TaskCanceledException)
        {
            throw new HttpRequestException($"{endpoint.SocketPath ?? endpoint.Address.ToString()}: {failure.Message}", failure);
        }
    }

    private sealed record Endpoint(Uri Address, bool IsHttp2 = false, string? SocketPath = null);
}
