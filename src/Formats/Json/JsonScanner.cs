using System.Runtime.InteropServices;
using System.Text;
using Perp.Formats.Text;

namespace Perp.Formats.Json;

/// <summary>
/// The syntax of JSON as people write it: with comments, trailing commas, and Python's bare Infinity, which System.Text.Json cannot
/// be made to take. It is pulled by a reader that knows the schema, keeps the path that it is at, and never recurses.
/// </summary>
internal sealed class JsonScanner(ReadOnlyMemory<byte> text)
{
    /// <summary>What <see cref="Peek"/> answers at the end of the text.</summary>
    public const int End = -1;

    /// <summary>An array gives its span more cheaply than a Memory does, and that happens for every token.</summary>
    private readonly ArraySegment<byte> bytes = MemoryMarshal.TryGetArray(text, out var segment) ? segment : text.ToArray();
    private Level[] levels = new Level[8];
    private int depth, position;

    /// <summary>The position of the token last peeked at, which is where faults point.</summary>
    public int TokenStart { get; private set; }

    public string Path
    {
        get
        {
            var path = new StringBuilder();
            foreach (var level in levels.AsSpan(0, depth))
            {
                path.Append(level.Key is not null ? $".{level.Key}" : level is { IsArray: true, Count: > 0 } ? $"[{level.Count - 1}]" : "");
            }

            return path.Length == 0 ? DocumentError.Whole : path.ToString().TrimStart('.');
        }
    }

    private ReadOnlySpan<byte> Rest => bytes.AsSpan(position);

    /// <summary>The first byte of the next token.</summary>
    public int Peek()
    {
        var all = bytes.AsSpan();
        for (; position < all.Length; position++)
        {
            byte b = all[position];
            if (b is not ((byte)' ' or (byte)'\n' or (byte)'\r' or (byte)'\t') && (b is not ((byte)'/' or 0xC2) || !SkipFiller()))
            {
                TokenStart = position;
                return b;
            }
        }

        TokenStart = position;
        return End;
    }

    /// <summary>Enters an object or an array, if the next token opens it.</summary>
    public bool TryOpen(char bracket)
    {
        if (Peek() != bracket)
        {
            return false;
        }

        position++;
        if (depth == levels.Length)
        {
            Array.Resize(ref levels, 2 * depth);
        }

        levels[depth++] = new Level { IsArray = bracket == '[' };
        return true;
    }

    /// <summary>Moves to the next item of the open array or object, or leaves it and answers false.</summary>
    public bool NextItem()
    {
        ref var level = ref levels[depth - 1];
        int closer = level.IsArray ? ']' : '}', next = Peek();
        if (level.Count > 0 && next != closer)
        {
            position += next == ',' ? 1 : throw Expected($"',' or '{(char)closer}'");
            next = Peek();
        }

        if (next == closer)
        {
            position++;
            depth--;
            return false;
        }

        level.Count++;
        return true;
    }

    /// <summary>The next key of the open object, as it is written; null at its end.</summary>
    public string? NextKey()
    {
        if (!NextItem())
        {
            return null;
        }

        if (Peek() != '"')
        {
            throw IsAfterDigitAndComma() ? Fault(Numbers.DecimalComma) : Expected("a key in double quotes");
        }

        int start = TokenStart;
        levels[depth - 1].Key = null;
        string key = ReadString();
        Take(':', "':'");
        TokenStart = start;
        return key;
    }

    /// <summary>
    /// The next key of the open object as one of the given keys, however it is cased. Keys whose value is null are passed over.
    /// </summary>
    public string? NextKey(string[] keys)
    {
        while (NextKey() is { } written)
        {
            int index = Spelling.IndexOf(written, keys);
            ref var level = ref levels[depth - 1];
            level.Key = index < 0 ? Plain.Quote(written)[1..^1] : keys[index];
            if (index < 0 || (level.Seen & (1 << index)) != 0)
            {
                throw Fault(index < 0 ? Spelling.Unknown("key", written, keys) : $"The key '{keys[index]}' is given twice.");
            }

            level.Seen |= 1 << index;
            if (!TryNull())
            {
                return keys[index];
            }
        }

        return null;
    }

    public bool TryNull()
    {
        bool isNull = Peek() == 'n' && Rest.StartsWith("null"u8);
        position += isNull ? 4 : 0;
        return isNull;
    }

