namespace Perp.Formats;

/// <summary>One fault of a document. Lines and columns count from 1.</summary>
/// <param name="Path">The field, such as <c>mpcc.constraints[2]</c>.</param>
/// <param name="Message">The cause. It holds no control character, whatever it quotes.</param>
/// <param name="Line">The line in a text file.</param>
/// <param name="Column">The column in that line.</param>
/// <param name="ExpressionColumn">The column in the field's expression, which the message names too.</param>
internal sealed record DocumentError(string Path, string Message, int? Line = null, int? Column = null, int? ExpressionColumn = null)
{
    /// <summary>The path of a fault that belongs to no field.</summary>
    public const string Whole = "document";

    public override string ToString() =>
        Line is null ? $"{Path}: {Message}"
        : Column is null ? $"{Path} (line {Line}): {Message}"
        : $"{Path} (line {Line}, column {Column}): {Message}";
}

/// <summary>A document or an option is malformed, or past a limit.</summary>
internal sealed class DocumentException(IReadOnlyList<DocumentError> errors, string? limit = null) : Exception(string.Join('\n', errors))
{
    public DocumentException(string path, string message)
        : this([new DocumentError(path, message)])
    {
    }

    public IReadOnlyList<DocumentError> Errors => errors;

    /// <summary>The property of <see cref="ReadLimits"/> that refused the document, or null if it is malformed.</summary>
    public string? Limit => limit;
}
