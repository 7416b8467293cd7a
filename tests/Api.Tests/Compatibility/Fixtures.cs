using System.Diagnostics;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Perp.Api.Tests.Compatibility;

/// <summary>What one release stored and promised, in a folder named for its version. A released folder never changes.</summary>
internal sealed class Fixtures(string version)
{
    public const string IdempotencyKey = "kept";

    private static readonly string Root = Path.Combine(Scratch.Repository, "tests", "Api.Tests", "Compatibility", "Releases");

    public static string CurrentVersion => typeof(PerpHost).Assembly.GetName().Version!.ToString(3);

    public static IEnumerable<string> Versions =>
        Directory.Exists(Root) ? Directory.GetDirectories(Root).Select(folder => Path.GetFileName(folder)) : [];

    /// <summary>The .proto files, compiled: the form in which tools compare them.</summary>
    public static FileDescriptorSet CurrentProtos => new()
    {
        File =
        {
            from file in V1.Solver.Descriptor.File.Dependencies.Append(V1.Solver.Descriptor.File)
            where file.Package == "perp.v1"
            select file.ToProto(),
        },
    };

    public FileDescriptorSet Protos => FileDescriptorSet.Parser.ParseFrom(File.ReadAllBytes(PathOf("protos.binpb")));

    public JsonNode OpenApi => JsonNode.Parse(File.ReadAllText(PathOf("openapi.json")))!;

    /// <summary>What the release answered from the database, by route.</summary>
    public JsonObject Answers(StorageKind storage) => JsonNode.Parse(File.ReadAllText(PathOf(storage, "json")))!.AsObject();

    /// <summary>Fills the storage of a service that has not started yet.</summary>
    public async Task RestoreAsync(StorageKind storage, TestService service)
    {
        if (storage == StorageKind.Embedded)
        {
            File.Copy(PathOf(storage, "db"), Path.Combine(service.Folder, "perp.db"));
            return;
        }

        await RunAsync("psql", service.Database, "--quiet", "--set=ON_ERROR_STOP=1", $"--file={PathOf(storage, "sql")}");
    }

    public async Task WriteAsync()
    {
        Directory.CreateDirectory(PathOf(""));
        await File.WriteAllBytesAsync(PathOf("protos.binpb"), CurrentProtos.ToByteArray());
        foreach (var storage in Enum.GetValues<StorageKind>())
        {
            await using var service = await TestService.StartAsync(storage, "Perp:Workers=1", "Perp:Limits:MaxHistoryLines=5");
            await File.WriteAllTextAsync(
                PathOf("openapi.json"), (await service.Client.GetAsync("/swagger/v1/swagger.json")).ToJsonString() + "\n");
            await File.WriteAllTextAsync(PathOf(storage, "json"), (await PopulateAsync(service)).ToJsonString() + "\n");
            await service.StopAsync();
            await (storage == StorageKind.Embedded ? CopySqliteAsync(service) : DumpPostgresAsync(service));
        }
    }

    /// <summary>A job of each format and state, one with a bound and one with sensitivities. The running one is handed back.</summary>
    private static async Task<JsonObject> PopulateAsync(TestService service)
    {
        const string Endless = "method=ll1&rho=0.9999999&maxOuterIterations=2000000000";
        await service.RestartAsync("Perp:Limits:MaxJobMemoryBytes=1");
        Assert.Equal("failed", (await service.Client.SolveAsync(Problems.Kth3, "method=scholtes")).Text("state"));
        await service.RestartAsync();
        var client = service.Client;
        string first = await client.SubmitAsync(Problems.Kth3, idempotencyKey: IdempotencyKey);
        await PerpClient.ReadAsync(
            client.PostAsync(PerpClient.Body(Documents.Kth3.ToByteArray(), Documents.Protobuf), "wait=120&name=λ%00"));
        await PerpClient.ReadAsync(client.PostAsync(PerpClient.Body(Documents.Utf8(Documents.Kth3Nl), Documents.Nl), "wait=120"));
        await client.SolveAsync(Problems.Example("power-big-m"), "effort=exhaustive&gapTolerance=1e-4");
        string toll = (await client.SolveAsync(Problems.Example("toll"), "effort=fast&sensitivities=true")).Text("id");
        string cancelled = await client.SubmitAsync(Problems.Kth3, Endless);
        await client.ProgressAsync(cancelled);
        await client.CancelAsync(cancelled);

        var answers = new JsonObject();
        foreach (var job in (await client.Grpc.ListJobsAsync(new())).Jobs)
        {
            foreach (string route in ((string[])["", "/iterations", "/outline"]).Select(part => $"/v1/jobs/{job.Id}{part}"))
            {
                answers[route] = await client.GetAsync(route);
            }
        }

        await client.ProgressAsync(await client.SubmitAsync(Problems.Kth3, $"{Endless}&name=running"));
        await client.SubmitAsync(Problems.Kth3, $"startFrom={first}&name=queued");
        await client.Grpc.ResolveJobAsync(new() { Id = toll, Name = "resolved", Parameters = { ["demand"] = 34 } });
        return answers;
    }

    private static Task<string> RunAsync(string program, string database, params string[] arguments)
    {
        var server = new NpgsqlConnectionStringBuilder(database);
        string[] place = [$"--host={server.Host}", $"--port={server.Port}", $"--username={server.Username}", $"--dbname={server.Database}"];
        return Scratch.RunAsync(new ProcessStartInfo(PostgresCluster.Program(program), [.. place, .. arguments]));
    }

    private async Task CopySqliteAsync(TestService service)
    {
        await using var db = new SqliteConnection($"Data Source={service.Folder}/perp.db;Pooling=false");
        await db.OpenAsync();
        await new SqliteCommand("UPDATE jobs SET worker = 'worker:1' WHERE worker IS NOT NULL", db).ExecuteNonQueryAsync();
        string copy = PathOf(StorageKind.Embedded, "db");
        File.Delete(copy);
        await new SqliteCommand("VACUUM INTO $copy", db) { Parameters = { new("$copy", copy) } }.ExecuteNonQueryAsync();
    }

    /// <summary>As the manual's backup does, it leaves the tickets out.</summary>
    private async Task DumpPostgresAsync(TestService service)
    {
        await PostgresCluster.ExecuteAsync(service.Database, "UPDATE jobs SET worker = 'worker:1' WHERE worker IS NOT NULL");
        string dump = await RunAsync("pg_dump", service.Database, "--no-owner", "--schema=perp_service");
        var lines = dump.Split('\n')
            .Where(line => line is not ("" or ['-', '-', ..]) && !line.Contains("restrict ", StringComparison.Ordinal));
        await File.WriteAllLinesAsync(PathOf(StorageKind.Postgres, "sql"), lines);
    }

    private string PathOf(string name) => Path.Combine(Root, version, name);

    private string PathOf(StorageKind storage, string extension) => PathOf($"{storage.ToString().ToLowerInvariant()}.{extension}");
}
