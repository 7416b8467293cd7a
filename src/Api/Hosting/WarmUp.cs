using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging.Console;
using Perp.Api.Configuration;
using Perp.Api.Jobs;
using Perp.Api.Monitoring;
using Perp.Api.Resources;
using Perp.Api.Rest;
using Perp.Api.Workers;
using Perp.Formats;
using Perp.Persistence.Storages;

namespace Perp.Api.Hosting;

/// <summary>
/// Before the ports open, takes an example the whole way of a job, so that the first client does not wait for code and queries to be
/// compiled. The job lives in scratch tables among services of its own, and so shows in no list, log or metric.
/// </summary>
internal sealed class WarmUp(IServiceProvider host, Storage storage, PerpSettings settings, ILogger<WarmUp> logger) : IHostedService
{
    /// <summary>Ample for a ticket to reach an idle worker. It never does here if another process takes it, or all are busy.</summary>
    private static readonly TimeSpan TicketPatience = TimeSpan.FromSeconds(1);

    /// <summary>The example is solved in milliseconds; this only keeps a fault from holding up the start.</summary>
    private const double JobPatienceSeconds = 10;

    /// <summary>The runtime compiles what is called by reflection at its second call.</summary>
    private const int Rounds = 2;

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        try
        {
            await RehearseJobAsync(cancellationToken);
            host.GetRequiredService<JobIntake>();
            host.GetRequiredService<Watchers>();
            host.GetRequiredService<TicketIssuer>().IssueSpares(Rounds);
            if (settings.Role != Role.Api)
            {
                await host.GetRequiredService<Ticket>().FirstRedeemed.WaitAsync(TicketPatience, cancellationToken)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        catch (Exception failure)
        {
            logger.NotWarmedUp(failure.GetBaseException().Message);
        }
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private async Task RehearseJobAsync(CancellationToken cancellation)
    {
        using var scratch = await storage.OpenScratchAsync();
        await using var services = new ServiceCollection()
            .AddSingleton(new PerpSettings(new ConfigurationBuilder().Build()))
            .AddSingleton(host.GetRequiredService<IHostApplicationLifetime>())
            .AddLogging(logging => logging.AddProvider(new UnheardLog(host.GetServices<ConsoleFormatter>())))
            .AddSingleton<IMeterFactory, UnheardMeters>()
            .AddSingleton<JobMetrics>()
            .AddSingleton(scratch)
            .AddJobTables()
            .AddJobs()
            .AddRunners()
            .BuildServiceProvider();

        for (int round = 0; round < Rounds; round++)
        {
            await SolveExampleAsync(services, cancellation);
        }
    }

    private static async Task SolveExampleAsync(IServiceProvider services, CancellationToken cancellation)
    {
        var query = new Query(new DefaultHttpContext { Request = { QueryString = new($"?wait={JobPatienceSeconds}") } }.Request);
        double wait = query.Seconds("wait");
        using var transfer = services.GetRequiredService<Transfers>().Begin(nameof(WarmUp));
        var example = new Submission(Examples.All[0].Content, DocumentFormat.Json, OptionSet.Parse(query.Rest))
        {
            IdempotencyKey = Guid.NewGuid().ToString(),
        };
        var job = await services.GetRequiredService<JobIntake>().SubmitAsync(transfer, example);
        var ended = services.GetRequiredService<Watchers>().TryWaitAsync(job, wait, cancellation);
        await Task.Run(services.GetRequiredService<Ticket>().Redeem, cancellation);
        ContractJson.ToUtf8((await ended).ToMessage());
    }
}
