using System.Text.RegularExpressions;

namespace Perp.Persistence.Storages;

/// <summary>The two schemas that Perp keeps to, so that other applications can share its database. They need no quoting in SQL.</summary>
internal sealed partial class PostgresSchemas
{
    /// <summary>Not "perp": a schema named for a user comes first in that user's search path, in every application.</summary>
    public const string Default = "perp_service";

    /// <exception cref="StorageSetupException">The name is not a plain one.</exception>
    public PostgresSchemas(string name) => Tables = PlainName().IsMatch(name)
        ? name
        : throw new StorageSetupException(
            $"Perp:Schema must be 'perp_' and up to 40 small letters, digits or underscores, but it is '{name}'.");

    /// <summary>Perp's tables and the history of their migrations.</summary>
    public string Tables { get; }

    /// <summary>Hangfire's tables.</summary>
    public string Tickets => $"{Tables}_tickets";

    /// <summary>The prefix rules out key words and others' schemas. The length leaves room for a suffix in PostgreSQL's 63 bytes.</summary>
    [GeneratedRegex(@"^perp_[a-z0-9_]{1,40}\z")]
    private static partial Regex PlainName();
}