    /// <summary>A number, also in a string. It may be infinite, and is never NaN.</summary>
    public double ReadNumber()
    {
        Peek();
        var rest = Rest;
        int length = Numbers.Scan(rest, out double value);
        if (length == 0 || (length < rest.Length && !IsDelimiter(rest[length])))
        {
            return Numbers.TryParse(ReadScalar("a number"), out value) is { } fault ? throw Fault(fault) : value;
        }

        // JSON has no leading zeros, so [1,05] is a decimal comma for certain.
        if (rest is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..] && IsAfterDigitAndComma())
        {
            throw Fault(Numbers.DecimalComma);
        }

        position += length;
        return value;
    }

    /// <summary>A string's content, or a bare word or number as it is written.</summary>
    public string ReadScalar(string expected)
    {
        if (Peek() == '"')
        {
            return ReadString();
        }

        string word = Word();
        if (word == "" || word[0] is '\'' or '“' || word == "None" || position + Encoding.UTF8.GetByteCount(word) >= bytes.Count)
        {
            throw Expected(expected);
        }

        position += Encoding.UTF8.GetByteCount(word);
        return word;
    }

    public string ReadString()
    {
        Take('"', "a string in double quotes");
        var rest = Rest;
        string? fault = JsonStrings.TryRead(ref rest, out string value);
        position = bytes.Count - rest.Length;
        return fault is null ? value : throw Fault(fault);
    }

    public DocumentException Fault(string message, string? limit = null)
    {
        var (line, column) = TextDecoder.Locate(bytes, TokenStart);
        return new DocumentException([new DocumentError(Path, message, line, column)], limit);
    }

    public void Check(Quota quota, long amount)
    {
        if (amount > quota.Most)
        {
            throw Fault(quota.Message, quota.Name);
        }
    }

    public DocumentException Expected(string what)
    {
        int next = Peek();
        string word = Word();
        if (depth > 0 && position + Encoding.UTF8.GetByteCount(word) >= bytes.Count)
        {
            return Fault($"Expected {what}, but the file ends: it is cut off.");
        }

        return Fault($"Expected {what}, but found " + next switch
        {
            End => "nothing: the file is empty.",
            '{' => "an object.",
            '[' => "an array.",
            '"' => "a string.",
            _ when word is ['\'' or '“', ..] => "another quotation mark. JSON has only straight double quotes.",
            _ when word == "None" => "Python's None. Write null, or save the document with json.dump.",
            _ => $"{Plain.Quote(word == "" ? [(char)next] : word)}.",
        });
    }

    private static bool IsDelimiter(byte b) =>
        b is (byte)',' or (byte)']' or (byte)'}' or <= (byte)' ' or (byte)'/' or (byte)'[' or (byte)'{' or (byte)':' or (byte)'"' or 0xC2;

    private void Take(char sign, string expected) => position = Peek() == sign ? TokenStart + 1 : throw Expected(expected);

    private string Word()
    {
        int length = 0;
        while (length < Math.Min(Rest.Length, 400) && !IsDelimiter(Rest[length]))
        {
            length++;
        }

        return Encoding.UTF8.GetString(Rest[..length]);
    }

    private bool IsAfterDigitAndComma() =>
        position >= 2 && bytes.AsSpan(position - 2) is [>= (byte)'0' and <= (byte)'9', (byte)',', >= (byte)'0' and <= (byte)'9', ..];

    /// <summary>Moves to the last byte of a comment or a non-breaking space, if one begins here.</summary>
    private bool SkipFiller()
    {
        TokenStart = position;
        int length = Rest switch
        {
            [0xC2, 0xA0, ..] => 2,
            [(byte)'/', (byte)'/', ..] => Rest.IndexOfAny("\r\n"u8) is >= 0 and int end ? end : Rest.Length,
            [(byte)'/', (byte)'*', ..] =>
                Rest[2..].IndexOf("*/"u8) is >= 0 and int end ? end + 4 : throw Fault("This comment is never closed."),
            _ => 0,
        };
        position += Math.Max(length - 1, 0);
        return length > 0;
    }

    private struct Level
    {
        public bool IsArray;
        public int Count;
        public int Seen;
        public string? Key;
    }
}
