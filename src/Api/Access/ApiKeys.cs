using System.Security.Cryptography;
using System.Text;
using Perp.Api.Configuration;

namespace Perp.Api.Access;

/// <summary>Finds the client behind a key.</summary>
internal sealed class ApiKeys(PerpSettings settings)
{
    /// <summary>The one client of a service without keys.</summary>
    public const string Anonymous = "anonymous";

    private readonly Dictionary<string, byte[]> digests = settings.ApiKeys.ToDictionary(entry => entry.Key, entry => Digest(entry.Value));

    public bool AreRequired => digests.Count > 0;

    /// <exception cref="SettingsException">A key cannot be sent in a header or does not tell its client from another.</exception>
    public void Check()
    {
        foreach (var (client, key) in settings.ApiKeys)
        {
            if (key.Length == 0 || key.AsSpan().ContainsAnyExceptInRange('!', '~'))
            {
                throw new SettingsException($"Perp:ApiKeys:{client} must be a key of printable ASCII characters without spaces.");
            }

            if (Find(key) is { } other && other != client)
            {
                throw new SettingsException($"Perp:ApiKeys:{client} and Perp:ApiKeys:{other} are the same key.");
            }
        }
    }

    /// <summary>
    /// Compares digests of one length with every key, so the time shows neither a key's length, its content nor its place.
    /// </summary>
    public string? Find(string key)
    {
        byte[] given = Digest(key);
        string? found = null;
        foreach (var (client, digest) in digests)
        {
            found = CryptographicOperations.FixedTimeEquals(given, digest) ? client : found;
        }

        return found;
    }

    /// <summary>A token's signature under the client's key, which does not reveal that key. Null for a client that has none.</summary>
    public byte[]? Sign(string client, string token) =>
        digests.TryGetValue(client, out byte[]? digest) ? HMACSHA256.HashData(digest, Encoding.UTF8.GetBytes(token)) : null;

    public static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
