using System.Net;
using Google.Protobuf;
using Grpc.Core;

namespace Perp.Api.Tests.Guards;

/// <summary>Each limit is crossed through the real host, and the refusal names its setting.</summary>
public class LimitTests
{
    private const int MiB = 1 << 20;

    [Theory]
    [InlineData("MaxVariables", 2, """{ "mpcc": { "variables": ["x", "y", "z"] } }""")]
    [InlineData("MaxRows", 1, """{ "mpcc": { "variables": ["x"], "constraints": ["x <= 1", "x >= 0"] } }""")]
    [InlineData("MaxNonzeros", 3, """{ "qpcc": { "quadratic": [[2, 1], [1, 2]] } }""")]
    [InlineData("MaxNesting", 3, """{ "mpcc": { "variables": ["x"], "minimize": "((((((x))))))^2" } }""")]
    [InlineData("MaxStarts", 2, """{ "qpcc": { "quadratic": [[1]] }, "options": { "starts": 3 } }""")]
    [InlineData("MaxTimeLimitSeconds", 60, """{ "qpcc": { "quadratic": [[1]] }, "options": { "timeLimitSeconds": 61 } }""")]
    public async Task A_document_past_a_limit_is_refused_and_passes_the_default(string limit, int value, string document)
    {
        string key = $"Perp:Limits:{limit}";
        await using var service = await TestService.StartAsync($"{key}={value}");
        var details = await Expect.RefusalAsync(service.Client.PostAsync(PerpClient.Body(document)), HttpStatusCode.BadRequest, key);
        Assert.Equal(key, details.Text("limit"));
        await Expect.RefusalAsync(
            service.Client.Grpc.SubmitJobAsync(new() { Document = Documents.Raw(document) }), StatusCode.InvalidArgument, key);

        await service.RestartAsync($"{key}=");
        Assert.Equal("succeeded", (await service.Client.SolveAsync(document)).Text("state"));
    }

    [Fact]
    public async Task The_size_of_a_body_is_limited_however_it_comes()
    {
        const string Key = "Perp:Limits:MaxBytes";
        await using var service = await TestService.StartAsync($"{Key}=20000");
        var client = service.Client;
        byte[] Padded(int size) => Documents.Utf8(Problems.Kth3.PadRight(size));
        Func<byte[], Task<HttpResponseMessage>>[] ways =
        [
            content => client.PostAsync(PerpClient.Body(content)),
            content => client.PostAsync(Documents.Encoded(Oversized.Gzip(content))),
            content => client.Http.SendAsync(
                new(HttpMethod.Post, "/v1/jobs") { Content = PerpClient.Body(content), Headers = { TransferEncodingChunked = true } }),
        ];
        foreach (var send in ways)
        {
            await PerpClient.ReadAsync(send(Padded(20_000)), HttpStatusCode.Accepted);
            await Expect.RefusalAsync(send(Padded(20_001)), HttpStatusCode.RequestEntityTooLarge, Key);
        }

        foreach (int size in (int[])[20_001, 200_000])
        {
            var request = new V1.SubmitJobRequest { Document = Documents.Raw(Problems.Kth3.PadRight(size)) };
            await Expect.RefusalAsync(client.Grpc.SubmitJobAsync(request), StatusCode.ResourceExhausted, Key);
        }
    }

    [Fact]
    public async Task Uploads_in_progress_count_against_their_own_client_only()
    {
        await using var service = await TestService.StartAsync(
            "Perp:Limits:MaxBytes=10000", "Perp:Limits:MaxBytesInFlight=20000", "Perp:ApiKeys:a=key-a", "Perp:ApiKeys:b=key-b");
        var (a, b) = (service.Connect("key-a"), service.Connect("key-b"));
        var release = new TaskCompletionSource();
        HeldContent[] bodies =
            [.. Enumerable.Range(0, 2).Select(_ => new HeldContent(Documents.Utf8(Problems.Kth3.PadRight(10_000)), release.Task))];
        var uploads = Task.WhenAll(bodies.Select(body =>
            a.Http.SendAsync(new(HttpMethod.Post, "/v1/jobs") { Content = body, Headers = { ExpectContinue = true } })));
        await Task.WhenAll(bodies.Select(body => body.Asked.Task));

        await Expect.RefusalAsync(
            a.PostAsync(PerpClient.Body(Problems.Kth3)), HttpStatusCode.TooManyRequests, "Perp:Limits:MaxBytesInFlight");
        await Expect.RefusalAsync(
            a.Grpc.SubmitJobAsync(new() { Problem = Documents.Kth3 }), StatusCode.ResourceExhausted, "MaxBytesInFlight");
        await b.SubmitAsync(Problems.Kth3);
        release.SetResult();
        Assert.All(await uploads, answer => Assert.Equal(HttpStatusCode.Accepted, answer.StatusCode));
        await a.SubmitAsync(Problems.Kth3);
    }

