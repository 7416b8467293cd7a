using System.Text;

namespace Perp.Formats;

/// <summary>Brings text in any Unicode encoding to UTF-8 without a byte-order mark, and finds places in it.</summary>
internal static class TextDecoder
{
    public static ReadOnlySpan<byte> WithoutMark(ReadOnlySpan<byte> text)
    {
        while (text is [0xEF, 0xBB, 0xBF, ..])
        {
            text = text[3..];
        }

        return text;
    }

    /// <summary>Whether the text is UTF-16 or UTF-32.</summary>
    public static bool IsWide(ReadOnlySpan<byte> text) => WideEncoding(text) is not null;

    public static ReadOnlyMemory<byte> ToUtf8(ReadOnlyMemory<byte> text)
    {
        if (WideEncoding(text.Span) is { } encoding)
        {
            try
            {
                text = Encoding.UTF8.GetBytes(encoding.GetString(text.Span));
            }
            catch (DecoderFallbackException)
            {
                string name = encoding.WebName.ToUpperInvariant();
                throw new DocumentException(
                    DocumentError.Whole, $"The text begins as {name}, but is cut off or not valid in that encoding.");
            }
        }

        return text[^WithoutMark(text.Span).Length..];
    }

    /// <summary>The line and the column, in characters, of a byte of UTF-8 text. A line ends in LF, CRLF or CR.</summary>
    public static (int Line, int Column) Locate(ReadOnlySpan<byte> text, int position)
    {
        var before = text[..position];
        int line = before.Count((byte)'\n') + before.Count((byte)'\r') - before.Count("\r\n"u8);
        return (line + 1, Encoding.UTF8.GetCharCount(before[(before.LastIndexOfAny("\r\n"u8) + 1)..]) + 1);
    }

    /// <summary>Without a mark, the zeros of the first characters tell, since those are ASCII in every format.</summary>
    private static Encoding? WideEncoding(ReadOnlySpan<byte> text) => text switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => new UTF32Encoding(bigEndian: false, false, throwOnInvalidCharacters: true),
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, false, throwOnInvalidCharacters: true),
        [0xFF, 0xFE, _, _, ..] or [not 0, 0, not 0, 0, ..] => new UnicodeEncoding(bigEndian: false, false, throwOnInvalidBytes: true),
        [0xFE, 0xFF, _, _, ..] or [0, not 0, 0, not 0, ..] => new UnicodeEncoding(bigEndian: true, false, throwOnInvalidBytes: true),
        _ => null,
    };
}
