using System.Security.Cryptography;
using System.Text.Json;
using Perp.Formats;
using Perp.Formats.Text;

namespace Perp.Api.Jobs;

/// <summary>The hashes that tell a retry from another request under the same idempotency key. They are stored with the job.</summary>
internal static class Fingerprints
{
    /// <summary>The document must be inflated, since a retry may compress it in another way or at another time.</summary>
    public static byte[] Of(Submission submission)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        string[] parts = [MediaTypes.Of(submission.Format), submission.Options.ToString(), submission.Name, submission.StartFrom];
        hash.AppendData(JsonSerializer.SerializeToUtf8Bytes(parts));
        hash.AppendData(submission.Content.Span);
        return hash.GetHashAndReset();
    }

    public static byte[] Of(Resolution request)
    {
        var values = request.Parameters.Select(entry => $"{entry.Key}={Numbers.Format(entry.Value)}").Order(StringComparer.Ordinal);
        string[] parts = [request.JobId, request.Options.ToString(), request.Name, request.StartFrom, .. values];
        return SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(parts));
    }

    /// <summary>What 1.0.0 and 1.1.0 stored for gzip. Its last 8 bytes stand for the document, and many documents share them.</summary>
    public static byte[] OfTrailer(Submission compressed) => Of(compressed with { Content = compressed.Content[^8..] });
}
