using Google.Protobuf;
using Perp.Formats;

namespace Perp.Api.Rest;

/// <summary>Writes the contract's messages in the form that the request prefers.</summary>
internal static class Answers
{
    public const string CsvType = "text/csv";

    /// <summary>Swagger UI offers a download of an attachment, where it would hang on showing so much.</summary>
    private const int LargeBytes = 1 << 20;

    /// <summary>Whether <c>Accept</c> ranks this type above JSON.</summary>
    public static bool Prefers(this HttpRequest request, string mediaType) =>
        request.Headers.Accept.Count > 0
        && request.GetTypedHeaders().Accept
            .Where(range => range.Quality != 0)
            .OrderByDescending(range => range.Quality ?? 1)
            .Select(range => range.MediaType.ToString().ToLowerInvariant())
            .FirstOrDefault(type => type == mediaType || type == MediaTypes.Json) == mediaType;

    public static Task AnswerAsync<T>(this HttpContext context, T message, Func<T, byte[]> toJson)
        where T : IMessage => context.Request.Prefers(MediaTypes.Protobuf)
        ? context.AnswerAsync(message.ToByteArray(), MediaTypes.Protobuf)
        : context.AnswerAsync(toJson(message), MediaTypes.Json);

    public static async Task AnswerAsync(this HttpContext context, ReadOnlyMemory<byte> content, string mediaType)
    {
        var response = context.Response;
        (response.ContentType, response.ContentLength) = (mediaType, content.Length);
        if (content.Length > LargeBytes)
        {
            response.Headers.ContentDisposition = "attachment";
        }

        // In pieces, so that the server does not make a copy of it all for a slow client.
        for (int sent = 0; sent < content.Length; sent += LargeBytes)
        {
            await response.Body.WriteAsync(content.Slice(sent, Math.Min(LargeBytes, content.Length - sent)), context.RequestAborted);
        }
    }
}
