using Grpc.Core;
using Perp.Api.Configuration;
using Perp.Formats;
using Perp.Persistence.Storages;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Api.Jobs;

/// <summary>A kind of refusal, as each of the two protocols says it.</summary>
internal sealed record Refusal(int Http, StatusCode Grpc, int? RetryAfterSeconds = null)
{
    public static readonly Refusal Invalid = new(400, StatusCode.InvalidArgument);
    public static readonly Refusal Unauthenticated = new(401, StatusCode.Unauthenticated);
    public static readonly Refusal Forbidden = new(403, StatusCode.PermissionDenied);
    public static readonly Refusal NotFound = new(404, StatusCode.NotFound);
    public static readonly Refusal NoResult = new(409, StatusCode.FailedPrecondition);
    public static readonly Refusal TooLarge = new(413, StatusCode.ResourceExhausted);
    public static readonly Refusal UnsupportedMedia = new(415, StatusCode.InvalidArgument);
    public static readonly Refusal KeyReused = new(422, StatusCode.AlreadyExists);
    public static readonly Refusal TooMany = new(429, StatusCode.ResourceExhausted, 5);
    public static readonly Refusal Internal = new(500, StatusCode.Internal);
    public static readonly Refusal Unavailable = new(503, StatusCode.Unavailable, 1);

    /// <summary>Those of the kinds above, and the server's own for a body that comes too slowly.</summary>
    public static readonly IReadOnlyList<int> HttpStatuses = [400, 401, 403, 404, 408, 409, 413, 415, 422, 429, 500, 503];
}

/// <summary>The service will not do what was asked. The message is for the client.</summary>
internal sealed class RefusalException(Refusal kind, string message) : Exception(message)
{
    public Refusal Kind => kind;

    public IReadOnlyList<DocumentError> Errors { get; init; } = [];

    /// <summary>The setting whose limit was passed.</summary>
    public string? Limit { get; init; }

    public static RefusalException Invalid(string path, string message) => At(Refusal.Invalid, path, message);

    public static RefusalException At(Refusal kind, string path, string message) =>
        new(kind, $"{path}: {message}") { Errors = [new(path, message)] };

    public static RefusalException Past(Refusal kind, string limit, string message, IReadOnlyList<DocumentError>? errors = null) =>
        new(kind, $"{message} The setting is {ServiceLimits.Key(limit)}.") { Limit = ServiceLimits.Key(limit), Errors = errors ?? [] };

    public static RefusalException TooLarge(long maxBytes)
    {
        var error = new DocumentError("document", $"The document is larger than the limit of {maxBytes:N0} bytes.");
        return Past(Refusal.TooLarge, nameof(ReadLimits.MaxBytes), error.Message, [error]);
    }

    /// <summary>Another client's job gets the same answer as none.</summary>
    public static RefusalException NoSuchJob() => new(Refusal.NotFound, "There is no job with this id.");

    /// <summary>What to tell the client about a failure, or null if it is a fault in Perp.</summary>
    public static RefusalException? From(Exception failure) => failure switch
    {
        RefusalException refusal => refusal,
        DocumentException { Limit: { } limit } past =>
            Past(limit == nameof(ReadLimits.MaxBytes) ? Refusal.TooLarge : Refusal.Invalid, limit, Describe(past), past.Errors),
        DocumentException malformed => new(Refusal.Invalid, Describe(malformed)) { Errors = malformed.Errors },
        MemoryLimitException large =>
            Past(Refusal.Invalid, nameof(ServiceLimits.MaxJobMemoryBytes), large.Message, [new(DocumentError.Whole, large.Message)]),
        StorageUnavailableException { Outage: Outage.Unreachable } down =>
            new(Refusal.Unavailable, $"{down.Summary}. Try again; accepted jobs are safe."),
        StorageUnavailableException unwritable =>
            new(Refusal.Unavailable, $"{unwritable.Summary}, which the service's operator must mend. Accepted jobs are safe."),
        OperationCanceledException => new(Refusal.Unavailable, "This process is stopping. Try again."),
        OutOfMemoryException => new(Refusal.Unavailable, "The service has too little free memory for this request."),
        BadHttpRequestException bad => new(Refusal.Invalid with { Http = bad.StatusCode }, bad.Message),
        _ => null,
    };

    private static string Describe(DocumentException failure) => string.Join('\n', failure.Errors);
}
