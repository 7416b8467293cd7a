using System.CommandLine;
using System.CommandLine.Parsing;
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
    private static readonly ParserConfiguration Syntax = new() { EnablePosixBundling = false, ResponseFileTokenReplacer = null };

    private readonly string[] words;
    private readonly Dictionary<string, OptionResult> options;
    private readonly Dictionary<string, string> fromOperands = [];

    public Arguments(Command command, Flag[] flags, string[] given)
    {
        int end = given.IndexOf("--") is >= 0 and int dashes ? dashes : given.Length;
        words = [.. given[..end].SelectMany(word => Respell(word, flags)), .. given[end..]];
        var parsed = command.Parse(words, Syntax);
        options = parsed.CommandResult.Children.OfType<OptionResult>().Where(flag => !flag.Implicit).ToDictionary(flag => flag.Option.Name);
        Operands = [.. parsed.GetValue((Argument<string[]>)command.Arguments[0]) ?? []];

        // The parser takes whatever it does not know for an operand.
        if (Operands.Except(given[end..]).FirstOrDefault(IsFlagLike) is { } stray)
        {
            throw Unknown(stray, flags);
        }

        Array.ForEach(flags, CheckCount);
    }

    /// <summary>A flag for each option of a document.</summary>
    public static Flag[] OptionFlags { get; } = Array.ConvertAll(
        OptionInfo.All,
        option => new Flag(FlagName(option.Name), option.Kind == OptionKind.Switch ? null : option.Hint, option.Description));

    public List<string> Operands { get; }

    public string? this[Flag flag] => ResultOf(flag) switch
    {
        null => fromOperands.GetValueOrDefault(flag.Name),
        { Tokens: [var value, ..] } => value.Value,
        _ => "true",
    };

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

    /// <summary>Lets an operand stand for a flag.</summary>
    public void Set(Flag flag, string operand) => fromOperands[flag.Name] = this[flag] is null ? operand : throw Twice(flag);

    /// <summary>The values of a repeatable flag, in their order.</summary>
    public List<string> All(Flag flag) => ResultOf(flag) is { } result ? [.. result.Tokens.Select(token => token.Value)] : [];

    /// <summary>Whether the flag's value is a word of its own with an operand right after it, as when one wildcard gave both.</summary>
    public bool HasOperandAfter(Flag flag) =>
        words.IndexOf($"--{flag.Name}") is >= 0 and int at && words[at..] is [_, _, not ['-', ..], ..];

    public bool Has(Flag flag) => this[flag] is not null && Read(flag, OptionKind.Switch) == "true";

    public int? Count(Flag flag) => (int?)Number(flag, OptionKind.Count);

    public double? Number(Flag flag, OptionKind kind = OptionKind.Number) =>
        Read(flag, kind) is { } text ? double.Parse(text, CultureInfo.InvariantCulture) : null;

    /// <summary>A flag's value by the rules of that kind of option, in its canonical text.</summary>
    public string? Read(Flag flag, OptionKind kind, string[]? choices = null) =>
        this[flag] is { } text ? Normalize(flag, text, kind, choices) : null;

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

    private static string Normalize(Flag flag, string text, OptionKind kind, string[]? choices = null) =>
        new OptionInfo($"--{flag.Name}", kind, "", (unchanged, _) => unchanged, choices).TryNormalize(text, out string value) is { } fault
            ? throw new CommandException(fault)
            : value;

    private static bool IsFlagLike(string word) => word is ['-', not (>= '0' and <= '9'), ..];

    /// <summary>The parser knows one spelling of a flag and of a truth, and would fill an empty value with the next word.</summary>
    private static string[] Respell(string word, Flag[] flags)
    {
        string[] parts = word.Split('=', 2);
        return (IsFlagLike(word) ? Find(parts[0], flags) : null, parts) switch
        {
            (null, _) => word.StartsWith("--", StringComparison.Ordinal) ? throw Unknown(word, flags) : [word],
            ({ } flag, [_]) => [$"--{flag.Name}"],
            ({ Value: null } flag, _) => [$"--{flag.Name}={Normalize(flag, parts[1], OptionKind.Switch)}"],
            ({ } flag, [_, ""]) => [$"--{flag.Name}", ""],
            ({ } flag, _) => [$"--{flag.Name}={parts[1]}"],
        };
    }

    private static Flag? Find(string word, Flag[] flags)
    {
        string name = word.TrimStart('-');
        name = Spelling.Matches(name, OptionInfo.TimeLimit) ? "timeLimit" : name;
        return Array.Find(flags, flag =>
            word.Length == 2 ? word[1] == flag.Letter : Spelling.Matches(name, flag.Name.Replace("-", "", StringComparison.Ordinal)));
    }

    private static CommandException Unknown(string word, Flag[] flags)
    {
        string name = word.Split('=')[0];
        string? near = Spelling.Nearest(name.TrimStart('-'), flags.Select(flag => flag.Name));
        return new($"Unknown flag {Plain.Quote(name)}. {(near is null ? "See --help." : $"Did you mean --{near}?")}");
    }

    private static CommandException Twice(Flag flag) => new($"--{flag.Name} is given twice.");

    /// <summary>Null if the flag was not given, or is none of this command's.</summary>
    private OptionResult? ResultOf(Flag flag) => options.GetValueOrDefault($"--{flag.Name}");

    private void CheckCount(Flag flag)
    {
        if (ResultOf(flag) is not { } given)
        {
            return;
        }

        if (flag.Value is not null && given.Tokens.Count < given.IdentifierTokenCount)
        {
            throw new CommandException($"--{flag.Name} needs a value: {flag.Value}.");
        }

        if (given.IdentifierTokenCount > 1 && !flag.IsRepeatable)
        {
            throw Twice(flag);
        }
    }
}
