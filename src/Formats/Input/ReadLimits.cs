namespace Perp.Formats;

/// <summary>What a document may ask for. Each limit is checked before the memory that it guards is allocated.</summary>
internal sealed record ReadLimits
{
    public static ReadLimits Default { get; } = new();

    /// <summary>For users who read their own files on their own machine.</summary>
    public static ReadLimits Local { get; } = new()
    {
        MaxBytes = 2000 << 20,
        MaxVariables = 50_000_000,
        MaxRows = 100_000_000,
        MaxNonzeros = 500_000_000,
        MaxStarts = int.MaxValue,
        MaxTimeLimitSeconds = double.MaxValue,
    };

    /// <summary>The size of a document, after decompression too.</summary>
    public long MaxBytes { get; init; } = 256 << 20;

    /// <summary>Parameters are counted apart, against the same number.</summary>
    public int MaxVariables { get; init; } = 5_000_000;

    /// <summary>Constraints and pairs together. Definitions and ordered sets are each counted apart, against the same number.</summary>
    public int MaxRows { get; init; } = 10_000_000;

    /// <summary>The entries written in all matrices, or the numbers and operations in all expressions.</summary>
    public int MaxNonzeros { get; init; } = 50_000_000;

    /// <summary>The depth of parentheses, calls and powers in an expression.</summary>
    public int MaxNesting { get; init; } = 500;

    public int MaxStarts { get; init; } = 10_000;

    public double MaxTimeLimitSeconds { get; init; } = 86_400;

    /// <summary>The document is that of a stored job, which must keep the meaning that it was accepted with.</summary>
    internal bool WasAccepted { get; init; }

    public Quota Bytes => new(nameof(MaxBytes), Math.Min(MaxBytes, Array.MaxLength), "bytes");

    public Quota Variables => new(nameof(MaxVariables), MaxVariables, "variables");

    public Quota Parameters => new(nameof(MaxVariables), MaxVariables, "parameters");

    public Quota Rows => new(nameof(MaxRows), MaxRows, "constraints and pairs");

    public Quota Definitions => new(nameof(MaxRows), MaxRows, "definitions");

    public Quota OrderedSets => new(nameof(MaxRows), MaxRows, "special ordered sets");

    public Quota OrderedSetMembers => new(nameof(MaxNonzeros), MaxNonzeros, "members of special ordered sets");

    public Quota Nonzeros => new(nameof(MaxNonzeros), MaxNonzeros, "matrix entries or expression terms");

    public Quota Nesting => new(nameof(MaxNesting), MaxNesting, "levels of nesting");

    public Quota Starts => new(nameof(MaxStarts), MaxStarts, "starts");

    public Quota Seconds => new(nameof(MaxTimeLimitSeconds), MaxTimeLimitSeconds, "seconds");

    /// <summary>Refuses a document that can be read, but perhaps as another problem than was meant. A stored one gets a warning.</summary>
    public void Doubt(DocumentError cause, List<string> warnings) =>
        warnings.Add(WasAccepted ? cause.ToString() : throw new DocumentException([cause]));
}

/// <summary>One limit, with the words that a refusal needs.</summary>
internal readonly record struct Quota(string Name, double Most, string Unit)
{
    public string Message => FormattableString.Invariant($"This is past the limit of {Most:#,0.###} {Unit} ({Name}).");

    public void Check(double amount, string path)
    {
        if (amount > Most)
        {
            throw new DocumentException([new DocumentError(path, Message)], Name);
        }
    }
}
