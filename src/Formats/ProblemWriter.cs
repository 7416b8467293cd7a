using Perp.Formats.Documents;

namespace Perp.Formats;

/// <summary>The way out for problem documents.</summary>
internal static class ProblemWriter
{
    /// <summary>The stream stays open.</summary>
    public static void Write(Stream stream, Document document, DocumentFormat format) =>
        (format.Writer ?? throw new ArgumentException($"The format {format.Name} is only read.", nameof(format)))(stream, document);

    public static byte[] ToBytes(Document document, DocumentFormat format)
    {
        using var stream = new MemoryStream();
        Write(stream, document, format);
        return stream.ToArray();
    }
}
