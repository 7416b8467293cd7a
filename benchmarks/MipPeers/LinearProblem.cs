using System.Text.Json;
using System.Text.Json.Serialization;

namespace Perp.MipPeers;

/// <summary>A matrix by its entries. Repeated coordinates add up.</summary>
internal sealed record Coordinates(int[] Shape, int[] Row, int[] Col, double[] Data);

internal sealed record Rows(Coordinates Matrix, double?[]? Lower = null, double?[]? Upper = null);

internal sealed record Side(Coordinates Matrix, double[]? Offset = null);

/// <summary>
/// A linear <c>qpcc</c> with plain pairs and sparse matrices. It is read without Perp's code, so that a fault there cannot hide by
/// misleading the peers too. Any other field is refused, since passing over it would solve another problem.
/// </summary>
internal sealed record LinearProblem(
    double[] Linear, Side G, Side H, double Constant = 0, double?[]? Lower = null, double?[]? Upper = null, Rows? Constraints = null)
{
    private static readonly JsonSerializerOptions Strict = new(JsonSerializerDefaults.Web)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectRequiredConstructorParameters = true,
        RespectNullableAnnotations = true,
    };

    public static LinearProblem Read(string path) =>
        JsonSerializer.Deserialize<Document>(File.ReadAllBytes(path), Strict)?.Qpcc ?? throw new InvalidDataException("There is no qpcc.");

    private sealed record Document(LinearProblem Qpcc, string? Name = null);
}