    [Theory, BothStorages]
    public async Task A_full_queue_refuses_exactly_its_own_clients_surplus(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(
            storage, "Perp:Workers=1", "Perp:Limits:MaxQueuedJobs=3", "Perp:ApiKeys:a=key-a", "Perp:ApiKeys:b=key-b");
        var (a, b) = (service.Connect("key-a"), service.Connect("key-b"));
        string blocker = await a.SubmitAsync(Problems.Endless);
        await a.ProgressAsync(blocker);
        string first = await a.SubmitAsync(Problems.Kth3, idempotencyKey: "first");

        var answers = await Task.WhenAll(Enumerable.Range(0, 10).Select(_ => a.PostAsync(PerpClient.Body(Problems.Kth3))));
        Assert.Equal(2, answers.Count(answer => answer.StatusCode == HttpStatusCode.Accepted));
        var refused = answers.First(answer => !answer.IsSuccessStatusCode);
        Assert.NotNull(refused.Headers.RetryAfter?.Delta);
        await Expect.RefusalAsync(Task.FromResult(refused), HttpStatusCode.TooManyRequests, "Perp:Limits:MaxQueuedJobs");
        await Expect.RefusalAsync(a.Grpc.SubmitJobAsync(new() { Problem = Documents.Kth3 }), StatusCode.ResourceExhausted, "MaxQueuedJobs");
        Assert.Equal(first, await a.SubmitAsync(Problems.Kth3, idempotencyKey: "first"));

        // The other client came last, and is served first.
        string other = await b.SubmitAsync(Problems.Kth3);
        await a.CancelAsync(blocker);
        Assert.True((DateTimeOffset)(await b.WaitAsync(other))["startedAt"]! < (DateTimeOffset)(await a.WaitAsync(first))["startedAt"]!);
    }

    [Fact]
    public async Task A_solve_past_the_limit_on_memory_fails_once_and_says_so()
    {
        await using var service = await TestService.StartAsync("Perp:Limits:MaxJobMemoryBytes=1000");
        var job = await service.Client.SolveAsync(Problems.Pairs(2000, new { method = "scholtes" }));
        Assert.Equal(("failed", 1), job.Standing());
        Assert.Contains("Perp:Limits:MaxJobMemoryBytes", job.Text("error"));
    }

    [Fact]
    public async Task A_job_without_a_time_limit_gets_the_services()
    {
        await using var service = await TestService.StartAsync("Perp:Limits:MaxTimeLimitSeconds=0.3", "Perp:Limits:MaxHistoryLines=5");
        var job = await service.Client.SolveAsync(Problems.Endless);
        Assert.Equal("succeeded", job.Text("state"));
        Assert.InRange(job.LastSequence(), 0, 7 + (double)job["result"]!["solveSeconds"]!);
    }

    /// <summary>Each of these would take gigabytes if it were believed, and the process cannot have more than 400 MiB.</summary>
    [Fact]
    public async Task Small_documents_that_claim_to_be_huge_are_refused_under_a_cap_on_memory()
    {
        using var folder = new Scratch();
        await using var process = await ServiceProcess.StartAsync(
            $"Perp:DataDirectory={folder.Path}", $"Perp:Limits:MaxBytes={64 * MiB}", $"DOTNET_GCHeapHardLimit={400 * MiB:X}");
        using var client = new PerpClient(process.Http, process.Grpc);
        foreach (var (_, content, mediaType, status, limit) in Oversized.All)
        {
            await Expect.RefusalAsync(client.PostAsync(PerpClient.Body(content, mediaType)), status, limit);
        }

        // Ten million empty variables, of two bytes each, inside the field problem; then the bomb as a compressed gRPC message.
        byte[] variables = new byte[20_000_000];
        for (int i = 0; i < variables.Length; i += 2)
        {
            variables[i] = 0x0A;
        }

        var swarm = await CallAsync(client, process.Grpc, Field(1, Field(2, variables)), compressed: false);
        Assert.Equal((StatusCode.InvalidArgument, true), (swarm.StatusCode, swarm.Detail.Contains("MaxVariables")));
        Assert.Equal(
            StatusCode.ResourceExhausted, (await CallAsync(client, process.Grpc, Oversized.GzipBomb, compressed: true)).StatusCode);
        Problems.AssertKth3Solved(await client.SolveAsync(Problems.Kth3));
    }

