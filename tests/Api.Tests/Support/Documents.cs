using System.Text;
using Google.Protobuf;

namespace Perp.Api.Tests.Support;

internal static class Documents
{
    public const string Protobuf = "application/x-protobuf", Nl = "application/x-ampl-nl";

    /// <summary>kth3 as AMPL would write it: the row y complements the variable x, and y has a bound of its own.</summary>
    public const string Kth3Nl = """
        g3 1 1 0
         2 1 1 0 0
         0 1 1 0 0 0
         0 0
         0 2 0
         0 0 0 1
         0 0 0 0 0
         1 2
         0 0
         0 0 0 0 0
        C0
        n0
        O0 0
        o0
        o2
        n0.5
        o5
        o0
        v0
        n-1
        n2
        o5
        o0
        v1
        n-1
        n2
        x2
        0 1
        1 1
        r
        5 1 1
        b
        2 0
        2 0
        k1
        0
        J0 1
        1 1
        G0 2
        0 0
        1 0

        """;

    public static V1.ProblemDocument Kth3 => new()
    {
        Name = "kth3",
        Mpcc = new V1.Mpcc
        {
            Variables = { new V1.Variable { Name = "x", Lower = 0, Start = 1 }, new V1.Variable { Name = "y", Lower = 0, Start = 1 } },
            Minimize = "0.5*(x - 1)^2 + (y - 1)^2",
            Complementarities = { new V1.Complementarity { G = "x", H = "y" } },
        },
    };

    public static V1.RawDocument Raw(string json) => new() { Content = ByteString.CopyFromUtf8(json), MediaType = "application/json" };

    public static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    /// <summary>The least x that is at least this.</summary>
    public static byte[] AtLeast(int lower) => Utf8($$"""{ "qpcc": { "linear": [1], "lower": [{{lower}}] } }""");

    /// <summary>With the last three bytes in a member of their own.</summary>
    public static byte[] GzipInTwo(byte[] content) =>
        [.. Formats.Gzip.Compress(content.AsSpan(..^3)), .. Formats.Gzip.Compress(content.AsSpan(^3..))];

    public static ByteArrayContent Encoded(byte[] content, string encoding = "gzip")
    {
        var body = PerpClient.Body(content);
        body.Headers.ContentEncoding.Add(encoding);
        return body;
    }
}
