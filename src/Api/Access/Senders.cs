using System.Net;
using Microsoft.AspNetCore.HttpOverrides;
using Perp.Api.Configuration;

namespace Perp.Api.Access;

/// <summary>Where a request comes from. Behind a reverse proxy that is not where its connection comes from.</summary>
internal static class Senders
{
    /// <summary>The framework leaves <c>X-Original-For</c> in place of an <c>X-Forwarded-For</c> that it has used up.</summary>
    private static readonly string[] ProxyHeaders =
        ["X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Original-For", "X-Real-IP", "Forwarded", "Via"];

    /// <summary>Believes a chain of any length through loopback and <c>Perp:Proxies</c>. A Unix socket counts as loopback.</summary>
    public static IApplicationBuilder UseProxies(this IApplicationBuilder app, PerpSettings settings)
    {
        var options = new ForwardedHeadersOptions { ForwardedHeaders = ForwardedHeaders.XForwardedFor, ForwardLimit = null };
        foreach (var proxies in settings.Proxies)
        {
            options.KnownIPNetworks.Add(proxies);
        }

        app.Use((context, next) =>
        {
            context.Connection.RemoteIpAddress ??= IPAddress.Loopback;
            return next(context);
        });
        return app.UseForwardedHeaders(options);
    }

    public static IPAddress Sender(this HttpContext context) =>
        context.Connection.RemoteIpAddress is { IsIPv4MappedToIPv6: true } ip ? ip.MapToIPv4() : context.Connection.RemoteIpAddress!;

    /// <summary>
    /// From this machine, and with no sign of a proxy: its headers, the public name, or the HTTP/1.0 that nginx speaks unless told more.
    /// </summary>
    public static bool IsLocal(HttpRequest request) =>
        IPAddress.IsLoopback(request.HttpContext.Sender())
        && !ProxyHeaders.Any(request.Headers.ContainsKey)
        && !HttpProtocol.IsHttp10(request.Protocol)
        && (IPAddress.TryParse(request.Host.Host, out var host)
            ? IPAddress.IsLoopback(host)
            : request.Host.Host.Equals("localhost", StringComparison.OrdinalIgnoreCase));
}
