using System.Globalization;
using System.Text;

namespace Perp.Formats.Expressions;

/// <summary>A name is a letter or _, then letters, digits and _, with an optional subscript of integers or words: flow[3,north].</summary>
internal static class Names
{
    public const string Rule = "A name is a letter or _, then letters, digits and _, with an optional subscript such as [3,north].";

    /// <summary>Spaces of every width, and the invisible ones that come with pasted text.</summary>
    public static bool IsSpace(char c) =>
        c == ' ' || (c is < ' ' or > '~' && (char.IsWhiteSpace(c) || c is '\u200B' or '\u2060' or '\uFEFF'));

    /// <summary>The length of the name's part before any subscript, or 0 if the text does not begin with a name.</summary>
    public static int StemLength(ReadOnlySpan<char> text)
    {
        Rune.DecodeFromUtf16(text, out var first, out _);
        return Rune.IsLetter(first) || first.Value == '_' ? WordLength(text) : 0;
    }

    /// <summary>The length of the run of letters, their accents, digits and underscores that the text begins with.</summary>
    public static int WordLength(ReadOnlySpan<char> text)
    {
        int length = 0;
        while (length < text.Length)
        {
            int width = 1;
            char c = text[length];
            if (!(char.IsAscii(c) ? char.IsAsciiLetterOrDigit(c) || c == '_' : BeginsWithLetter(text[length..], out width)))
            {
                break;
            }

            length += width;
        }

        return length;
    }

    /// <summary>The name without the spaces of its subscript and with plain minus signs. Most names come back as they are.</summary>
    public static ReadOnlySpan<char> Canonical(ReadOnlySpan<char> name)
    {
        int open = name.IndexOf('[');
        if (open < 0 || !name[open..].ContainsAnyExceptInRange('!', '~'))
        {
            return name;
        }

        var canonical = new StringBuilder(name.Length).Append(name[..open]);
        foreach (char c in name[open..])
        {
            if (!IsSpace(c))
            {
                canonical.Append(c == '−' ? '-' : c);
            }
        }

        return canonical.ToString();
    }

    public static bool IsValid(ReadOnlySpan<char> canonical)
    {
        int stem = StemLength(canonical);
        if (stem == 0 || canonical[stem..] is not ['[', .. var subscript, ']'])
        {
            return stem > 0 && stem == canonical.Length;
        }

        foreach (var range in subscript.Split(','))
        {
            var item = subscript[range];
            bool valid = item is ['-', _, ..]
                ? !item[1..].ContainsAnyExceptInRange('0', '9')
                : !item.IsEmpty && WordLength(item) == item.Length;
            if (!valid)
            {
                return false;
            }
        }

        return true;
    }

    private static bool BeginsWithLetter(ReadOnlySpan<char> text, out int width)
    {
        Rune.DecodeFromUtf16(text, out var rune, out width);
        return Rune.IsLetterOrDigit(rune)
            || Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;
    }
}
