using System.Globalization;
using System.Text;
using Perp.Cli.Failures;
using Perp.Formats;
using Perp.Formats.Text;

namespace Perp.Cli.Parsing;

/// <summary>
/// A command's flags and operands, in any order. A value follows its flag after a space or "=", and "--" ends the flags.
/// Flags may be spelled as in a document too: --timeLimit, --time_limit.
/// </summary>
internal sealed class Arguments
{
    private readonly Dictionary<string, string> values = [];
    private readonly List<(Flag Flag, string Value)> repeated = [];
    private readonly List<Flag> beforeOperands = [];

    public Arguments(ReadOnlySpan<string> words, Flag[] flags)
    {
        for (int i = 0; i < words.Length; i++)
        {
            if (words[i] == "--")
            {
                Operands.AddRange(words[(i + 1)..]);
                break;
            }

            if (words[i] is not ['-', not (>= '0' and <= '9'), ..])
            {
                Operands.Add(words[i]);
                continue;
            }

            string[] parts = words[i].Split('=', 2);
            var flag = Find(parts[0], flags);
            string value = parts.Length == 2 ? parts[1]
                : flag.Value is null ? "true"
                : i + 1 < words.Length && !words[i + 1].StartsWith("--", StringComparison.Ordinal) ? words[++i]
                : throw new CommandException($"--{flag.Name} needs a value: {flag.Value}.");
            Set(flag, value);
            if (parts.Length == 1 && words[(i + 1)..] is [not ['-', ..], ..])
            {
                beforeOperands.Add(flag);
            }
        }
    }

    /// <summary>A flag for each option of a document.</summary>
    public static Flag[] OptionFlags { get; } = Array.ConvertAll(
        OptionInfo.All,
        option => new Flag(FlagName(option.Name), option.Kind == OptionKind.Switch ? null : option.Hint, option.Description));

    public List<string> Operands { get; } = [];

    public string? this[Flag flag] => values.GetValueOrDefault(flag.Name);

    /// <summary>A document's camelCase name in kebab-case.</summary>
    public static string FlagName(string name)
    {
        var kebab = new StringBuilder();
        foreach (char c in name == OptionInfo.TimeLimit ? "timeLimit" : name)
        {
            kebab.Append(char.IsUpper(c) ? "-" : "").Append(char.ToLowerInvariant(c));
        }

        return kebab.ToString();
    }

    public void Set(Flag flag, string value)
    {
        if (flag.IsRepeatable)
        {
            repeated.Add((flag, value));
        }
        else if (!values.TryAdd(flag.Name, value))
        {
            throw new CommandException($"--{flag.Name} is given twice.");
        }
    }

    /// <summary>The values of a repeatable flag, in their order.</summary>
    public List<string> All(Flag flag) => repeated.FindAll(given => given.Flag == flag).ConvertAll(given => given.Value);

    /// <summary>Whether the flag's value is a word of its own with an operand right after it, as when one wildcard gave both.</summary>
    public bool HasOperandAfter(Flag flag) => beforeOperands.Contains(flag);

    public bool Has(Flag flag) => this[flag] is not null && Read(flag, OptionKind.Switch) == "true";

    public int? Count(Flag flag) => (int?)Number(flag, OptionKind.Count);

    public double? Number(Flag flag, OptionKind kind = OptionKind.Number) =>
        Read(flag, kind) is { } text ? double.Parse(text, CultureInfo.InvariantCulture) : null;

    /// <summary>A flag's value by the rules of that kind of option, in its canonical text.</summary>
    public string? Read(Flag flag, OptionKind kind, string[]? choices = null) =>
        this[flag] is not { } text ? null
        : new OptionInfo($"--{flag.Name}", kind, "", (options, _) => options, choices).TryNormalize(text, out string value) is { } fault
            ? throw new CommandException(fault)
        : value;

    public OptionSet Options()
    {
        List<KeyValuePair<string, string>> given = [];
        foreach (var flag in OptionFlags)
        {
            if (this[flag] is { } value)
            {
                given.Add(new(flag.Name, value));
            }
        }

        return given.Count == 0 ? OptionSet.Empty : OptionSet.Parse(given);
    }

    private static Flag Find(string word, Flag[] flags)
    {
        string name = word.TrimStart('-');
        name = Spelling.Matches(name, OptionInfo.TimeLimit) ? "timeLimit" : name;
        foreach (var flag in flags)
        {
            if (word.Length == 2 ? word[1] == flag.Letter : Spelling.Matches(name, flag.Name.Replace("-", "", StringComparison.Ordinal)))
            {
                return flag;
            }
        }

        string hint = Spelling.Nearest(name, flags.Select(flag => flag.Name)) is { } near ? $"Did you mean --{near}?" : "See --help.";
        throw new CommandException($"Unknown flag {Plain.Quote(word)}. {hint}");
    }
}
