using System.Security.Cryptography;
using Perp.Persistence.Sessions;

namespace Perp.Api.Access;

/// <summary>
/// A session is a random token in a cookie and a row in the storage. So it holds in every process and over a restart, and ends in all of
/// them at once. The row has only digests, from which nobody can make the cookie or guess the key. The framework's cookie would hold
/// in every process only with a shared key ring: a secret in the storage, with a table of its own.
/// </summary>
internal sealed class Sessions(ApiKeys keys, SessionStore store)
{
    private const int TokenDigits = 64;

    public async Task<string> BeginAsync(string client, DateTimeOffset end)
    {
        string token = RandomNumberGenerator.GetHexString(TokenDigits, lowercase: true);
        byte[] signature = keys.Sign(client, token)!;
        await store.AddAsync(new() { Id = ApiKeys.Digest(token), Client = client, Signature = signature, EndsAt = end.UtcDateTime });
        return token;
    }

    /// <summary>Null once the session has ended, or the key that began it has been replaced.</summary>
    public async Task<string?> FindClientAsync(string token) =>
        await store.FindAsync(ApiKeys.Digest(token)) is { } session
        && CryptographicOperations.FixedTimeEquals(session.Signature, keys.Sign(session.Client, token))
            ? session.Client
            : null;

    public Task EndAsync(string? token) => token is null ? Task.CompletedTask : store.DeleteAsync(ApiKeys.Digest(token));
}
