using System.Buffers;
using System.Buffers.Binary;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Http.Features;
using Perp.Api.Access;
using Perp.Api.Configuration;
using Perp.Api.Jobs;

namespace Perp.Api.Rpc;

/// <summary>
/// Looks at the length that a call with a problem announces, before the message is buffered, and applies the limits of REST to it.
/// </summary>
internal sealed class MessageSizeMiddleware(RequestDelegate next, Transfers transfers, PerpSettings settings)
{
    /// <summary>A flag for compression, then the length.</summary>
    private const int HeaderBytes = 5;

    /// <summary>A request is a document and a few small fields.</summary>
    public static int MaxMessageBytes(PerpSettings settings) => (int)settings.Limits.Documents.MaxBytes + Listeners.SmallBodyBytes;

    public async Task InvokeAsync(HttpContext context)
    {
        if (context.GetEndpoint()?.Metadata.GetMetadata<CarriesProblem>() is null)
        {
            await next(context);
            return;
        }

        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        long length = await PeekLengthAsync(context.Request.BodyReader, context.RequestAborted);
        if (length > MaxMessageBytes(settings))
        {
            throw RefusalException.TooLarge(settings.Limits.Documents.MaxBytes);
        }

        using var transfer = transfers.Begin(context.Client());
        transfer.Hold(Math.Min(length, settings.Limits.Documents.MaxBytes));
        context.Features.Set(transfer);
        await next(context);
    }

    private static async Task<long> PeekLengthAsync(PipeReader body, CancellationToken cancellation)
    {
        var start = (await body.ReadAtLeastAsync(HeaderBytes, cancellation)).Buffer;
        long length = start.Length < HeaderBytes ? 0 : BinaryPrimitives.ReadUInt32BigEndian(start.Slice(1, 4).ToArray());
        body.AdvanceTo(start.Start);
        return length;
    }
}
