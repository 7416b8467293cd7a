using System.Net;
using System.Text.Json.Nodes;
using Grpc.Core;

namespace Perp.Api.Tests.Support;

internal static class Expect
{
    /// <summary>Problem details with this status, whose text holds all the given words.</summary>
    public static async Task<JsonNode> RefusalAsync(Task<HttpResponseMessage> request, HttpStatusCode status, params string[] words)
    {
        string? mediaType = (await request).Content.Headers.ContentType?.MediaType;
        var details = await PerpClient.ReadAsync(request, status);
        Assert.Equal("application/problem+json", mediaType);
        Assert.Equal((int)status, (int)details["status"]!);
        Assert.All(words, word => Assert.Contains(word, details.Text("detail")));
        return details;
    }

    public static Task<RpcException> RefusalAsync<T>(AsyncUnaryCall<T> call, StatusCode status, params string[] words) =>
        RefusalAsync(call.ResponseAsync, status, words);

    public static async Task<RpcException> RefusalAsync(Task call, StatusCode status, params string[] words)
    {
        var failure = await Assert.ThrowsAsync<RpcException>(() => call);
        Assert.True(failure.StatusCode == status, $"Expected {status}, but got {failure.Status}");
        Assert.All(words, word => Assert.Contains(word, failure.Status.Detail));
        return failure;
    }

    public static void Kth3Solved(V1.Job job)
    {
        Assert.Equal((V1.JobState.Succeeded, V1.ResultStatus.Solved), (job.State, job.Result.Status));
        Assert.Equal(0.5, job.Result.Objective, 1e-7);
        Assert.Equal([0.0, 1.0], job.Result.X, (a, b) => Math.Abs(a - b) < 1e-6);
    }
}
