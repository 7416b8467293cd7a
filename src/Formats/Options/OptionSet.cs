using Perp.Formats.Text;
using Perp.Solver.Engine;

namespace Perp.Formats;

/// <summary>The options that were given, each in its canonical text. It is immutable, and every value in it is in range.</summary>
internal sealed class OptionSet
{
    private readonly string?[] values;

    private OptionSet(string?[] values) => this.values = values;

    public static OptionSet Empty { get; } = new(new string?[OptionInfo.All.Length]);

    public static IReadOnlyList<OptionInfo> All => OptionInfo.All;

    public bool IsEmpty => Array.TrueForAll(values, value => value is null);

    public bool RelaxIntegrality => this[OptionInfo.RelaxIntegrality] == "true";

    public IEnumerable<(OptionInfo Option, string Value)> Given
    {
        get
        {
            for (int i = 0; i < values.Length; i++)
            {
                if (values[i] is { } value)
                {
                    yield return (OptionInfo.All[i], value);
                }
            }
        }
    }

    public string? this[string name] => values[OptionInfo.IndexOf(name)];

    /// <summary>Keys and values may be in any letter case or snake_case.</summary>
    /// <exception cref="DocumentException">A key is unknown or repeated, or a value is wrong.</exception>
    public static OptionSet Parse(IEnumerable<KeyValuePair<string, string>> pairs)
    {
        string?[] values = new string?[OptionInfo.All.Length];
        foreach (var (key, text) in pairs)
        {
            int index = OptionInfo.IndexOf(key);
            if (index < 0)
            {
                throw new DocumentException($"options.{Plain.Quote(key)[1..^1]}", Spelling.Unknown("option", key, OptionInfo.Names));
            }

            var option = OptionInfo.All[index];
            string? fault = option.TryNormalize(text, out string value)
                ?? (values[index] is null ? null : $"{option.Name} is given twice.");
            values[index] = fault is null ? value : throw new DocumentException($"options.{option.Name}", fault);
        }

        var options = new OptionSet(values);
        foreach (var (option, message) in options.IsEmpty ? [] : options.ApplyTo(new SolverOptions()).Errors())
        {
            throw new DocumentException($"options.{option}", message);
        }

        return options;
    }

    /// <summary>Reads what <see cref="ToString"/> writes.</summary>
    public static OptionSet Parse(string text) => Parse(
        text.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.Split('=', 2))
            .Select(parts => KeyValuePair.Create(parts[0], parts.ElementAtOrDefault(1) ?? "")));

    public OptionSet With(OptionSet winners)
    {
        string?[] merged = new string?[values.Length];
        for (int i = 0; i < merged.Length; i++)
        {
            merged[i] = winners.values[i] ?? values[i];
        }

        return new OptionSet(merged);
    }

    public OptionSet Without(string name)
    {
        string?[] rest = [.. values];
        rest[OptionInfo.IndexOf(name)] = null;
        return new OptionSet(rest);
    }

    public SolverOptions ApplyTo(SolverOptions options)
    {
        for (int i = 0; i < values.Length; i++)
        {
            options = values[i] is { } value ? OptionInfo.All[i].Apply(options, value) : options;
        }

        return options;
    }

    /// <summary>
    /// The engine's options. A time limit that nobody gave is cut to what is allowed; one that was given must be within it.
    /// </summary>
    public SolverOptions Resolve(ReadLimits limits)
    {
        var defaults = new SolverOptions();
        var options = ApplyTo(defaults with { TimeLimitSeconds = Math.Min(defaults.TimeLimitSeconds, limits.MaxTimeLimitSeconds) });
        limits.Starts.Check(options.Starts, "options.starts");
        limits.Seconds.Check(options.TimeLimitSeconds, "options.timeLimitSeconds");
        return options;
    }

    public override string ToString() => string.Join(' ', Given.Select(given => $"{given.Option.Name}={given.Value}"));
}
