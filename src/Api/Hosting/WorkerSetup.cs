using Hangfire;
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
            IsReadOnlyFunc = _ => true,
            DisplayStorageConnectionString = false,
            DashboardTitle = "Perp's workers",
        };
        var tickets = app.Services.GetRequiredService<Storage>().Tickets;
        app.MapHangfireDashboardWithAuthorizationPolicy(AccessSetup.Admin, "/hangfire", options, tickets);
    }
}
