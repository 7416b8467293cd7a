using Microsoft.Data.Sqlite;
using Perp.ServiceHarness.Faults;

namespace Perp.ServiceBenchmarks;

/// <summary>A service under load, with two workers in all and a key for each client. The first client is an admin.</summary>
internal sealed class Target : IAsyncDisposable
{
    private static readonly string[] Settings =
        ["Perp:Admins=client0", .. Enumerable.Range(0, Sizes.Clients).Select(i => $"Perp:ApiKeys:client{i}=key{i}")];

    private readonly Scratch? folder;
    private readonly Deployment? deployment;

    private Target(ServiceProcess[] processes, Scratch? folder, Deployment? deployment)
    {
        (Processes, this.folder, this.deployment) = (processes, folder, deployment);
        Clients = [.. Enumerable.Range(0, Sizes.Clients).Select(i => new PerpClient(processes[0].Http, processes[0].Grpc, $"key{i}"))];
    }

    public string Name => deployment is null ? "embedded" : "PostgreSQL";

    public ServiceProcess[] Processes { get; }

    public PerpClient[] Clients { get; }

    public double ResidentMiB => Processes.Sum(process => process.ResidentBytes) / 1048576.0;

    public double ServiceSeconds => Processes.Sum(process => process.ProcessorTime.TotalSeconds);

    /// <summary>SQLite's time is part of the service's.</summary>
    public double? DatabaseSeconds => deployment?.Postgres.ProcessorTime.TotalSeconds;

    public static async Task<Target> EmbeddedAsync()
    {
        var folder = new Scratch();
        return new([await ServiceProcess.StartAsync([$"Perp:DataDirectory={folder.Path}", "Perp:Workers=2", .. Settings])], folder, null);
    }

    public static async Task<Target> PostgresAsync()
    {
        var deployment = await Deployment.StartAsync(durable: true, ["Perp:Cores=1", .. Settings]);
        return new([deployment.Api, .. deployment.Workers], null, deployment);
    }

    public async Task<long> StoredBytesAsync() => (long)(await ExecuteAsync(deployment is null
        ? "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()"
        : "SELECT sum(pg_total_relation_size(relid))::bigint FROM pg_stat_user_tables WHERE schemaname = current_schema()"))!;

    /// <summary>Copies the first job, with the last line of its history, until there are so many.</summary>
    public async Task GrowAsync(int jobs)
    {
        const string Job = "client, name, state, created_at, started_at, finished_at, attempts, cancel_requested, last_sequence, summary";
        const string Line = "sequence, stage, lambda, objective, violation, stationarity_residual, inner_iterations, elapsed_seconds";
        long had = (long)(await ExecuteAsync("SELECT max(number) FROM jobs"))!;
        string id = deployment is null ? "printf('%08X-0000-4000-8000-000000000000', n)" : "gen_random_uuid()";
        await ExecuteAsync($"""
            WITH RECURSIVE copies(n) AS (SELECT {had + 1} UNION ALL SELECT n + 1 FROM copies WHERE n < {jobs})
            INSERT INTO jobs (id, {Job}) SELECT {id}, {Job} FROM copies, jobs WHERE number = 1;
            INSERT INTO iterations (job_number, {Line})
            SELECT number, {Line} FROM jobs, iterations WHERE number > {had} AND job_number = 1 AND sequence = last_sequence;
            {(deployment is null ? "" : "ANALYZE")}
            """);
    }

    public async ValueTask DisposeAsync()
    {
        Array.ForEach(Clients, client => client.Dispose());
        await (deployment?.DisposeAsync() ?? Processes[0].DisposeAsync());
        folder?.Dispose();
    }

    private async Task<object?> ExecuteAsync(string sql)
    {
        if (deployment is not null)
        {
            return await PostgresCluster.ExecuteAsync(deployment.Database, sql);
        }

        await using var db = new SqliteConnection($"Data Source={folder!.Path}/perp.db;Pooling=false");
        await db.OpenAsync();
        await using var command = new SqliteCommand(sql, db);
        return await command.ExecuteScalarAsync();
    }
}
