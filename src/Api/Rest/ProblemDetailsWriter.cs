using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.WebUtilities;
using Perp.Api.Jobs;
using Perp.Api.OpenApi;

namespace Perp.Api.Rest;

/// <summary>
/// Refusals as the problem details of RFC 9457. The framework's <c>ProblemDetails</c> would need every field set here all the same.
/// </summary>
internal static class ProblemDetailsWriter
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static Task WriteAsync(HttpContext context, RefusalException refusal)
    {
        var response = context.Response;
        response.StatusCode = refusal.Kind.Http;
        response.Headers.RetryAfter = refusal.Kind.RetryAfterSeconds?.ToString(CultureInfo.InvariantCulture);
        response.Headers.WWWAuthenticate = refusal.Kind == Refusal.Unauthenticated ? "Bearer" : null;
        return response.WriteAsJsonAsync(Describe(refusal), Json, ContractSchemas.ProblemDetailsMediaType);
    }

    public static byte[] ToUtf8(RefusalException refusal) => JsonSerializer.SerializeToUtf8Bytes(Describe(refusal), Json);

    private static object Describe(RefusalException refusal) => new
    {
        Type = "about:blank",
        Title = ReasonPhrases.GetReasonPhrase(refusal.Kind.Http),
        Status = refusal.Kind.Http,
        Detail = refusal.Message,
        Errors = refusal.Errors.GroupBy(error => error.Path).ToDictionary(path => path.Key, path => path.Select(error => error.Message)),
        Places = refusal.Errors.Any(error => error.Line is not null || error.ExpressionColumn is not null) ? refusal.Errors : null,
        refusal.Limit,
    };
}
