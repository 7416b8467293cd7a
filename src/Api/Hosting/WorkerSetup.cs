using Hangfire;
using Hangfire.Dashboard;
using Perp.Api.Access;
using Perp.Api.Configuration;
using Perp.Api.Monitoring;
using Perp.Api.Workers;
using Perp.Persistence.Storages;

namespace Perp.Api.Hosting;

internal static class WorkerSetup
{
    public static IServiceCollection AddWorkers(this IServiceCollection services, PerpSettings settings)
    {
        services.AddHangfire((provider, hangfire) => hangfire.UseLogProvider(ActivatorUtilities.CreateInstance<HangfireLog>(provider)));
        services.AddRunners();
        services.AddHostedService(provider =>
        {
            // Asking for Hangfire's configuration is what applies it.
            provider.GetRequiredService<IGlobalConfiguration>();
            return provider.GetRequiredService<TicketIssuer>();
        });
        services.AddHostedService<Sweeper>();
        return settings.Role == Role.Api ? services : services.AddHostedService<WorkerPool>();
    }

    public static IServiceCollection AddRunners(this IServiceCollection services) => services
        .AddSingleton<TicketIssuer>()
        .AddSingleton<ActiveLeases>()
        .AddSingleton<MemoryTurns>()
        .AddSingleton<JobRunner>()
        .AddSingleton<Ticket>();

    public static void MapTicketDashboard(this WebApplication app)
    {
        var options = new DashboardOptions
        {
            // AccessMiddleware decides. Hangfire's own filter would admit everyone behind a local proxy.
            Authorization = Array.Empty<IDashboardAuthorizationFilter>(),
            IsReadOnlyFunc = _ => true,
            DisplayStorageConnectionString = false,
            DashboardTitle = "Perp's workers",
        };
        app.MapHangfireDashboard("/hangfire", options, app.Services.GetRequiredService<Storage>().Tickets).WithMetadata(new AdminsOnly());
    }
}
