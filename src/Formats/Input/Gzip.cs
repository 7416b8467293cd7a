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
        return IsCompressed(content.Span) ? InflateWhole(content.ToArray(), limits.Bytes) : content;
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
    /// What inflates further than documents usually do is counted first and read a second time, so that a bomb is refused before anything
    /// large is allocated. A cut is noticed through the switch UseStrictValidation, which Directory.Build.props sets.
    /// </summary>
    private static ReadOnlyMemory<byte> InflateWhole(byte[] packed, Quota bytes)
    {
        const long UsualRatio = 4;
        long most = (long)bytes.Most;
        byte[] inflated = GC.AllocateUninitializedArray<byte>((int)Math.Min(UsualRatio * packed.Length, most));
        long length = Fill(inflated, packed, most);
        if (length > most)
        {
            throw new DocumentException([new(DocumentError.Whole, $"The gzip data inflates too far. {bytes.Message}")], bytes.Name);
        }

        if (length > inflated.Length)
        {
            Fill(inflated = GC.AllocateUninitializedArray<byte>((int)length), packed, most);
        }

        return inflated.AsMemory(0, (int)length);
    }

    /// <summary>Inflates as much as fits, and returns the whole length, or the first count beyond <paramref name="most"/>.</summary>
    private static long Fill(byte[] target, byte[] packed, long most)
    {
        using var stream = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
        try
        {
            long length = stream.ReadAtLeast(target, target.Length, throwOnEndOfStream: false);
            byte[] scratch = new byte[1 << 16];
            while (length <= most && stream.Read(scratch) is > 0 and int count)
            {
                length += count;
            }

            return length;
        }
        catch (InvalidDataException)
        {
            throw new DocumentException(DocumentError.Whole, "The gzip data is cut off or corrupt.");
        }
    }
}
