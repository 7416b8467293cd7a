using Hangfire;
using Hangfire.PostgreSql;
using Hangfire.PostgreSql.Factories;
using Hangfire.States;
using Perp.Persistence.Storages;

namespace Perp.Api.Tests.Compatibility;

/// <summary>Perp beside another application that uses Entity Framework and Hangfire with their defaults, as the same user.</summary>
public class SharedDatabaseTests
{
    private const string History = "public.\"__EFMigrationsHistory\"";

    [Theory]
    [InlineData("\"MigrationId\"")]
    [InlineData("migration_id")]
    public async Task Another_applications_tables_history_and_jobs_are_left_alone(string column)
    {
        await using var service = await TestService.PrepareAsync(StorageKind.Postgres);
        await PostgresCluster.ExecuteAsync(service.Database, $"""
            CREATE TABLE {History} ({column} text PRIMARY KEY, version text);
            INSERT INTO {History} VALUES ('20200101000000_Shop', '8');
            CREATE TABLE public.jobs AS SELECT 'baker' AS title
            """);
        string theirs = OpenHangfire(service.Database).Enqueue(() => GC.KeepAlive("theirs"));

        await service.RestartAsync();
        Problems.AssertKth3Solved(await service.Client.SolveAsync(Problems.Kth3));
        await service.StopAsync();

        Assert.Equal("20200101000000_Shop", await ListAsync(service, column, History));
        Assert.Equal("baker", await ListAsync(service, "title", "public.jobs"));
        Assert.Equal("__EFMigrationsHistory jobs", await ListAsync(service, "tablename", "pg_tables WHERE schemaname = 'public'"));
        Assert.Equal($"{theirs}Enqueued", await ListAsync(service, "id || statename", "hangfire.job"));
        Assert.Equal("", await ListAsync(service, "id", "hangfire.server"));
    }

    [Fact]
    public async Task An_upgrade_takes_out_only_what_is_Perps()
    {
        await using var service = await TestService.PrepareAsync(StorageKind.Postgres);
        await new Fixtures("1.0.0").RestoreAsync(StorageKind.Postgres, service);
        await PostgresCluster.ExecuteAsync(
            service.Database, $"INSERT INTO {History} VALUES ('20270101000000_Shop', '10'); CREATE TABLE public.orders ()");
        var hangfire = OpenHangfire(service.Database);
        await EnqueueAsync(service, "hangfire", "Perp.Api.Workers.Ticket", "Redeem");
        string theirs = hangfire.Enqueue(() => GC.KeepAlive("Perp.Api.Workers.Ticket, Perp.Api"));

        await service.RestartAsync();
        await service.RestartAsync();

        var jobs = (await service.Client.Grpc.ListJobsAsync(new())).Jobs;
        Problems.AssertKth3Solved(await service.Client.WaitAsync(jobs.Single(job => job.Name == "queued").Id));
        Assert.Equal(
            "20261220014104_Initial_MovedTo_perp_service 20270101000000_Shop", await ListAsync(service, "\"MigrationId\"", History));
        Assert.Equal("__EFMigrationsHistory orders", await ListAsync(service, "tablename", "pg_tables WHERE schemaname = 'public'"));
        Assert.Equal($"{theirs}Enqueued", await ListAsync(service, "id || statename", "hangfire.job"));
        Assert.Equal(theirs, await ListAsync(service, "jobid", "hangfire.jobqueue"));
    }

    [Fact]
    public async Task Two_services_that_search_paths_kept_apart_stay_apart()
    {
        await using var service = await TestService.PrepareAsync(StorageKind.Postgres, "Perp:Role=api");
        await new Fixtures("1.0.0").RestoreAsync(StorageKind.Postgres, service);
        await PostgresCluster.ExecuteAsync(service.Database, "ALTER SCHEMA public RENAME TO \"Old one\"");
        string old = $"ConnectionStrings:Postgres={service.Database};Search Path='\"Old one\"'";
        await service.RestartAsync();

        var refusal = await Assert.ThrowsAsync<StorageSetupException>(() => service.RestartAsync(old));
        Assert.Contains("Perp:Schema", refusal.Message);

        await service.RestartAsync(old, "Perp:Schema=perp_old");
        Assert.Contains((await service.Client.Grpc.ListJobsAsync(new())).Jobs, job => job.Name == "queued");
        await service.RestartAsync();
        Assert.Empty((await service.Client.Grpc.ListJobsAsync(new())).Jobs);
    }

    /// <summary>The released name, a class that is gone, and a method that is gone.</summary>
    [Fact]
    public async Task The_tickets_that_an_earlier_release_left_go_quietly_and_its_queued_job_runs()
    {
        const string Tickets = "perp_service_tickets";
        await using var service = await TestService.PrepareAsync(StorageKind.Postgres);
        await new Fixtures("1.1.0").RestoreAsync(StorageKind.Postgres, service);
        await EnqueueAsync(service, Tickets, "Perp.Api.Workers.Ticket", "Redeem");
        for (int left = 0; left < 3; left++)
        {
            await EnqueueAsync(service, Tickets, "Perp.Api.Workers.Gone", "Redeem");
            await EnqueueAsync(service, Tickets, "Perp.Api.Workers.Ticket", "Gone");
        }

        await using var process = await ServiceProcess.StartAsync(
            $"ConnectionStrings:Postgres={service.Database}", "Perp:Workers=2", "Perp:Limits:MaxHistoryLines=5");
        using var client = new PerpClient(process.Http, process.Grpc);

        var jobs = (await client.Grpc.ListJobsAsync(new())).Jobs;
        await client.CancelAsync(jobs.Single(job => job.Name == "running").Id);
        Problems.AssertKth3Solved(await client.WaitAsync(jobs.Single(job => job.Name == "queued").Id));
        await Eventually.GetAsync(() => ListAsync(service, "jobid", $"{Tickets}.jobqueue"), waiting => waiting is "");
        Assert.Equal("", await ListAsync(service, "statename", $"{Tickets}.job WHERE expireat IS NULL"));
        Assert.All(process.Log, entry => Assert.Equal("Information", entry.Text("LogLevel")));
    }

    /// <summary>A ticket as a release stored it, whatever this version calls its own.</summary>
    private static async Task EnqueueAsync(TestService service, string schema, string type, string method)
    {
        string id = OpenHangfire(service.Database, schema).Create(() => GC.Collect(), new EnqueuedState(Storage.TicketQueueName));
        await PostgresCluster.ExecuteAsync(service.Database, $$"""
            UPDATE {{schema}}.job SET invocationdata = invocationdata || '{ "Type": "{{type}}, Perp.Api", "Method": "{{method}}" }'
            WHERE id = {{id}}
            """);
    }

    private static BackgroundJobClient OpenHangfire(string database, string schema = "hangfire")
    {
        var options = new PostgreSqlStorageOptions { SchemaName = schema };
        var connections = new NpgsqlConnectionFactory($"{database};Pooling=false;GSS Encryption Mode=Disable", options);
        return new(new PostgreSqlStorage(connections, options));
    }

    private static Task<object?> ListAsync(TestService service, string value, string rows) => PostgresCluster.ExecuteAsync(
        service.Database, $"SELECT coalesce(string_agg(item, ' ' ORDER BY item), '') FROM (SELECT ({value})::text item FROM {rows}) items");
}
