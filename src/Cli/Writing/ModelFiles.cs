using System.IO.Compression;
using System.Text;
using Perp.Formats;

namespace Perp.Cli.Writing;

/// <summary>Tells the files that hold a model from those that may be replaced. One with a fault is still somebody's work.</summary>
internal static class ModelFiles
{
    /// <summary>Only a name, options and comments can stand before a document's form.</summary>
    private const int HeadBytes = 1 << 20;

    public static bool HoldsModel(Place place) => place.Length > 0 && (NamesPartsOfNl(place.FullPath) || IsDocument(Head(place.FullPath)));

    private static bool NamesPartsOfNl(string path) =>
        Path.GetExtension(path) is ".col" or ".row" && Path.ChangeExtension(path, ".nl") is var nl
        && (File.Exists(nl) || File.Exists($"{nl}.gz"));

    private static bool IsDocument(ReadOnlySpan<byte> head)
    {
        // Without its zero bytes, UTF-16 spells these words as UTF-8 does.
        string text = Encoding.Latin1.GetString(head).Replace("\0", "", StringComparison.Ordinal);
        bool Has(string word) => text.Contains(word, StringComparison.OrdinalIgnoreCase);
        var format = DocumentFormat.Detect(head);
        if (format == DocumentFormat.Nl)
        {
            // A sweep's CSV begins with its parameter, which may be called g1 or beta.
            return text.SkipWhile(letter => letter is not ('g' or 'b')).Skip(1).SkipWhile(char.IsAsciiDigit).FirstOrDefault()
                is ' ' or '\t' or '\r' or '\n';
        }

        // A result may have a variable of either name, and an error a field.
        bool isAnswer =
            text.StartsWith("{\"status\":", StringComparison.Ordinal) || text.StartsWith("{\"error\":", StringComparison.Ordinal);
        return format != DocumentFormat.Json || (!isAnswer && (Has("\"mpcc\"") || Has("\"qpcc\"")));
    }

    private static ReadOnlySpan<byte> Head(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        byte[] head = new byte[HeadBytes];
        int length = file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        if (!Gzip.IsCompressed(head))
        {
            return head.AsSpan(0, length);
        }

        file.Position = 0;
        using var inflated = new GZipStream(file, CompressionMode.Decompress);
        Array.Clear(head);
        try
        {
            return head.AsSpan(0, inflated.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
        }
        catch (InvalidDataException)
        {
            // What came before the fault still tells a model.
            return head.AsSpan().TrimEnd((byte)0);
        }
    }
}
