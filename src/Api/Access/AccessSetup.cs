using Perp.Api.Configuration;
using Perp.Persistence.Sessions;

namespace Perp.Api.Access;

/// <summary>The one door. Whatever is not marked <c>AllowAnonymous</c> needs a client.</summary>
internal static class AccessSetup
{
    /// <summary>The role of <c>Perp:Admins</c>, and the policy that asks for it.</summary>
    public const string Admin = "admin";

    public static IServiceCollection AddAccess(this IServiceCollection services)
    {
        services.AddAuthorizationBuilder()
            .AddFallbackPolicy("client", policy => policy.RequireAuthenticatedUser())
            .AddPolicy(Admin, policy => policy.RequireRole(Admin));

        // AddAuthentication would also write a key ring to the home folder, which nothing here reads.
        return services
            .AddAuthenticationCore(options => options.AddScheme<KeyAuthentication>(KeyAuthentication.Scheme, null))
            .AddSingleton<ApiKeys>()
            .AddSingleton<SessionStore>()
            .AddSingleton<Sessions>()
            .AddSingleton(TimeProvider.System)
            .AddSingleton<KeyThrottle>();
    }

    public static void UseAccess(this WebApplication app, PerpSettings settings) =>
        app.UseMiddleware<BrowserGuard>().UseProxies(settings).UseAuthentication().UseAuthorization();

    public static string Client(this HttpContext context) => context.User.Identity!.Name!;
}
