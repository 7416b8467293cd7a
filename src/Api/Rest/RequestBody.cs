using Microsoft.AspNetCore.Http.Features;
using Perp.Api.Jobs;
using Perp.Formats;

namespace Perp.Api.Rest;

/// <summary>Receives a problem document within the limits on its size.</summary>
internal static class RequestBody
{
    private const int FirstBuffer = 16 * 1024;

    public static DocumentFormat Format(HttpRequest request) => MediaTypes.Find(request.ContentType) ?? throw RefusalException.At(
        Refusal.UnsupportedMedia,
        "Content-Type",
        $"The Content-Type header {(request.ContentType is null ? "is missing" : "names no format of a problem")}. " +
        $"Send {MediaTypes.Listed}; with curl, add -H 'Content-Type: {MediaTypes.Json}'.");

    /// <summary>The body as it was sent: gzip is inflated later, under the same limit.</summary>
    public static async Task<ReadOnlyMemory<byte>> ReadAsync(HttpContext context, Transfer transfer, long maxBytes)
    {
        var request = context.Request;
        string encoding = request.Headers.ContentEncoding.ToString().ToLowerInvariant();
        if (encoding is not ("" or "identity" or "gzip" or "x-gzip"))
        {
            throw RefusalException.At(Refusal.UnsupportedMedia, "Content-Encoding", "The only Content-Encoding that Perp reads is gzip.");
        }

        if (request.ContentLength > maxBytes)
        {
            throw RefusalException.TooLarge(maxBytes);
        }

        // The server counts the framing of chunks as well. Its limit only backs up the one here.
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = (2 * maxBytes) + FirstBuffer;
        var content = await ReadToEndAsync(request, transfer, maxBytes);
        return encoding.EndsWith("gzip", StringComparison.Ordinal) && !Gzip.IsCompressed(content.Span)
            ? throw RefusalException.Invalid("Content-Encoding", "The header says gzip, but the body is not compressed with it.")
            : content;
    }

    private static async Task<ReadOnlyMemory<byte>> ReadToEndAsync(HttpRequest request, Transfer transfer, long maxBytes)
    {
        byte[] buffer = [];
        int length = 0;
        while (length != request.ContentLength)
        {
            if (length == buffer.Length)
            {
                long size = request.ContentLength ?? Math.Min(Math.Max(FirstBuffer, 2L * length), maxBytes + 1);
                transfer.Hold(Math.Min(size, maxBytes));
                Array.Resize(ref buffer, (int)size);
            }

            int read = await request.Body.ReadAsync(buffer.AsMemory(length), request.HttpContext.RequestAborted);
            if (read == 0)
            {
                break;
            }

            length += read;
            if (length > maxBytes)
            {
                throw RefusalException.TooLarge(maxBytes);
            }
        }

        return buffer.AsMemory(0, length);
    }
}
