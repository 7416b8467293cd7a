using System.Diagnostics;
using Perp.Api.Configuration;
using Perp.Api.Monitoring;
using Perp.Persistence.Jobs;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;

namespace Perp.Api.Hosting;

internal static class StorageSetup
{
    /// <summary>A database that starts together with the service gets this long.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    public static IServiceCollection AddStorage(this IServiceCollection services, PerpSettings settings)
    {
        if (settings.Postgres is null)
        {
            bool isOwnFolder = settings.DataDirectory == PerpSettings.UsualDataDirectory;
            services.AddSingleton<Storage>(_ => new EmbeddedStorage(settings.DataDirectory, isOwnFolder));
        }
        else
        {
            services.AddSingleton<Storage>(_ => new PostgresStorage(settings.Postgres, settings.Schema)).AddHostedService<PostgresChores>();
        }

        return services.AddJobTables();
    }

    public static IServiceCollection AddJobTables(this IServiceCollection services) =>
        services.AddSingleton<JobSignals>().AddSingleton<JobStore>().AddSingleton<JobQueue>().AddSingleton<Housekeeping>();

    public static async Task OpenStorageAsync(this WebApplication app)
    {
        var storage = app.Services.GetRequiredService<Storage>();
        long began = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                await storage.OpenAsync(CancellationToken.None);
                return;
            }
            catch (StorageUnavailableException outage) when (Stopwatch.GetElapsedTime(began) < Patience)
            {
                app.Logger.StorageDown(outage.Message);
                await Task.Delay(TimeSpan.FromSeconds(1));
            }
        }
    }

    private sealed class PostgresChores(Storage storage, JobSignals signals, PerpSettings settings) : BackgroundService
    {
        protected override Task ExecuteAsync(CancellationToken stoppingToken)
        {
            var postgres = (PostgresStorage)storage;
            return Task.WhenAll(
                new PostgresRelay(postgres, signals).RunAsync(stoppingToken),
                postgres.TicketConnections.WatchAsync(stoppingToken),
                new StallBreaker(postgres, TimeSpan.FromSeconds(settings.LeaseSeconds)).RunAsync(stoppingToken));
        }
    }
}
