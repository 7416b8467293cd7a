using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Grpc.Core;

namespace Perp.Api.Tests.Jobs;

public class SubmissionTests
{
    [Theory, BothStorages]
    public async Task Kth3_is_solved_from_every_kind_of_body_and_the_body_is_kept(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        byte[] utf16 = [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Problems.Kth3.ReplaceLineEndings("\r\n"))];
        (byte[] Content, string Type)[] bodies =
        [
            (Documents.Utf8(Problems.Kth3), "application/json"),
            (Documents.Utf8(Problems.Example("kth3-matrices")), "application/json"),
            (utf16, "application/json"),
            (Documents.Kth3.ToByteArray(), Documents.Protobuf),
            (Documents.Utf8(Documents.Kth3Nl), Documents.Nl),
        ];
        foreach (var (content, type) in bodies)
        {
            var compressed = PerpClient.Body(Oversized.Gzip(content), type);
            compressed.Headers.ContentEncoding.Add("gzip");
            foreach (var body in (HttpContent[])[PerpClient.Body(content, type), compressed])
            {
                var job = await PerpClient.ReadAsync(service.Client.PostAsync(body, "wait=120"));
                Problems.AssertKth3Solved(job);
                using var kept = await service.Client.Http.GetAsync($"/v1/jobs/{job["id"]}/problem");
                Assert.Equal(type, kept.Content.Headers.ContentType?.MediaType);
                Assert.Equal(content, await kept.Content.ReadAsByteArrayAsync());
            }
        }
    }

    [Theory, BothStorages]
    public async Task A_job_is_accepted_at_once_and_has_the_fields_of_the_contract(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        var response = service.Client.PostAsync(PerpClient.Body(Problems.Kth3));
        var location = (await response).Headers.Location!;
        var accepted = await PerpClient.ReadAsync(response, HttpStatusCode.Accepted);
        Assert.Equal(("queued", 0), accepted.Standing());

        var job = await service.Client.GetAsync($"{location}?wait=120");
        string[] fields = ["id", "name", "state", "createdAt", "startedAt", "finishedAt", "attempts", "progress", "result", "error"];
        Assert.Subset(job.AsObject().Select(field => field.Key).ToHashSet(), fields.ToHashSet());
        Assert.Equal((accepted.Text("id"), "kth3", accepted.Text("createdAt")), (job.Text("id"), job.Text("name"), job.Text("createdAt")));
        Assert.Equal(("succeeded", 1), job.Standing());
        Assert.InRange((DateTimeOffset)job["startedAt"]!, (DateTimeOffset)job["createdAt"]!, (DateTimeOffset)job["finishedAt"]!);
        Assert.Equal(1, (double)job["result"]!["variables"]!["y"]!, 1e-6);

        service.Client.Http.DefaultRequestHeaders.Accept.ParseAdd(Documents.Protobuf);
        Expect.Kth3Solved(V1.Job.Parser.ParseFrom(await service.Client.Http.GetByteArrayAsync(location)));
    }

    [Theory, BothStorages]
    public async Task Grpc_submits_waits_and_solves_in_one_call(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        var grpc = service.Client.Grpc;
        var accepted = await grpc.SubmitJobAsync(new() { Problem = Documents.Kth3, Name = "renamed" });
        Assert.Equal(("renamed", V1.JobState.Queued), (accepted.Name, accepted.State));
        Expect.Kth3Solved(await grpc.GetJobAsync(new() { Id = accepted.Id, WaitSeconds = 120 }));

        using var call = grpc.Solve(new() { Document = Documents.Raw(Problems.Kth3) });
        var events = await call.ResponseStream.ReadAllAsync().ToListAsync();
        Assert.Equal(events[0].Job.Id, events[^1].Job.Id);
        Expect.Kth3Solved(events[^1].Job);
        var stored = await grpc.ListIterationsAsync(new() { Id = events[0].Job.Id });
        Assert.NotEmpty(stored.Iterations);
        Assert.Equal(stored.Iterations, events[1..^1].Select(item => item.Iteration));
    }

    [Fact]
    public async Task Options_beside_the_document_win_over_its_own()
    {
        await using var service = await TestService.StartAsync();
        var document = JsonNode.Parse(Problems.Kth3)!;
        document["options"] = new JsonObject { ["method"] = "ll2", ["maxOuterIterations"] = 3 };

        var result = (await service.Client.SolveAsync(document.ToJsonString(), "Method=LL1"))["result"]!;
        Assert.Equal(("ll1", 3), (result.Text("method"), (int)result["outerIterations"]!));

        var job = await service.Client.Grpc.SubmitJobAsync(
            new() { Document = Documents.Raw(document.ToJsonString()), Options = new() { Method = V1.Method.Ll1 } });
        Assert.Equal("ll1", (await service.Client.WaitAsync(job.Id))["result"]!.Text("method"));
    }

    [Fact]
    public async Task A_malformed_problem_is_refused_with_its_place_and_nothing_is_stored()
    {
        await using var service = await TestService.StartAsync();
        const string Misspelt = """{ "mpcc": { "variables": ["price"], "constraints": ["price >= 0", "2*prise <= 4"] } }""";
        foreach (string route in (string[])["/v1/jobs", "/v1/problems/validate"])
        {
            var details =
                await Expect.RefusalAsync(service.Client.Http.PostAsync(route, PerpClient.Body(Misspelt)), HttpStatusCode.BadRequest);
            var (path, messages) = Assert.Single(details["errors"]!.AsObject());
            Assert.StartsWith("mpcc.constraints[1]", path);
            Assert.Matches("(?i)column 3.*price", (string)messages![0]!);
            Assert.Equal(3, (int)details["places"]![0]!["expressionColumn"]!);
        }

        var problem = Documents.Kth3;
        problem.Mpcc.Minimize = "x + yy";
        var grpc = service.Client.Grpc;
        await Expect.RefusalAsync(
            grpc.SubmitJobAsync(new() { Problem = problem }), StatusCode.InvalidArgument, "mpcc.minimize", "olumn 5", "'y'");
        await Expect.RefusalAsync(grpc.ValidateProblemAsync(new() { Problem = problem }), StatusCode.InvalidArgument, "mpcc.minimize");
        await Expect.RefusalAsync(grpc.Solve(new()).ResponseStream.MoveNext(), StatusCode.InvalidArgument, "exactly one");
        Assert.Empty((await grpc.ListJobsAsync(new())).Jobs);
    }

    [Fact]
    public async Task What_is_wrong_around_the_document_is_named()
    {
        await using var service = await TestService.StartAsync();
        var client = service.Client;
        byte[] kth3 = Documents.Utf8(Problems.Kth3);
        await Expect.RefusalAsync(
            client.PostAsync(new ByteArrayContent(kth3)), HttpStatusCode.UnsupportedMediaType, "Content-Type", "missing");
        await Expect.RefusalAsync(
            client.PostAsync(PerpClient.Body(kth3, "text/plain")), HttpStatusCode.UnsupportedMediaType, "application/json");
        await Expect.RefusalAsync(client.PostAsync(Documents.Encoded(kth3, "br")), HttpStatusCode.UnsupportedMediaType, "gzip");
        await Expect.RefusalAsync(client.PostAsync(Documents.Encoded(kth3)), HttpStatusCode.BadRequest, "not compressed");
        await Expect.RefusalAsync(client.PostAsync(Documents.Encoded(Oversized.Gzip(kth3)[..^4])), HttpStatusCode.BadRequest, "gzip");
        await Expect.RefusalAsync(client.PostAsync(PerpClient.Body("")), HttpStatusCode.BadRequest, "empty");
        (string Query, string Word)[] queries =
        [
            ("tolerence=1e-6", "tolerance"), ("rho=2", "rho"), ("wait=soon", "seconds"), ("wait=1&wait=2", "2 times"),
            ($"name={new string('n', 1001)}", "1,000"),
        ];
        foreach (var (query, word) in queries)
        {
            await Expect.RefusalAsync(client.PostAsync(PerpClient.Body(kth3), query), HttpStatusCode.BadRequest, word);
        }

        foreach (string query in (string[])["state=done", "pageSize=-1", "pageToken=abc", "stat=failed"])
        {
            await Expect.RefusalAsync(client.Http.GetAsync($"/v1/jobs?{query}"), HttpStatusCode.BadRequest, query.Split('=')[0]);
        }

        await Expect.RefusalAsync(client.Http.GetAsync("/v1/jobs/nonsense"), HttpStatusCode.NotFound, "no job");
        await Expect.RefusalAsync(client.Http.GetAsync("/v1/nonsense"), HttpStatusCode.NotFound, "No route");
    }

    [Fact]
    public async Task Validation_gives_the_sizes_over_both_protocols()
    {
        await using var service = await TestService.StartAsync();
        var rest = await PerpClient.ReadAsync(service.Client.Http.PostAsync("/v1/problems/validate", PerpClient.Body(Problems.Kth3)));
        Assert.Equal((2, 1, 0), ((int)rest["variables"]!, (int)rest["pairs"]!, (int)rest["constraints"]!));
        var grpc = await service.Client.Grpc.ValidateProblemAsync(new() { Problem = Documents.Kth3 });
        Assert.Equal((2, 1, true), (grpc.Variables, grpc.Pairs, grpc.Quadratic));

        var wide = Documents.Raw("""{ "qpcc": { "quadratic": { "shape": [200000, 200000], "row": [0], "col": [0], "data": [1] } } }""");
        Assert.Equal(200_000, (await service.Client.Grpc.ValidateProblemAsync(new() { Document = wide })).Variables);
    }

    [Theory, BothStorages]
    public async Task Retries_under_one_idempotency_key_make_one_job_even_at_the_same_moment(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        var client = service.Client;
        string[] ids = await Task.WhenAll(Enumerable.Range(0, 12).Select(_ => client.SubmitAsync(Problems.Kth3, idempotencyKey: "once")));
        string id = Assert.Single(ids.Distinct());
        Assert.Equal(id, (await client.Grpc.SubmitJobAsync(new() { Document = Documents.Raw(Problems.Kth3), IdempotencyKey = "once" })).Id);
        Assert.Single((await client.Grpc.ListJobsAsync(new())).Jobs);
        await Expect.RefusalAsync(
            client.PostAsync(PerpClient.Body(Problems.Kth3), "seed=1", "once"), HttpStatusCode.UnprocessableEntity, id);
    }

    /// <summary>Each member of a gzip file has its own checksum, so these files all end in the same bytes.</summary>
    [Fact]
    public async Task An_idempotency_key_goes_by_the_whole_document_however_it_is_compressed()
    {
        await using var service = await TestService.StartAsync();
        Task<HttpResponseMessage> PostAsync(byte[] content) => service.Client.PostAsync(PerpClient.Body(content), "wait=120", "once");

        string id = (await PerpClient.ReadAsync(PostAsync(Documents.GzipInTwo(Documents.AtLeast(1))))).Text("id");

        await Expect.RefusalAsync(PostAsync(Documents.GzipInTwo(Documents.AtLeast(2))), HttpStatusCode.UnprocessableEntity, id);
        Assert.Equal(id, (await PerpClient.ReadAsync(PostAsync(Formats.Gzip.Compress(Documents.AtLeast(1))))).Text("id"));
        Assert.Equal(id, (await PerpClient.ReadAsync(PostAsync(Documents.AtLeast(1)))).Text("id"));
    }

    [Fact]
    public async Task StartFrom_goes_by_name_when_variables_have_come_and_gone()
    {
        await using var service = await TestService.StartAsync();
        const string Old = """{ "mpcc": { "variables": ["a", "b", "c"], "minimize": "(a - 1)^2 + (b - 2)^2 + (c - 3)^2" } }""";
        const string New = """{ "mpcc": { "variables": ["c", { "name": "d", "start": 9 }, "a"] } }""";
        string query = $"startFrom={(await service.Client.SolveAsync(Old)).Text("id")}&maxOuterIterations=0";

        var job = await service.Client.SolveAsync(New, query);

        Assert.Equal([3, 9, 1], job["result"]!["x"]!.AsArray().Select(value => Math.Round((double)value!, 6)));
    }

    [Theory, BothStorages]
    public async Task StartFrom_begins_at_the_other_jobs_point_even_if_that_job_is_deleted(StorageKind storage)
    {
        // Two branches, each with its local minimum: (1, 0) with the objective 4, and (0, 2) with 1. A local method stays on the worse.
        static string Problem(string variables) => $$"""
            { "mpcc": { "variables": {{variables}}, "minimize": "(x - 1)^2 + (y - 2)^2", "complementarities": [{ "g": "x", "h": "y" }] } }
            """;
        await using var service = await TestService.StartAsync(storage, "Perp:Workers=1");
        var client = service.Client;
        string source = (await client.SolveAsync(Problem("""["x", { "name": "y", "upper": 0 }]"""))).Text("id");
        string blocker = await client.SubmitAsync(Problems.Endless);
        string reordered = await client.SubmitAsync(Problem("""["y", "x"]"""), $"startFrom={source}&method=ll1&lambda0=1e-6");

        await Expect.RefusalAsync(
            client.PostAsync(PerpClient.Body(Problems.Kth3), $"startFrom={reordered}"), HttpStatusCode.Conflict, "queued");
        await Expect.RefusalAsync(
            client.PostAsync(PerpClient.Body(Problems.Endless), $"startFrom={source}"), HttpStatusCode.BadRequest, "2 values");
        await client.Grpc.DeleteJobAsync(new() { Id = source });
        await Expect.RefusalAsync(
            client.PostAsync(PerpClient.Body(Problems.Kth3), $"start_from={source}"), HttpStatusCode.BadRequest, "no job");
        await client.CancelAsync(blocker);

        var result = (await client.WaitAsync(reordered))["result"]!;
        Assert.Equal(4, (double)result["objective"]!, 1e-6);
        Assert.Equal(1, (double)result["x"]![1]!, 1e-6);
    }

    [Theory, BothStorages]
    public async Task Names_stay_text(StorageKind storage)
    {
        const string Hostile = "=cmd|'/c'!A1 <script>alert(1)</script>\r\nevent: job\0'; DROP TABLE jobs; -- λ𝑥";
        await using var service = await TestService.StartAsync(storage);
        var problem = Documents.Kth3;
        problem.Name = Hostile;
        problem.Mpcc.Complementarities[0].Name = Hostile;
        string id = (await service.Client.Grpc.SubmitJobAsync(new() { Problem = problem, IdempotencyKey = Hostile })).Id;

        var last = await service.Client.EventsAsync(id).LastAsync();
        Assert.Equal(Hostile, JsonNode.Parse(last.Data)!.Text("name"));
        Assert.Equal(Hostile, (await service.Client.GetAsync("/v1/jobs"))["jobs"]![0]!.Text("name"));
        using var table = await service.Client.Http.GetAsync($"/v1/jobs/{id}/result?format=csv");
        string csv = await table.Content.ReadAsStringAsync();
        Assert.Contains("cmd|", csv);
        Assert.DoesNotMatch("(?m)(^|,)\"?=", csv);
        Assert.Equal("nosniff", Assert.Single(table.Headers.GetValues("X-Content-Type-Options")));
    }
}
