namespace Perp.Cli.Parsing;

/// <summary>A flag such as --time-limit. One without a <paramref name="Value"/> to name is a switch.</summary>
internal sealed record Flag(string Name, string? Value, string Description, char? Letter = null)
{
    public bool IsRepeatable { get; init; }
}
