using System.Net;
using Perp.Api.Configuration;
using Perp.Persistence.Model;

namespace Perp.Api.Monitoring;

/// <summary>Every message of the log. None holds a key or a job's name.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Perp runs in the role {Role} with {Workers} workers, on {Storage}")]
    public static partial void Started(this ILogger logger, Role role, int workers, string storage);

    [LoggerMessage(2, LogLevel.Information, "Listening. Page and REST: {Http}  Swagger UI: {Swagger}  gRPC: {Grpc}")]
    public static partial void Serving(this ILogger logger, Uri? http, Uri swagger, Uri? grpc);

    [LoggerMessage(3, LogLevel.Information, "Listening. Health and metrics: {Http}")]
    public static partial void ServingHealth(this ILogger logger, Uri? http);

    [LoggerMessage(4, LogLevel.Information, "The first job will be slower, since the warm-up failed: {Reason}")]
    public static partial void NotWarmedUp(this ILogger logger, string reason);

    [LoggerMessage(10, LogLevel.Information, "Job {JobId} accepted from {Client}: {Bytes} bytes, {Variables} variables")]
    public static partial void JobAccepted(this ILogger logger, Guid jobId, string client, int bytes, int variables);

    [LoggerMessage(11, LogLevel.Information, "Job {JobId} began attempt {Attempt}")]
    public static partial void AttemptBegan(this ILogger logger, Guid jobId, int attempt);

    [LoggerMessage(12, LogLevel.Information, "Job {JobId} ended as {State} after {Seconds:0.###} s")]
    public static partial void JobEnded(this ILogger logger, Guid jobId, JobState state, double seconds);

    [LoggerMessage(13, LogLevel.Information, "Job {JobId} was handed back")]
    public static partial void JobHandedBack(this ILogger logger, Guid jobId);

    [LoggerMessage(14, LogLevel.Warning, "Job {JobId} was deleted or taken away, so attempt {Attempt} is dropped")]
    public static partial void LeaseLost(this ILogger logger, Guid jobId, int attempt);

    [LoggerMessage(15, LogLevel.Warning, "Job {JobId} was taken from the silent {Worker} after attempt {Attempt}, and is now {State}")]
    public static partial void JobReclaimed(this ILogger logger, Guid jobId, string? worker, int attempt, JobState state);

    [LoggerMessage(16, LogLevel.Error, "Job {JobId} met an error in Perp")]
    public static partial void JobFaulted(this ILogger logger, Exception exception, Guid jobId);

    [LoggerMessage(17, LogLevel.Information, "Job {JobId} waits to have this process to itself for its last attempt")]
    public static partial void AwaitingSolitude(this ILogger logger, Guid jobId);

    [LoggerMessage(18, LogLevel.Information, "Job {JobId} waits until this process has {MiB} MiB for it")]
    public static partial void AwaitingMemory(this ILogger logger, Guid jobId, long miB);

    [LoggerMessage(20, LogLevel.Warning, "{Reason}")]
    public static partial void StorageDown(this ILogger logger, string reason);

    [LoggerMessage(21, LogLevel.Information, "The storage is back")]
    public static partial void StorageBack(this ILogger logger);

    [LoggerMessage(22, LogLevel.Information, "Deleted {Count} jobs that were past their retention")]
    public static partial void JobsExpired(this ILogger logger, int count);

    [LoggerMessage(23, LogLevel.Error, "This process is not ready until it can write again. {Reason}")]
    public static partial void WritesRefused(this ILogger logger, string reason);

    [LoggerMessage(24, LogLevel.Information, "The storage takes writes again")]
    public static partial void WritesTaken(this ILogger logger);

    [LoggerMessage(25, LogLevel.Warning, "Requests are refused. {Reason}")]
    public static partial void RequestsRefused(this ILogger logger, string reason);

    [LoggerMessage(30, LogLevel.Error, "{Activity} failed")]
    public static partial void Failed(this ILogger logger, Exception exception, string activity);

    [LoggerMessage(EventId = 31, Message = "{Text}")]
    public static partial void FromHangfire(this ILogger logger, LogLevel level, Exception? exception, string text);

    [LoggerMessage(40, LogLevel.Warning, "{Address} has sent {Count} different wrong keys, and is refused for up to a minute")]
    public static partial void KeysThrottled(this ILogger logger, IPAddress address, int count);
}
