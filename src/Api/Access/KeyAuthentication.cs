using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http.Extensions;
using Perp.Api.Configuration;
using Perp.Api.Jobs;

namespace Perp.Api.Access;

/// <summary>Knows a client by its key or its session, for REST, gRPC and the pages alike.</summary>
internal sealed class KeyAuthentication(ApiKeys keys, Sessions sessions, KeyThrottle throttle, PerpSettings settings)
    : IAuthenticationHandler
{
    public const string Scheme = "Bearer";

    private HttpContext http = null!;

    public Task InitializeAsync(AuthenticationScheme scheme, HttpContext context) => Task.FromResult(http = context);

    public async Task<AuthenticateResult> AuthenticateAsync()
    {
        // Health and the sign-in form must answer a throttled sender too, and while the sessions cannot be read.
        if (http.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null || await FindClientAsync() is not { } client)
        {
            return AuthenticateResult.NoResult();
        }

        bool isAdmin = settings.Admins.Contains(client) || (!keys.AreRequired && Senders.IsLocal(http.Request));
        Claim[] claims = [new(ClaimTypes.Name, client), new(ClaimTypes.Role, isAdmin ? AccessSetup.Admin : "client")];
        return AuthenticateResult.Success(new(new ClaimsPrincipal(new ClaimsIdentity(claims, Scheme)), Scheme));
    }

    public Task ChallengeAsync(AuthenticationProperties? properties) => IsBrowsing(http.Request)
        ? Results.Redirect(SignIn.Path + QueryString.Create("returnUrl", http.Request.GetEncodedPathAndQuery())).ExecuteAsync(http)
        : throw new RefusalException(Refusal.Unauthenticated, "This service needs a valid key, sent as 'Authorization: Bearer KEY'.");

    public Task ForbidAsync(AuthenticationProperties? properties) =>
        throw new RefusalException(Refusal.Forbidden, $"This is for the clients in Perp:Admins, and '{http.Client()}' is not among them.");

    private static bool IsBrowsing(HttpRequest request) =>
        HttpMethods.IsGet(request.Method)
        && !request.Path.StartsWithSegments("/v1")
        && request.Headers.Accept.ToString().Contains("text/html", StringComparison.OrdinalIgnoreCase);

    private async ValueTask<string?> FindClientAsync()
    {
        if (!keys.AreRequired)
        {
            return ApiKeys.Anonymous;
        }

        string header = http.Request.Headers.Authorization.ToString();
        if (header.StartsWith($"{Scheme} ", StringComparison.OrdinalIgnoreCase))
        {
            return throttle.Admit(http.Sender(), header, keys.Find(header[Scheme.Length..].Trim()));
        }

        return http.Request.Cookies[SignIn.Cookie] is { } session
            ? throttle.Admit(http.Sender(), session, await sessions.FindClientAsync(session))
            : null;
    }
}
