using F23.StringSimilarity;

namespace Perp.Formats.Text;

/// <summary>Matches keys however they are cased, and finds the word that a wrong one was meant to be.</summary>
internal static class Spelling
{
    private const int LongestWord = 64;

    /// <summary>With more than one edit in so many letters, a word is another word, and suggesting it would mislead.</summary>
    private const int LettersPerSlip = 3;

    /// <summary>A bound on the table cells of one search, so that a wrong name among millions is still refused quickly.</summary>
    private const long WorkLimit = 30_000_000;

    /// <summary>The position of the camelCase word that the text spells in any letter case, snake_case or kebab-case; or -1.</summary>
    public static int IndexOf(ReadOnlySpan<char> text, ReadOnlySpan<string> words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            if (Matches(text, words[i]))
            {
                return i;
            }
        }

        return -1;
    }

    public static bool Matches(ReadOnlySpan<char> text, string word)
    {
        int matched = 0;
        foreach (char c in text)
        {
            if (c is not ('_' or '-') && (matched == word.Length || char.ToLowerInvariant(c) != char.ToLowerInvariant(word[matched++])))
            {
                return false;
            }
        }

        return matched == word.Length;
    }

    /// <summary>The usual words for yes and no, in any letter case. Null for any other.</summary>
    public static bool? Truth(string text) => text.Trim().ToLowerInvariant() switch
    {
        "true" or "yes" or "on" or "1" or "1.0" => true,
        "false" or "no" or "off" or "0" or "0.0" => false,
        _ => null,
    };

    /// <summary>Says that the text is none of the words, which of them is near if one is, and what they are.</summary>
    public static string Unknown(string kind, ReadOnlySpan<char> text, string[] words) =>
        $"Unknown {kind} {Plain.Quote(text)}.{Suggest(Nearest(text, words))} The choices are {string.Join(", ", words)}.";

    /// <summary>A question to follow a sentence, or nothing.</summary>
    public static string Suggest(string? word) => word is null ? "" : $" Did you mean '{word}'?";

    /// <summary>The first of the words with the fewest edits to the text, or null if none is near enough to be a slip.</summary>
    public static string? Nearest(ReadOnlySpan<char> text, IEnumerable<string> words)
    {
        text = text[..Math.Min(text.Length, LongestWord)];
        string? nearest = null;

        // One more than the most edits that are allowed, which never replace the whole text.
        int least = Math.Min(Math.Max(text.Length / LettersPerSlip, 1) + 1, text.Length);
        long work = 0;
        foreach (string word in words)
        {
            var start = word.AsSpan(0, Math.Min(word.Length, LongestWord));
            work += 10;

            // An abbreviation, such as "min", is nearer to its word than its many missing letters say.
            bool abbreviates = text.Length >= 3 && start.StartsWith(text, StringComparison.OrdinalIgnoreCase);
            if (abbreviates || Math.Abs(start.Length - text.Length) < least)
            {
                work += start.Length * text.Length;
                int distance = Math.Min(Distance(text, start), abbreviates ? 1 : int.MaxValue);
                (nearest, least) = distance < least ? (word, distance) : (nearest, least);
            }

            if (work > WorkLimit)
            {
                break;
            }
        }

        return nearest;
    }

    /// <summary>Insertions, deletions, substitutions and swaps of neighbours. Letter case is free.</summary>
    private static int Distance(ReadOnlySpan<char> a, ReadOnlySpan<char> b) =>
        (int)new OptimalStringAlignment().Distance(a.ToString().ToLowerInvariant(), b.ToString().ToLowerInvariant());
}
