using System.Net;
using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json.Nodes;
using Grpc.Core;
using Grpc.Net.Client;
using V1 = Perp.Contracts.V1;

namespace Perp.ServiceHarness;

/// <summary>One client of a service. It reads REST's answers as plain JSON, with none of the service's own code.</summary>
public sealed class PerpClient : IDisposable
{
    private readonly Lazy<GrpcChannel> channel;

    public PerpClient(Uri http, Uri grpc, string? key = null)
    {
        Http = Connect(key);
        Http.BaseAddress = http;
        channel = new(() => GrpcChannel.ForAddress(
            grpc, new() { HttpClient = Connect(key), DisposeHttpClient = true, MaxReceiveMessageSize = null }));
    }

    public HttpClient Http { get; }

    public ChannelBase Channel => channel.Value;

    public V1.Solver.SolverClient Grpc => new(Channel);

    public static ByteArrayContent Body(byte[] content, string mediaType = "application/json") =>
        new(content) { Headers = { ContentType = new(mediaType) } };

    public static ByteArrayContent Body(string json) => Body(Encoding.UTF8.GetBytes(json));

    /// <summary>Checks the status, and shows the body if it is another.</summary>
    public static async Task<JsonNode> ReadAsync(Task<HttpResponseMessage> request, HttpStatusCode expected = HttpStatusCode.OK)
    {
        using var response = await request;
        string body = await response.Content.ReadAsStringAsync();
        Assert.True(response.StatusCode == expected, $"Expected {expected}, but got {response.StatusCode}: {body}");
        return JsonNode.Parse(body)!;
    }

    public async Task<HttpResponseMessage> PostAsync(HttpContent body, string query = "", string? idempotencyKey = null)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"/v1/jobs?{query}") { Content = body };
        if (idempotencyKey is not null)
        {
            request.Headers.Add("Idempotency-Key", idempotencyKey);
        }

        return await Http.SendAsync(request);
    }

    /// <summary>Returns the accepted job's id.</summary>
    public async Task<string> SubmitAsync(string problem, string query = "", string? idempotencyKey = null) =>
        (await ReadAsync(PostAsync(Body(problem), query, idempotencyKey), HttpStatusCode.Accepted)).Text("id");

    /// <summary>Returns the finished job.</summary>
    public Task<JsonNode> SolveAsync(string problem, string query = "") => ReadAsync(PostAsync(Body(problem), $"wait=120&{query}"));

    public Task<JsonNode> GetAsync(string path) => ReadAsync(Http.GetAsync(path));

    public Task<JsonNode> JobAsync(string id) => GetAsync($"/v1/jobs/{id}");

    public Task<JsonNode> WaitAsync(string id) => GetAsync($"/v1/jobs/{id}?wait=120");

    /// <summary>Returns the job once it has ended.</summary>
    public async Task<JsonNode> CancelAsync(string id)
    {
        await ReadAsync(Http.PostAsync($"/v1/jobs/{id}/cancel", null));
        return await WaitAsync(id);
    }

    public async Task<HttpStatusCode> StatusAsync(string path, HttpMethod? method = null)
    {
        using var response =
            await Http.SendAsync(new HttpRequestMessage(method ?? HttpMethod.Get, path), HttpCompletionOption.ResponseHeadersRead);
        return response.StatusCode;
    }

    /// <summary>Waits until the job's history has grown beyond what it is now.</summary>
    public async Task<JsonNode> ProgressAsync(string id)
    {
        int seen = (await JobAsync(id)).LastSequence();
        return await Eventually.GetAsync(() => JobAsync(id), job => job.LastSequence() > seen);
    }

    /// <summary>The whole history, which must run 1, 2, … without a gap.</summary>
    public async Task<List<JsonNode>> HistoryAsync(string id, int pageSize = 10_000)
    {
        var lines = new List<JsonNode>();
        for (string? token = ""; token is not null;)
        {
            var page = await GetAsync($"/v1/jobs/{id}/iterations?pageSize={pageSize}&pageToken={token}");
            lines.AddRange(page["iterations"]!.AsArray()!);
            token = (string?)page["nextPageToken"];
        }

        Assert.Equal(Enumerable.Range(1, lines.Count), lines.Select(line => (int)line["sequence"]!));
        return lines;
    }

    public async IAsyncEnumerable<SseItem<string>> EventsAsync(
        string id, int? lastEventId = null, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"/v1/jobs/{id}/events");
        if (lastEventId is not null)
        {
            request.Headers.Add("Last-Event-ID", $"{lastEventId}");
        }

        using var response = await Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        Assert.Equal("text/event-stream", response.EnsureSuccessStatusCode().Content.Headers.ContentType?.MediaType);
        await foreach (var item in SseParser.Create(await response.Content.ReadAsStreamAsync(cancellation)).EnumerateAsync(cancellation))
        {
            yield return item;
        }
    }

    /// <summary>
    /// Follows a job over gRPC to its end, and holds the stream to its promise: every line once and in order, then the job.
    /// </summary>
    public async Task<(List<V1.Iteration> Lines, V1.Job Job)> WatchAsync(string id, int after = 0)
    {
        using var call = Grpc.WatchJob(new V1.WatchJobRequest { Id = id, AfterSequence = after });
        var events = await call.ResponseStream.ReadAllAsync().ToListAsync();
        var (lines, job) = (events[..^1].ConvertAll(item => item.Iteration), events[^1].Job);
        Assert.NotNull(job.FinishedAt);
        Assert.Equal(Enumerable.Range(after + 1, (job.Progress?.Sequence ?? 0) - after), lines.Select(line => line.Sequence));
        return (lines, job);
    }

    /// <summary>The sum of a metric's samples whose labels hold the given text.</summary>
    public async Task<double> MetricAsync(string name, string label = "") => (
        from line in (await Http.GetStringAsync("/metrics")).Split('\n')
        where line.Split('{', ' ')[0] == name && line.Contains(label, StringComparison.Ordinal)
        select double.Parse(line[(line.LastIndexOf('}') + 1)..].Split(' ')[1], System.Globalization.CultureInfo.InvariantCulture)).Sum();

    public void Dispose()
    {
        Http.Dispose();
        if (channel.IsValueCreated)
        {
            channel.Value.Dispose();
        }
    }

    private static HttpClient Connect(string? key)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            MaxResponseDrainSize = 0,
            Expect100ContinueTimeout = Eventually.Deadline,
        };
        return new HttpClient(handler)
        {
            Timeout = TimeSpan.FromMinutes(5),
            DefaultRequestHeaders = { Authorization = key is null ? null : new("Bearer", key) },
        };
    }
}

public static class JobJson
{
    public static string Text(this JsonNode node, string field) => (string)node[field]!;

    public static int LastSequence(this JsonNode job) => (int?)job["progress"]?["sequence"] ?? 0;

    public static (string State, int Attempts) Standing(this JsonNode job) => (job.Text("state"), (int)job["attempts"]!);
}
