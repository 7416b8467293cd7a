using System.IO.Compression;
using System.Text;
using Google.Protobuf;
using V1 = Perp.Contracts.V1;

namespace Perp.Web.Tests.Support;

/// <summary>kth3 in each kind of file that the editor opens.</summary>
internal static class Kth3Files
{
    /// <summary>A line of the file for each bar.</summary>
    private const string Nl =
        "g3 1 1 0| 2 1 1 0 0| 0 1 1 0 0 0| 0 0| 0 2 0| 0 0 0 1| 0 0 0 0 0| 1 2| 0 0| 0 0 0 0 0|" +
        "C0|n0|O0 0|o0|o2|n0.5|o5|o0|v0|n-1|n2|o5|o0|v1|n-1|n2|r|5 1 1|b|2 0|2 0|k1|0|J0 1|1 1|G0 2|0 0|1 0|";

    public static byte[] Content(string name) => name switch
    {
        "model.json" => Encoding.UTF8.GetBytes(Problems.Kth3.ReplaceLineEndings("\r\n")),
        "utf16.json" => [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Problems.Kth3)],
        "model.json.gz" => Gzip(Content("model.json")),
        "model.nl" => Encoding.UTF8.GetBytes(Nl.Replace('|', '\n')),
        "model.pb" => Message().ToByteArray(),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    public static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    private static V1.ProblemDocument Message() => new()
    {
        Mpcc = new()
        {
            Variables = { new V1.Variable { Name = "x" }, new V1.Variable { Name = "y" } },
            Minimize = "0.5*(x - 1)^2 + (y - 1)^2",
            Complementarities = { new V1.Complementarity { G = "x", H = "y" } },
        },
    };
}
