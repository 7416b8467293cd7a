using System.CommandLine;

namespace Perp.Cli.Parsing;

/// <summary>A flag such as --time-limit. One without a <paramref name="Value"/> to name is a switch.</summary>
internal sealed record Flag(string Name, string? Value, string Description, char? Letter = null)
{
    public bool IsRepeatable { get; init; }

    /// <summary>Values stay text, to be read as a document's options are. Choices follow the description, for a narrow help.</summary>
    public Option ToOption()
    {
        string[] aliases = Letter is null ? [] : [$"-{Letter}"];
        bool hasChoices = Value is not null && Value.Contains('|');
        Option option = Value is null ? new Option<bool>($"--{Name}", aliases) : new Option<string[]>($"--{Name}", aliases)
        {
            Arity = ArgumentArity.ZeroOrMore,
            HelpName = hasChoices ? "value" : Value,
        };
        option.Description = hasChoices ? $"{Description}: {Value}" : Description;
        return option;
    }
}
