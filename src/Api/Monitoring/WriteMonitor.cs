using Perp.Persistence.Storages;

namespace Perp.Api.Monitoring;

/// <summary>Once the storage has refused a write, as on a full disk: says so in the log, and tries until it takes one again.</summary>
internal sealed class WriteMonitor(Storage storage, ILogger<WriteMonitor> logger) : BackgroundService
{
    /// <summary>Soon ready again, at the cost of one small write that fails.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            if (storage.WriteFault is { } fault)
            {
                logger.WritesRefused(fault.Message);
                while (!await CanWriteAsync())
                {
                    await timer.WaitForNextTickAsync(stoppingToken);
                }

                logger.WritesTaken();
            }
        }
    }

    private async Task<bool> CanWriteAsync()
    {
        try
        {
            await storage.RetryWritingAsync();
            return true;
        }
        catch (Exception failure)
        {
            if (failure is not StorageUnavailableException)
            {
                logger.Failed(failure, "A trial write");
            }

            return false;
        }
    }
}
