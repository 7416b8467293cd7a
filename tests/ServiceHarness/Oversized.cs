using System.IO.Compression;
using System.Net;
using System.Text;

namespace Perp.ServiceHarness;

/// <summary>Small documents that would take gigabytes, or the whole stack, if they were believed.</summary>
public static class Oversized
{
    private const string Json = "application/json";

    /// <summary>4 GiB of spaces in 4 MB.</summary>
    public static byte[] GzipBomb { get; } =
        [.. Enumerable.Repeat(Gzip(Utf8(new string(' ', 16 << 20))), 256).SelectMany(member => member)];

    /// <summary>Each with the answer that it must get, and the setting which that names.</summary>
    public static IReadOnlyList<(string Name, byte[] Content, string MediaType, HttpStatusCode Status, string Limit)> All { get; } =
    [
        (
            "100 bytes that declare a billion rows",
            Utf8("""{"qpcc":{"constraints":{"matrix":{"shape":[1000000000,2],"row":[0],"col":[0],"data":[1]}}}}"""),
            Json, HttpStatusCode.BadRequest, "Perp:Limits:MaxRows"),
        (
            "a million open parentheses",
            Utf8($$"""{ "mpcc": { "variables": ["x"], "minimize": "{{new string('(', 1_000_000)}}x" } }"""),
            Json, HttpStatusCode.BadRequest, "Perp:Limits:MaxNesting"),
        ("a gzip bomb of 4 GiB", GzipBomb, Json, HttpStatusCode.RequestEntityTooLarge, "Perp:Limits:MaxBytes"),
        (
            "an `.nl` header that declares two billion variables",
            Utf8("g3 1 1 0\n 2000000000 0 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nO0 0\nn0\n"),
            "application/x-ampl-nl", HttpStatusCode.BadRequest, "Perp:Limits:MaxVariables"),
    ];

    public static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);
}
