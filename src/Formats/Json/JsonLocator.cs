using Perp.Formats.Text;

namespace Perp.Formats.Json;

/// <summary>
/// Gives a line and a column to faults that know only their path. It reads the text again, so a sound document pays nothing for places.
/// </summary>
internal static class JsonLocator
{
    public static DocumentException Locate(DocumentException fault, ReadOnlyMemory<byte> utf8)
    {
        List<Target> targets = [.. fault.Errors.Select(error => new Target(error))];
        if (targets.TrueForAll(target => target.Error.Line is not null))
        {
            return fault;
        }

        try
        {
            Visit(new JsonScanner(utf8), targets, 0);
        }
        catch (DocumentException)
        {
            // The first reading stopped at its fault, and the text beyond that is malformed too.
        }

        return new DocumentException([.. targets.Select(target => target.Placed(utf8.Span))], fault.Limit);
    }

    /// <summary>
    /// Passes over one value. The targets are those whose first steps lead to it; each keeps the deepest place that exists.
    /// </summary>
    private static void Visit(JsonScanner json, List<Target> targets, int depth)
    {
        const int DeeperThanAnyDocument = 12;
        json.Peek();
        foreach (var target in depth > 0 ? targets : [])
        {
            target.Position = json.TokenStart;
        }

        if (depth < DeeperThanAnyDocument && json.TryOpen('{'))
        {
            while (json.NextKey() is { } key)
            {
                Visit(json, Following(targets, depth, key, -1), depth + 1);
            }
        }
        else if (depth < DeeperThanAnyDocument && json.TryOpen('['))
        {
            for (int index = 0; json.NextItem(); index++)
            {
                Visit(json, Following(targets, depth, null, index), depth + 1);
            }
        }
        else
        {
            json.ReadScalar("a value");
        }
    }

    private static List<Target> Following(List<Target> targets, int depth, string? key, int index)
    {
        List<Target> following = Target.None;
        foreach (var target in targets)
        {
            if (depth < target.Steps.Length && (key is null ? target.Indices[depth] == index : Spelling.Matches(key, target.Steps[depth])))
            {
                following = [.. following, target];
            }
        }

        return following;
    }

    private sealed class Target
    {
        public static readonly List<Target> None = [];

        public Target(DocumentError error)
        {
            Error = error;
            Steps = error.Path.Split(['.', '[', ']'], StringSplitOptions.RemoveEmptyEntries);
            Indices = Array.ConvertAll(Steps, step => int.TryParse(step, out int index) ? index : -1);
        }

        public DocumentError Error { get; }

        public string[] Steps { get; }

        public int[] Indices { get; }

        public int? Position { get; set; }

        public DocumentError Placed(ReadOnlySpan<byte> utf8) => Error.Line is null && Position is int position
            && TextDecoder.Locate(utf8, position) is var (line, column) ? Error with { Line = line, Column = column } : Error;
    }
}
