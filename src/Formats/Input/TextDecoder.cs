using System.Text;

namespace Perp.Formats;

/// <summary>Brings text to UTF-8 without a byte-order mark, and finds places in it.</summary>
internal static class TextDecoder
{
    /// <summary>UTF-8 is passed on unchecked, so that its reader can name the place of a wrong byte.</summary>
    public static ReadOnlyMemory<byte> ToUtf8(ReadOnlyMemory<byte> text, ReadLimits limits, string path = DocumentError.Whole)
    {
        var encoding = Unmarked(text.Span) is not { } unmarked ? Marked(text.Span)
            : limits.WasAccepted ? unmarked
            : throw new DocumentException(path, $"The text looks like {Name(unmarked)} without a byte-order mark. Save it as UTF-8.");
        try
        {
            if (encoding is not UTF8Encoding)
            {
                var strict = Encoding.GetEncoding(encoding.CodePage, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
                text = Encoding.UTF8.GetBytes(strict.GetString(text.Span));
            }
        }
        catch (DecoderFallbackException)
        {
            throw new DocumentException(path, $"The text begins as {Name(encoding)}, but is cut off or not valid in that encoding.");
        }

        while (text.Span.StartsWith(Encoding.UTF8.Preamble))
        {
            text = text[Encoding.UTF8.Preamble.Length..];
        }

        return text;
    }

    /// <summary>The line and the column, in characters, of a byte of UTF-8 text. A line ends in LF, CRLF or CR.</summary>
    public static (int Line, int Column) Locate(ReadOnlySpan<byte> text, int position)
    {
        var before = text[..position];
        int line = before.Count((byte)'\n') + before.Count((byte)'\r') - before.Count("\r\n"u8);
        return (line + 1, Encoding.UTF8.GetCharCount(before[(before.LastIndexOfAny("\r\n"u8) + 1)..]) + 1);
    }

    private static string Name(Encoding encoding) => encoding.WebName.ToUpperInvariant();

    /// <summary>The encoding that the byte-order mark names, or else UTF-8.</summary>
    private static Encoding Marked(ReadOnlySpan<byte> text)
    {
        using var reader = new StreamReader(new MemoryStream(text[..Math.Min(text.Length, 4)].ToArray()));
        reader.Peek();
        return reader.CurrentEncoding;
    }

    /// <summary>Releases up to 1.1.0 took wide text without a mark, and stored it as it came. Every format begins in ASCII.</summary>
    private static Encoding? Unmarked(ReadOnlySpan<byte> text) => text switch
    {
        [not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0, not 0, ..] => Encoding.GetEncoding("utf-32BE"),
        [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };
}
