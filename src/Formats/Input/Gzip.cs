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
    /// if all before it ended properly. What inflates further than documents usually do is counted first and read a second time,
    /// so that a bomb is refused before anything large is allocated.
    /// </summary>
    private static ReadOnlyMemory<byte> InflateWhole(ReadOnlySpan<byte> content, ReadLimits limits)
    {
        const long UsualRatio = 4;
        var seal = "the end of the document"u8;
        byte[] members = [.. content, .. Compress(seal)];
        long most = Math.Min((long)limits.Bytes.Most + seal.Length, Array.MaxLength);
        try
        {
            byte[] inflated = GC.AllocateUninitializedArray<byte>((int)Math.Min(UsualRatio * members.Length, most));
            long length = Fill(inflated, members, most);
            if (length > most)
            {
                var error = new DocumentError(DocumentError.Whole, $"The gzip data inflates too far. {limits.Bytes.Message}");
                throw new DocumentException([error], limits.Bytes.Name);
            }

            if (length > inflated.Length)
            {
                Fill(inflated = GC.AllocateUninitializedArray<byte>((int)length), members, most);
            }

            if (inflated.AsSpan(0, (int)length).EndsWith(seal))
            {
                return inflated.AsMemory(0, (int)length - seal.Length);
            }
        }
        catch (InvalidDataException)
        {
            // Reported below: a stream that is cut off runs into the seal and then looks corrupt.
        }

        throw new DocumentException(DocumentError.Whole, "The gzip data is cut off or corrupt.");
    }

    /// <summary>Inflates as much as fits, and returns the whole length, or the first count beyond <paramref name="most"/>.</summary>
    private static long Fill(byte[] target, byte[] members, long most)
    {
        using var stream = new GZipStream(new MemoryStream(members), CompressionMode.Decompress);
        long length = stream.ReadAtLeast(target, target.Length, throwOnEndOfStream: false);
        byte[] scratch = new byte[1 << 16];
        while (length <= most && stream.Read(scratch) is > 0 and int count)
        {
            length += count;
        }

        return length;
    }
}
