using System.Globalization;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Perp.Api.Jobs;

namespace Perp.Api.Rpc;

/// <summary>Refusals as gRPC statuses.</summary>
internal sealed class RpcStatus(Refusals refusals) : Interceptor
{
    private const string RetryHint = "grpc-retry-pushback-ms";

    /// <summary>The message travels in a header, of which clients accept about 8 KiB.</summary>
    private const int MaxEncodedLength = 6000;

    /// <summary>Ends a call that has not reached its method.</summary>
    public static void Write(HttpResponse response, RefusalException refusal)
    {
        response.StatusCode = StatusCodes.Status200OK;
        response.ContentType = "application/grpc";
        response.Headers.GrpcStatus = ((int)refusal.Kind.Grpc).ToString(CultureInfo.InvariantCulture);
        response.Headers.GrpcMessage = Uri.EscapeDataString(Shorten(refusal.Message));
        response.Headers[RetryHint] = Milliseconds(refusal);
    }

    public static RpcException ToException(RefusalException refusal) =>
        new(
            new Status(refusal.Kind.Grpc, Shorten(refusal.Message)),
            Milliseconds(refusal) is { } wait ? new() { { RetryHint, wait } } : []);

    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request, ServerCallContext context, UnaryServerMethod<TRequest, TResponse> continuation)
    {
        try
        {
            return await continuation(request, context);
        }
        catch (Exception failure) when (!context.CancellationToken.IsCancellationRequested)
        {
            throw ToException(refusals.Explain(failure));
        }
    }

    public override async Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation)
    {
        try
        {
            await continuation(request, responseStream, context);
        }
        catch (Exception failure)
        {
            throw context.CancellationToken.IsCancellationRequested
                ? new RpcException(Status.DefaultCancelled)
                : ToException(refusals.Explain(failure));
        }
    }

    private static string? Milliseconds(RefusalException refusal) =>
        (1000 * refusal.Kind.RetryAfterSeconds)?.ToString(CultureInfo.InvariantCulture);

    private static string Shorten(string message)
    {
        int length = 0, encoded = 0;
        foreach (var rune in message.EnumerateRunes())
        {
            encoded += 3 * rune.Utf8SequenceLength;
            if (encoded > MaxEncodedLength)
            {
                return message[..length] + "…";
            }

            length += rune.Utf16SequenceLength;
        }

        return message;
    }
}
