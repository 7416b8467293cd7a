using System.Net;
using Perp.Api.Configuration;

namespace Perp.Api;

/// <summary><c>Perp.Api probe</c>: a container's health check, for an image that has no HTTP client.</summary>
internal static class ReadinessProbe
{
    /// <summary>Returns 0 if the service that these same settings started on this machine is ready.</summary>
    public static async Task<int> RunAsync(string[] args)
    {
        var configuration = PerpHost.CreateBuilder(args).Configuration;
        var settings = new PerpSettings(configuration);
        bool oneAddress = IPAddress.TryParse(settings.Host, out var host) && !host.Equals(IPAddress.Any) && !host.Equals(IPAddress.IPv6Any);
        string scheme = Listeners.HasCertificate(configuration) ? "https" : "http";
        var address = new UriBuilder(scheme, oneAddress ? settings.Host : "localhost", settings.HttpPort, "readyz").Uri;

        // The certificate names the service as others reach it, not as it reaches itself, and nothing secret is sent.
        using var handler = new HttpClientHandler
        {
            UseProxy = false,
            ServerCertificateCustomValidationCallback = HttpClientHandler.DangerousAcceptAnyServerCertificateValidator,
        };
        using var client = new HttpClient(handler) { Timeout = TimeSpan.FromSeconds(5) };
        try
        {
            Console.WriteLine(await client.GetStringAsync(address));
            return 0;
        }
        catch (Exception failure) when (failure is HttpRequestException or TaskCanceledException)
        {
            await Console.Error.WriteLineAsync($"{address}: {failure.Message}");
            return 1;
        }
    }
}
