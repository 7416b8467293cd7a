namespace Perp.Solver.Engine.Problems.Sets;

/// <summary>The intervals of a list of variables, constraints or pairs. An absent limit is an infinity; a name may be absent too.</summary>
/// <param name="Lower">The lower limits.</param>
/// <param name="Upper">The upper limits.</param>
/// <param name="Names">As the user gave them.</param>
/// <param name="Texts">How each was written, or for a pair its g, by which a message calls one that has no name.</param>
internal sealed record Limits(double[] Lower, double[] Upper, string?[]? Names = null, string?[]? Texts = null)
{
    public static Limits None { get; } = new([], []);

    public int Count => Lower.Length;

    public string Describe(string kind, int index) => Names?[index] is { Length: > 0 } name ? $"{kind} '{name}'" : $"{kind} {index}";

    /// <summary>Some of the intervals, without their names.</summary>
    public Limits Select(int[] indices) => new(Array.ConvertAll(indices, i => Lower[i]), Array.ConvertAll(indices, i => Upper[i]));

    /// <summary>Moves each value to the nearest point of its interval.</summary>
    public void Project(Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = Math.Min(Math.Max(values[i], Lower[i]), Upper[i]);
        }
    }
}
