using Perp.Formats.Expressions;

namespace Perp.Formats.Builders;

/// <summary>The variables that a set lists: by name in the algebraic form, and by index in the matrix form, which has no scope.</summary>
internal static class Members
{
    /// <summary>The path of a fault is relative to the set.</summary>
    /// <param name="names">As written.</param>
    /// <param name="indices">As written.</param>
    /// <param name="scope">The declared names.</param>
    /// <param name="variableCount">The number of the problem's variables.</param>
    /// <param name="claim">Takes each variable in turn, and returns why it cannot be a member, or null.</param>
    public static int[] Find(string[] names, int[] indices, Scope? scope, int variableCount, Func<int, string?> claim)
    {
        if (scope is null ? names.Length > 0 : indices.Length > 0)
        {
            throw new DocumentException(
                ".variables", scope is null ? "A qpcc's variables are given by index." : "An mpcc's variables are given by name.");
        }

        int[] members = scope is null ? indices : new int[names.Length];
        for (int k = 0; k < members.Length; k++)
        {
            string? fault = scope?.TryFindVariable(names[k], out members[k]);
            if ((fault ?? OutOfRange(members[k], variableCount) ?? claim(members[k])) is { } cause)
            {
                throw new DocumentException($".variables[{k}]", cause);
            }
        }

        return members.Length > 0 ? members : throw new DocumentException(".variables", "A set needs at least one variable.");
    }

    public static string? OutOfRange(int index, int variableCount) =>
        (uint)index < variableCount ? null : $"The index {index} is out of range: it must be 0 to {variableCount - 1}.";
}
