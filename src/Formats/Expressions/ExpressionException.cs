namespace Perp.Formats.Expressions;

/// <summary>A fault in an expression, which knows its column but not its field.</summary>
internal sealed class ExpressionException(int? column, string cause, string? limit = null)
    : Exception(column is null ? cause : $"At column {column}: {cause}")
{
    public int? Column => column;

    /// <summary>The limit that refused the expression, if one did.</summary>
    public string? Limit => limit;
}
