using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Formats;
using Perp.Formats.Text;

namespace Perp.Cli.Commands;

/// <summary>The options of a call by AMPL's protocol: those of a document, and a few that only make sense here.</summary>
internal sealed record AmplOptions(OptionSet Solver, string? Server, string? ApiKey, bool ShowsIterations)
{
    public const string Variable = "perp_options";

    public static readonly Flag[] Own =
    [
        new("server", "URL", "Solve on the Perp service at this REST address"),
        new("apiKey", "KEY", "The key for that service (PERP_API_KEY)"),
        new("outlev", "0|1", "1 prints the iterations (0)"),
        new("wantsol", "integer", "Accepted and ignored: the .sol file is always written"),
    ];

    /// <summary>Ipopt's names for what Perp has too.</summary>
    public static readonly (string Name, string Meaning)[] Aliases =
    [
        ("tol", "tolerance"), ("maxIter", "maxOuterIterations"), ("maxCpuTime", OptionInfo.TimeLimit),
        ("maxWallTime", OptionInfo.TimeLimit), ("printLevel", "outlev"),
    ];

    /// <summary>
    /// The words of the variable come first and the arguments after them. The last value of a key wins, since Pyomo sends both.
    /// </summary>
    public static AmplOptions Parse(string? variable, IEnumerable<string> arguments)
    {
        string[] names = [.. OptionInfo.Names, .. Own.Select(flag => flag.Name), .. Aliases.Select(alias => alias.Name)];
        var words = new Queue<string>(Split(variable ?? "").Concat(arguments.SelectMany(Split)));
        OrderedDictionary<string, string> given = [];
        while (words.TryDequeue(out string? key))
        {
            int index = OptionInfo.IndexOf(key) is >= 0 and int known ? known : Spelling.IndexOf(key, names);
            string name = index >= 0
                ? names[index]
                : throw new CommandException(Spelling.Unknown("option", key, [.. names.Select(SnakeCase)]));
            bool isSwitch = OptionInfo.All.ElementAtOrDefault(index)?.Kind == OptionKind.Switch;
            bool standsAlone = !words.TryPeek(out string? next) || OptionInfo.IndexOf(next) >= 0 || Spelling.IndexOf(next, names) >= 0;
            given.Remove(name);
            given[name] = isSwitch && standsAlone ? "true"
                : words.TryDequeue(out string? value) ? value
                : throw new CommandException($"The option {SnakeCase(name)} needs a value.");
        }

        var values = WithoutAliases(given);
        return new AmplOptions(
            OptionSet.Parse(values.Where(pair => OptionInfo.IndexOf(pair.Key) >= 0)),
            values.GetValueOrDefault("server") is { Length: > 0 } server ? server : null,
            values.GetValueOrDefault("apiKey"),
            Spelling.Truth(values.GetValueOrDefault("outlev", "0")) != false);
    }

    public static string SnakeCase(string name) => Arguments.FlagName(name).Replace('-', '_');

    /// <summary>Of two names for one option the later wins, except that every time limit holds.</summary>
    private static Dictionary<string, string> WithoutAliases(OrderedDictionary<string, string> given)
    {
        Dictionary<string, string> values = [];
        foreach (var (key, value) in given)
        {
            string name = Array.Find(Aliases, alias => alias.Name == key).Meaning ?? key;
            bool isLooser = name == OptionInfo.TimeLimit
                && values.TryGetValue(name, out string? earlier) && NumberOf(key, value) > NumberOf(name, earlier);
            if (!isLooser)
            {
                values[name] = value;
            }
        }

        return values;
    }

    private static double NumberOf(string name, string text) =>
        Numbers.TryParse(text, out double value) is { } fault ? throw new CommandException($"{SnakeCase(name)}: {fault}") : value;

    /// <summary>Spaces part words, and so does an "=" beside a key. Quotes keep a value whole.</summary>
    private static IEnumerable<string> Split(string text)
    {
        bool isValue = false;
        for (int i = 0; i < text.Length; i++)
        {
            if (char.IsWhiteSpace(text[i]) || text[i] == '=')
            {
                isValue |= text[i] == '=';
                continue;
            }

            bool isQuoted = text[i] is '"' or '\'';
            int end = isQuoted
                ? text.IndexOf(text[i], ++i)
                : text.IndexOfAny(isValue ? [' ', '\t', '\r', '\n'] : [' ', '\t', '\r', '\n', '='], i);
            end = end >= 0 ? end : isQuoted ? throw new CommandException("A quotation mark in the options is never closed.") : text.Length;
            yield return text[i..end];
            (i, isValue) = (isQuoted ? end : end - 1, false);
        }
    }
}
