using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging.Console;
using OpenTelemetry.Metrics;
using Perp.Api.Access;
using Perp.Api.Jobs;
using Perp.Api.Monitoring;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Storages;

namespace Perp.Api.Hosting;

internal static class MonitoringSetup
{
    public static IServiceCollection AddMonitoring(this IServiceCollection services)
    {
        services.AddSingleton<JobMetrics>().AddSingleton<Readiness>().AddHealthChecks().AddCheck<Readiness>("ready");
        services.AddHostedService<WriteMonitor>();
        services.Configure<HealthCheckPublisherOptions>(
            options => (options.Delay, options.Period) = (TimeSpan.Zero, TimeSpan.FromSeconds(2)));
        services.AddOpenTelemetry().WithMetrics(metrics => metrics
            .AddMeter(JobMetrics.MeterName, "System.Runtime", "Microsoft.AspNetCore.Hosting")
            .AddPrometheusExporter(options => options.ScrapeResponseCacheDurationMilliseconds = 0));

        // All formatters share one setting, and only the plain one needs the space that parts the time from the message.
        services.PostConfigure<JsonConsoleFormatterOptions>(json => json.TimestampFormat = json.TimestampFormat?.TrimEnd());
        return services;
    }

    public static void MapMonitoring(this WebApplication app)
    {
        // A background service that fails stops the process, so a process that answers is alive.
        app.MapHealthChecks("/healthz", new HealthCheckOptions { Predicate = _ => false }).AllowAnonymous();
        app.MapHealthChecks("/readyz").AllowAnonymous();
        app.MapPrometheusScrapingEndpoint("/metrics").RequireAuthorization(AccessSetup.Admin);

        // Measurements are lost until the provider exists.
        app.Services.GetRequiredService<MeterProvider>();
        app.Services.GetRequiredService<JobMetrics>().StartAtZero(Refusal.HttpStatuses);
    }

    /// <summary>Ready means that the jobs table answers now, that writes are not refused, and that the process is not stopping.</summary>
    private sealed class Readiness(Storage storage, Housekeeping housekeeping, IHostApplicationLifetime lifetime) : IHealthCheck
    {
        private readonly Lock gate = new();
        private Task<int>? probe;

        public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
        {
            if (storage.WriteFault is { } fault)
            {
                return HealthCheckResult.Unhealthy(fault.Summary);
            }

            try
            {
                await Probe().WaitAsync(Storage.Silence, cancellationToken);
                return lifetime.ApplicationStopping.IsCancellationRequested
                    ? HealthCheckResult.Unhealthy("Stopping.")
                    : HealthCheckResult.Healthy();
            }
            catch (Exception failure) when (failure is StorageUnavailableException or TimeoutException)
            {
                return HealthCheckResult.Unhealthy("The storage does not answer.");
            }
        }

        /// <summary>Anyone may ask, so those who ask at once share one query.</summary>
        private Task<int> Probe()
        {
            lock (gate)
            {
                return probe = probe is { IsCompleted: false } ? probe : Task.Run(() => housekeeping.CountAsync(JobState.Queued, 1));
            }
        }
    }
}