    [Fact]
    public async Task Mutated_documents_and_messages_are_accepted_or_refused_and_never_an_error_of_ours()
    {
        await using var service =
            await TestService.StartAsync("Perp:Limits:MaxTimeLimitSeconds=1", "Perp:Limits:MaxVariables=1000", "Perp:Limits:MaxRows=1000");
        var random = new Random(6);
        (byte[] Content, string Type)[] seeds =
        [
            (Documents.Utf8(Problems.Kth3), "application/json"), (Documents.Utf8(Problems.Example("kth3-matrices")), "application/json"),
            (Documents.Kth3.ToByteArray(), Documents.Protobuf), (Documents.Utf8(Documents.Kth3Nl), Documents.Nl),
        ];
        byte[] request = new V1.SubmitJobRequest { Problem = Documents.Kth3, Options = new() { Seed = 1 }, Name = "n" }.ToByteArray();
        for (int round = 0; round < 100; round++)
        {
            foreach (var (content, type) in seeds)
            {
                using var answer = await service.Client.PostAsync(PerpClient.Body(Mutate(content, random), type), "wait=120");
                string body = await answer.Content.ReadAsStringAsync();
                Assert.True(answer.StatusCode is HttpStatusCode.OK or HttpStatusCode.BadRequest && !body.Contains("error in Perp"), body);
            }

            var status = await CallAsync(service.Client, service.Host.GrpcAddress, Mutate(request, random), compressed: false);
            Assert.True(status.StatusCode is StatusCode.OK or StatusCode.InvalidArgument, $"{status}");
        }
    }

    private static byte[] Mutate(byte[] content, Random random)
    {
        int at = random.Next(content.Length), other = random.Next(content.Length);
        return random.Next(4) switch
        {
            0 => content[..at],
            1 => [.. content[..at], (byte)random.Next(256), .. content[(at + 1)..]],
            2 => [.. content[..at], content[other], .. content[(at + 1)..]],
            _ => [.. content[..at], .. content[other..]],
        };
    }

    private static byte[] Field(int number, byte[] content)
    {
        using var bytes = new MemoryStream();
        using (var output = new CodedOutputStream(bytes))
        {
            output.WriteTag(number, WireFormat.WireType.LengthDelimited);
            output.WriteBytes(UnsafeByteOperations.UnsafeWrap(content));
        }

        return bytes.ToArray();
    }

    /// <summary>SubmitJob with bytes that no generated client would send.</summary>
    private static async Task<Status> CallAsync(PerpClient client, Uri grpc, byte[] message, bool compressed)
    {
        byte[] frame = [compressed ? (byte)1 : (byte)0, .. BitConverter.GetBytes(IPAddress.HostToNetworkOrder(message.Length)), .. message];
        using var answer = await client.Http.SendAsync(new(HttpMethod.Post, new Uri(grpc, "/perp.v1.Solver/SubmitJob"))
        {
            Version = HttpVersion.Version20,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
            Content = PerpClient.Body(frame, "application/grpc"),
            Headers = { { "grpc-encoding", compressed ? "gzip" : "identity" } },
        });
        string Header(string name) => string.Concat(
            answer.Headers.Concat(answer.TrailingHeaders).Where(header => header.Key == name).SelectMany(header => header.Value));
        return new Status(Enum.Parse<StatusCode>(Header("grpc-status")), Uri.UnescapeDataString(Header("grpc-message")));
    }

    /// <summary>Once the service asks for it, it sends all but its last byte, and that when it is released.</summary>
    private sealed class HeldContent : HttpContent
    {
        private readonly byte[] content;
        private readonly Task release;

        public HeldContent(byte[] content, Task release)
        {
            (this.content, this.release) = (content, release);
            Headers.ContentType = new("application/json");
        }

        public TaskCompletionSource Asked { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        protected override async Task SerializeToStreamAsync(Stream stream, TransportContext? context)
        {
            await stream.WriteAsync(content.AsMemory(..^1));
            await stream.FlushAsync();
            Asked.SetResult();
            await release;
            await stream.WriteAsync(content.AsMemory(^1..));
        }

        protected override bool TryComputeLength(out long length) => (length = content.Length) > 0;
    }
}
