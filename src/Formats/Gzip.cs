using System.IO.Compression;

namespace Perp.Formats;

/// <summary>Inflates documents, within a limit and only when they are whole.</summary>
internal static class Gzip
{
    public static bool IsCompressed(ReadOnlySpan<byte> content) => content is [0x1F, 0x8B, ..];

    public static string WithoutExtension(string path) => path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path;

    /// <summary>Content that is not gzip comes back as it is.</summary>
    public static ReadOnlyMemory<byte> Inflate(ReadOnlyMemory<byte> content, ReadLimits limits)
    {
        limits.Bytes.Check(content.Length, DocumentError.Whole);
        return IsCompressed(content.Span) ? InflateWhole(content.Span, limits) : content;
    }

    public static byte[] Compress(ReadOnlySpan<byte> content)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest))
        {
            stream.Write(content);
        }

        return packed.ToArray();
    }

    /// <summary>
    /// GZipStream takes a cut-off stream for a clean end. So a member of our own goes behind the content: its text comes out last only
    /// if all before it ended properly. A first pass only counts, so that a bomb is refused before anything large is allocated.
    /// </summary>
    private static ReadOnlyMemory<byte> InflateWhole(ReadOnlySpan<byte> content, ReadLimits limits)
    {
        var seal = "the end of the document"u8;
        byte[] members = [.. content, .. Compress(seal)];
        try
        {
            byte[] inflated = GC.AllocateUninitializedArray<byte>(Measure(members, seal.Length, limits));
            using var stream = new GZipStream(new MemoryStream(members), CompressionMode.Decompress);
            stream.ReadExactly(inflated);
            if (inflated.AsSpan().EndsWith(seal))
            {
                return inflated.AsMemory(..^seal.Length);
            }
        }
        catch (InvalidDataException)
        {
            // Reported below: a stream that is cut off runs into the seal and then looks corrupt.
        }

        throw new DocumentException(DocumentError.Whole, "The gzip data is cut off or corrupt.");
    }

    private static int Measure(byte[] members, int sealLength, ReadLimits limits)
    {
        using var stream = new GZipStream(new MemoryStream(members), CompressionMode.Decompress);
        byte[] scratch = new byte[1 << 16];
        long length = 0;
        while (stream.Read(scratch) is > 0 and int count)
        {
            length += count;
            if (length - sealLength > limits.Bytes.Most || length > Array.MaxLength)
            {
                throw new DocumentException([new(DocumentError.Whole, $"The gzip data inflates too far. {limits.Bytes.Message}")], limits.Bytes.Name);
            }
        }

        return (int)length;
    }
}
