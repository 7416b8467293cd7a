namespace Perp.Persistence.Model;

/// <summary>A browser that is signed in.</summary>
internal sealed class SessionRow
{
    /// <summary>A hash of the token in its cookie.</summary>
    public required byte[] Id { get; init; }

    public required string Client { get; init; }

    /// <summary>The token's signature under the key that it was given for.</summary>
    public required byte[] Signature { get; init; }

    public DateTime EndsAt { get; init; }
}
