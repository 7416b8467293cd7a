namespace Perp.Persistence.Model;

/// <summary>All that a worker needs to solve a job.</summary>
internal sealed record ProblemRow
{
    public long JobNumber { get; set; }

    public required string MediaType { get; init; }

    /// <summary>The document as it was submitted, inflated.</summary>
    public required byte[] Content { get; init; }

    /// <summary>The options that win over the document's, as <c>key=value</c> words.</summary>
    public required string Options { get; init; }

    /// <summary>
    /// A copy of another job's point, since that job may be deleted meanwhile. It is a <c>perp.v1.Result</c> that holds only x, and the
    /// status too if this job solves the other's problem again.
    /// </summary>
    public byte[]? Start { get; init; }
}

/// <summary>A job's one result.</summary>
internal sealed class ResultRow
{
    public long JobNumber { get; init; }

    /// <summary>A <c>perp.v1.Result</c>.</summary>
    public required byte[] Content { get; init; }
}

/// <summary>Which of a job's large values a piece belongs to. The numbers are stored.</summary>
internal enum PieceOf
{
    Problem = 1,
    Result = 2,
}

/// <summary>A part of a document or a result that did not fit its own row.</summary>
internal sealed class PieceRow
{
    public long JobNumber { get; init; }

    public PieceOf Kind { get; init; }

    /// <summary>The place of the first byte in the whole value.</summary>
    public int Start { get; init; }

    public required byte[] Content { get; init; }
}

/// <summary>One line of a job's history.</summary>
internal sealed record IterationRow
{
    public long JobNumber { get; init; }

    public int Sequence { get; init; }

    public required string Stage { get; init; }

    public double? Lambda { get; init; }

    public double? Objective { get; init; }

    public double? Bound { get; init; }

    public double? Violation { get; init; }

    public double? StationarityResidual { get; init; }

    public long InnerIterations { get; init; }

    public double ElapsedSeconds { get; init; }
}

/// <summary>Someone who has submitted a job.</summary>
internal sealed class ClientRow
{
    public required string Name { get; init; }

    /// <summary>When a worker last took one of the client's jobs.</summary>
    public DateTime ServedAt { get; init; }
}
