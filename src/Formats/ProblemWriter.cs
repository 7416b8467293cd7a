using System.Text;
using Google.Protobuf;
using Perp.Formats.Documents;
using Perp.Formats.Json;
using Perp.Formats.Protobuf;

namespace Perp.Formats;

/// <summary>The way out for problem documents.</summary>
internal static class ProblemWriter
{
    /// <summary>The format is JSON or protobuf. The stream stays open.</summary>
    public static void Write(Stream stream, Document document, DocumentFormat format)
    {
        ArgumentOutOfRangeException.ThrowIfEqual((int)format, (int)DocumentFormat.Nl, nameof(format));
        if (format == DocumentFormat.Protobuf)
        {
            ProtobufDocumentWriter.ToMessage(document).WriteTo(stream);
            return;
        }

        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        JsonDocumentWriter.Write(writer, document);
    }

    public static byte[] ToBytes(Document document, DocumentFormat format)
    {
        using var stream = new MemoryStream();
        Write(stream, document, format);
        return stream.ToArray();
    }
}
