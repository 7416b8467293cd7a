using Perp.Api.Access;
using Perp.Api.Configuration;
using Perp.Api.Hosting;
using Perp.Api.Jobs;
using Perp.Api.OpenApi;
using Perp.Api.Rest;
using Perp.Api.Rpc;
using Perp.Api.Web;

namespace Perp.Api;

internal static class Program
{
    /// <summary>Puts the service together. <see cref="PerpHost"/> starts it.</summary>
    public static WebApplication Compose(WebApplicationBuilder builder, PerpSettings settings)
    {
        builder.ConfigureListeners(settings);
        builder.Services
            .AddSingleton(settings)
            .AddStorage(settings)
            .AddAccess()
            .AddJobs()
            .AddWorkers(settings)
            .AddMonitoring()
            .AddRpc(settings)
            .AddOpenApiDocument()
            .AddWebPage()
            .AddHostedService<WarmUp>();

        var app = builder.Build();
        app.UseMiddleware<RefusalMiddleware>();
        app.UseAccess(settings);
        app.MapMonitoring();
        if (settings.Role != Role.Worker)
        {
            app.MapSignIn();
            app.MapWebPage();
            app.MapRest();
            app.MapRpc();
            app.MapOpenApiDocument();
            app.MapTicketDashboard();
        }

        return app;
    }

    private static Task<int> Main(string[] args) =>
        args is ["probe", .. var rest] ? ReadinessProbe.RunAsync(rest) : PerpHost.RunAsync(args);
}
