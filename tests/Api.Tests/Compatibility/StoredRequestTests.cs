using System.Net;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Microsoft.Data.Sqlite;

namespace Perp.Api.Tests.Compatibility;

/// <summary>Jobs that a release accepted from requests which are treated in another way now. Each is put into its queued job.</summary>
public class StoredRequestTests
{
    /// <summary>Each has two variables, as the queued job's start has.</summary>
    private static readonly (string Content, string MediaType, string Cause, double Objective)[] Refused =
    [
        ("""{ "qpcc": { "quadratic": [[2, 2], [0, 2]], "linear": [-6, -6] } }""", "application/json", "only above its diagonal", -12),
        (Documents.Kth3Nl.TrimEnd(), Documents.Nl, "no line end", 0.5),
        (Documents.Kth3Nl.Replace("5 1 1\nb\n2 0\n2 0", "5 0 1\nb\n2 0\n3", StringComparison.Ordinal), Documents.Nl, "is lost", 1),
    ];

    [Theory, BothStorages]
    public async Task A_stored_document_that_would_be_refused_now_keeps_its_meaning(StorageKind storage)
    {
        foreach (var (version, (content, mediaType, cause, objective)) in Fixtures.Versions.SelectMany(_ => Refused, ValueTuple.Create))
        {
            await using var service = await TestService.PrepareAsync(storage, "Perp:Limits:MaxHistoryLines=5");
            byte[] bytes = Documents.Utf8(content);
            string id = await StartAsync(service, storage, version, $"""
                UPDATE problems SET media_type = '{mediaType}', content = {Blob(storage, bytes)} WHERE job_number = {Queued(storage)}
                """);
            var client = service.Client;

            var job = await client.WaitAsync(id);
            var again = await PerpClient.ReadAsync(client.Http.PostAsync($"/v1/jobs/{id}/resolve?wait=120", PerpClient.Body("{}")));

            Assert.All((JsonNode[])[job["result"]!, again["result"]!], result =>
            {
                Assert.Equal(objective, (double)result["objective"]!, 1e-6);
                Assert.Contains(cause, (string)Assert.Single(result["warnings"]!.AsArray())!);
            });
            Assert.True((bool)(await client.GetAsync($"/v1/jobs/{id}/outline"))["hasObjective"]!);
            Assert.Contains("solved", await client.Http.GetStringAsync($"/v1/jobs/{id}/result?format=csv"));
            Assert.Equal(content, await client.Http.GetStringAsync($"/v1/jobs/{id}/problem"));
            await Expect.RefusalAsync(client.PostAsync(PerpClient.Body(bytes, mediaType)), HttpStatusCode.BadRequest, cause);
        }
    }

    [Theory, BothStorages]
    public async Task A_key_that_was_stored_with_the_end_of_a_gzip_file_fits_that_document_alone(StorageKind storage)
    {
        byte[] sent = Documents.GzipInTwo(Documents.AtLeast(1)), other = Documents.GzipInTwo(Documents.AtLeast(2));
        byte[] fingerprint = SHA256.HashData([.. """["application/json","","",""]"""u8, .. sent[^8..]]);
        await using var service = await TestService.PrepareAsync(storage, "Perp:Limits:MaxHistoryLines=5");
        string id = await StartAsync(service, storage, "1.1.0", $"""
            UPDATE problems SET content = {Blob(storage, Documents.AtLeast(1))}, start = NULL WHERE job_number = {Queued(storage)};
            UPDATE jobs SET idempotency_key = {Blob(storage, SHA256.HashData("gzip"u8))}, fingerprint = {Blob(storage, fingerprint)}
            WHERE number = {Queued(storage)}
            """);

        var retried = await PerpClient.ReadAsync(service.Client.PostAsync(PerpClient.Body(sent), "wait=120", "gzip"));

        Assert.Equal(id, retried.Text("id"));
        Assert.Equal(1, (double)retried["result"]!["objective"]!, 1e-6);
        await Expect.RefusalAsync(service.Client.PostAsync(PerpClient.Body(other), "", "gzip"), HttpStatusCode.UnprocessableEntity, id);
    }

    private static string Queued(StorageKind storage) => $"(SELECT number FROM jobs WHERE name = {Blob(storage, [.. "queued"u8])})";

    private static string Blob(StorageKind storage, byte[] bytes) =>
        storage == StorageKind.Embedded ? $"X'{Convert.ToHexString(bytes)}'" : $"'\\x{Convert.ToHexString(bytes)}'";

    /// <summary>Restores a release's database, changes it, and starts on it. Returns the queued job's id.</summary>
    private static async Task<string> StartAsync(TestService service, StorageKind storage, string version, string change)
    {
        await new Fixtures(version).RestoreAsync(storage, service);
        if (storage == StorageKind.Postgres)
        {
            await PostgresCluster.ExecuteAsync(service.Database, $"SET search_path = perp_service, public; {change}");
        }
        else
        {
            await using var db = new SqliteConnection($"Data Source={service.Folder}/perp.db;Pooling=false");
            await db.OpenAsync();
            await using var command = new SqliteCommand(change, db);
            await command.ExecuteNonQueryAsync();
        }

        await service.RestartAsync();
        var jobs = (await service.Client.Grpc.ListJobsAsync(new())).Jobs;
        await service.Client.CancelAsync(jobs.Single(job => job.Name == "running").Id);
        return jobs.Single(job => job.Name == "queued").Id;
    }
}
