using System.Net;
using Perp.Api.Configuration;
using Perp.Api.Jobs;

namespace Perp.Api.Access;

/// <summary>
/// Keeps others from using a visitor's browser to reach the service or its answers. Another site's page gives itself away by its
/// <c>Origin</c>, or by its <c>Host</c> if it has pointed its own name at this address.
/// </summary>
internal sealed class BrowserGuard(RequestDelegate next, PerpSettings settings, ApiKeys keys)
{
    public Task InvokeAsync(HttpContext context)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers.XFrameOptions = "DENY";
        context.Response.OnStarting(KeepOutOfCaches, context.Response);
        CheckSite(context.Request);
        return next(context);
    }

    /// <summary>
    /// Nothing of a client's may stay in a browser after signing out. So only a file that says otherwise is kept, and never a page, which
    /// Back would bring up as it last looked.
    /// </summary>
    private static Task KeepOutOfCaches(object state)
    {
        var response = (HttpResponse)state;
        if (response.Headers.CacheControl.Count == 0 || response.ContentType?.StartsWith("text/html", StringComparison.Ordinal) == true)
        {
            response.Headers.CacheControl = "no-store";
        }

        return Task.CompletedTask;
    }

    private void CheckSite(HttpRequest request)
    {
        // With keys, a page under a foreign name has neither the key nor the cookie.
        if (!keys.AreRequired && !IsOwnHost(request.Host.Host))
        {
            throw new RefusalException(
                Refusal.Forbidden, "The Host header names another site. If that is this service's name, add it to Perp:AllowedHosts.");
        }

        if (request.Headers.Origin is [_, ..] origin && !IsOwnOrigin(origin.ToString(), request.Host))
        {
            throw new RefusalException(
                Refusal.Forbidden, "The Origin header names another site. If that is this service's name, add it to Perp:AllowedHosts.");
        }
    }

    private bool IsOwnHost(string host) =>
        IPAddress.TryParse(host, out var address) && (settings.AllowAnonymous || IPAddress.IsLoopback(address))
        || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (settings.AllowAnonymous && host.Equals(Environment.MachineName, StringComparison.OrdinalIgnoreCase))
        || settings.AllowedHosts.Contains(host)
        || settings.AllowedHosts.Contains("*");

    /// <summary>The scheme is not compared, since a proxy may have ended TLS.</summary>
    private bool IsOwnOrigin(string origin, HostString host) =>
        Uri.TryCreate(origin, UriKind.Absolute, out var site)
        && (site.Authority.Equals(host.Value, StringComparison.OrdinalIgnoreCase) || settings.AllowedHosts.Contains(site.Host));
}
