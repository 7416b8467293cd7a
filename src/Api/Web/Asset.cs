using System.IO.Compression;
using System.Security.Cryptography;
using Microsoft.Net.Http.Headers;

namespace Perp.Api.Web;

/// <summary>A file of the page. A browser asks each time whether its copy is current, so an upgrade never mixes two versions.</summary>
internal sealed class Asset(byte[] content, string mediaType)
{
    private readonly Lazy<byte[]> compressed = new(() => Compress(content));
    private readonly EntityTagHeaderValue tag = new($"\"{Convert.ToHexString(SHA256.HashData(content), 0, 12)}\"", isWeak: true);

    public IResult Answer(HttpContext context)
    {
        bool gzip = context.Request.GetTypedHeaders().AcceptEncoding.Any(encoding => encoding.Value == "gzip" && encoding.Quality != 0);
        var headers = context.Response.Headers;
        headers.CacheControl = "private, no-cache";
        headers.Vary = HeaderNames.AcceptEncoding;
        headers.ContentEncoding = gzip ? "gzip" : null;
        return Results.Bytes(gzip ? compressed.Value : content, mediaType, entityTag: tag);
    }

    private static byte[] Compress(byte[] plain)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(plain);
        }

        return packed.ToArray();
    }
}
