using Hangfire.Logging;
using Perp.Persistence.Storages;
using HangfireLevel = Hangfire.Logging.LogLevel;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace Perp.Api.Monitoring;

/// <summary>Passes Hangfire's messages on, except each worker's complaints about an outage, which the sweeper reports once.</summary>
internal sealed class HangfireLog(ILoggerFactory loggers, Storage storage) : ILogProvider, ILog
{
    private readonly ILogger logger = loggers.CreateLogger("Hangfire");

    public ILog GetLogger(string name) => this;

    public bool Log(HangfireLevel logLevel, Func<string>? messageFunc, Exception? exception = null)
    {
        // Both enumerations run from trace to fatal.
        var level = exception is not null && storage.IsCausedByOutage(exception) ? LogLevel.Debug : (LogLevel)logLevel;
        if (!logger.IsEnabled(level))
        {
            return false;
        }

        if (messageFunc?.Invoke() is { } text)
        {
            logger.FromHangfire(level, exception, text);
        }

        return true;
    }
}
