using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Http.Features;
using Perp.Api.Configuration;
using Perp.Api.Jobs;
using Perp.Persistence.Sessions;

namespace Perp.Api.Access;

/// <summary>Who sent a request.</summary>
internal sealed record Caller(string Client, bool IsAdmin);

/// <summary>Marks an endpoint that is for <c>Perp:Admins</c>.</summary>
internal sealed class AdminsOnly;

/// <summary>The one door for REST, gRPC and the pages. Whatever is not marked <c>AllowAnonymous</c> needs a caller.</summary>
internal sealed class AccessMiddleware(
    RequestDelegate next,
    ApiKeys keys,
    Sessions sessions,
    OriginGuard origins,
    Senders senders,
    KeyThrottle throttle,
    PerpSettings settings)
{
    private const string Scheme = "Bearer ";

    public async Task InvokeAsync(HttpContext context)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers.XFrameOptions = "DENY";
        context.Response.OnStarting(KeepOutOfCaches, context.Response);
        origins.Check(context.Request);

        var endpoint = context.GetEndpoint()?.Metadata;
        if (endpoint?.GetMetadata<IAllowAnonymous>() is not null)
        {
            await next(context);
            return;
        }

        var caller = await IdentifyAsync(context);
        if (caller is null && IsBrowsing(context.Request))
        {
            context.Response.Redirect(SignIn.Path + QueryString.Create("returnUrl", context.Request.GetEncodedPathAndQuery()));
            return;
        }

        if (caller is null)
        {
            throw new RefusalException(Refusal.Unauthenticated, "This service needs a valid key, sent as 'Authorization: Bearer KEY'.");
        }

        if (endpoint?.GetMetadata<AdminsOnly>() is not null && !caller.IsAdmin)
        {
            throw new RefusalException(
                Refusal.Forbidden, $"This is for the clients in Perp:Admins, and '{caller.Client}' is not among them.");
        }

        context.Features.Set(caller);
        await next(context);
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

    private static bool IsBrowsing(HttpRequest request) =>
        HttpMethods.IsGet(request.Method)
        && !request.Path.StartsWithSegments("/v1")
        && request.Headers.Accept.ToString().Contains("text/html", StringComparison.OrdinalIgnoreCase);

    private async ValueTask<Caller?> IdentifyAsync(HttpContext context)
    {
        if (!keys.AreRequired)
        {
            return new Caller(ApiKeys.Anonymous, Senders.IsLocal(context.Request) || settings.Admins.Contains(ApiKeys.Anonymous));
        }

        return await FindClientAsync(context.Request) is { } client ? new Caller(client, settings.Admins.Contains(client)) : null;
    }

    private async ValueTask<string?> FindClientAsync(HttpRequest request)
    {
        string header = request.Headers.Authorization.ToString();
        if (header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase))
        {
            return throttle.Admit(senders.Find(request), header, keys.Find(header[Scheme.Length..].Trim()));
        }

        return request.Cookies[SignIn.Cookie] is { } session
            ? throttle.Admit(senders.Find(request), session, await sessions.FindClientAsync(session))
            : null;
    }
}

internal static class AccessSetup
{
    public static IServiceCollection AddAccess(this IServiceCollection services) => services
        .AddSingleton<ApiKeys>()
        .AddSingleton<SessionStore>()
        .AddSingleton<Sessions>()
        .AddSingleton<OriginGuard>()
        .AddSingleton<Senders>()
        .AddSingleton(TimeProvider.System)
        .AddSingleton<KeyThrottle>();

    public static Caller Caller(this HttpContext context) => context.Features.GetRequiredFeature<Caller>();

    public static string Client(this HttpContext context) => context.Caller().Client;
}
