using System.Globalization;
using System.Net;
using System.Numerics;

namespace Perp.Api.Configuration;

/// <summary>The service cannot start as it is configured. The message is for the operator.</summary>
internal sealed class SettingsException(string message) : Exception(message);

/// <summary>
/// Reads one section of the configuration strictly, since a misspelt <c>ApiKeys</c> must not go unnoticed. Empty means unset.
/// The framework's binder refuses an empty number and names with commas, checks no range, and quotes a misplaced key in its message.
/// </summary>
internal sealed class SettingsReader(IConfigurationSection section)
{
    private readonly List<string> known = [];

    public string Text(string key, string fallback) => Take(key).Value is { Length: > 0 } text ? text : fallback;

    public T Number<T>(string key, T fallback, T least)
        where T : INumber<T>, IMinMaxValue<T> => Number(key, fallback, least, T.MaxValue);

    public T Number<T>(string key, T fallback, T least, T most)
        where T : INumber<T>, IMinMaxValue<T>
    {
        string text = Text(key, "");
        return text == "" ? fallback
            : T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && value >= least && value <= most ? value
            : throw Malformed(key, text, most == T.MaxValue ? $"a number of at least {least}" : $"a number from {least} to {most}");
    }

    public bool Flag(string key)
    {
        string text = Text(key, "false");
        return bool.TryParse(text, out bool value) ? value : throw Malformed(key, text, "true or false");
    }

    public T Choice<T>(string key, T fallback)
        where T : struct, Enum
    {
        string text = Text(key, fallback.ToString());
        return Enum.GetNames<T>().Contains(text, StringComparer.OrdinalIgnoreCase)
            ? Enum.Parse<T>(text, ignoreCase: true)
            : throw Malformed(key, text, $"one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}");
    }

    /// <summary>An array, or one value with commas.</summary>
    public IReadOnlySet<string> List(string key) =>
        Take(key).AsEnumerable()
            .SelectMany(entry => (entry.Value ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
            .ToHashSet(StringComparer.OrdinalIgnoreCase);

    /// <summary>A list of addresses, each alone or with the length of a prefix.</summary>
    public IReadOnlyList<IPNetwork> Networks(string key) => [.. List(key).Select(text =>
        IPNetwork.TryParse(text, out var network) ? network
        : IPAddress.TryParse(text, out var address) ? new IPNetwork(address, 8 * address.GetAddressBytes().Length)
        : throw Malformed(key, text, "a list of IP addresses, or of networks such as 10.0.0.0/8"))];

    /// <summary>Names are put in lower case, since the configuration does not tell cases apart.</summary>
    public IReadOnlyDictionary<string, string> Map(string key)
    {
        var map = Take(key);
        return string.IsNullOrEmpty(map.Value)
            ? map.GetChildren().ToDictionary(entry => entry.Key.ToLowerInvariant(), entry => entry.Value ?? "")
            : throw new SettingsException($"{map.Path} takes a name for each value, as in {map.Path}:NAME.");
    }

    public SettingsReader Section(string key) => new(Take(key));

    public void RefuseUnknown()
    {
        if (section.GetChildren().FirstOrDefault(child => !known.Contains(child.Key, StringComparer.OrdinalIgnoreCase)) is { } unknown)
        {
            throw new SettingsException($"There is no setting {unknown.Path}. {section.Path} has {string.Join(", ", known)}.");
        }
    }

    private IConfigurationSection Take(string key)
    {
        known.Add(key);
        return section.GetSection(key);
    }

    private SettingsException Malformed(string key, string text, string expected) =>
        new($"{section.Path}:{key} must be {expected}, but it is '{text}'.");
}
