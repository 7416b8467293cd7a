using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;

namespace Perp.Api.Monitoring;

/// <summary>For a rehearsal: formats each message, which compiles the code for its fields, and writes it nowhere.</summary>
internal sealed class UnheardLog(IEnumerable<ConsoleFormatter> formats) : ILoggerProvider, ILogger
{
    public ILogger CreateLogger(string categoryName) => this;

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        foreach (var format in formats)
        {
            format.Write(new LogEntry<TState>(logLevel, "", eventId, state, exception, formatter), null, TextWriter.Null);
        }
    }

    public void Dispose()
    {
    }
}

/// <summary>For a rehearsal: a meter under another name, since the exporter listens to meters by name in the whole process.</summary>
internal sealed class UnheardMeters : IMeterFactory
{
    private readonly Meter meter = new(nameof(UnheardMeters));

    public Meter Create(MeterOptions options) => meter;

    public void Dispose() => meter.Dispose();
}
