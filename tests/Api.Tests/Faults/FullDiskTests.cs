using System.Net;
using Grpc.Core;

namespace Perp.Api.Tests.Faults;

/// <summary>No disk is filled. The system refuses SQLite's writes by a limit, and PostgreSQL is made to give its own error.</summary>
public class FullDiskTests
{
    private const string Fill = """
        CREATE FUNCTION public.no_row() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE FUNCTION public.no_table() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER no_row BEFORE INSERT ON jobs EXECUTE FUNCTION public.no_row();
        CREATE EVENT TRIGGER no_table ON ddl_command_start WHEN TAG IN ('CREATE TABLE AS') EXECUTE FUNCTION public.no_table()
        """;

    [Fact]
    public async Task Embedded_storage_that_cannot_grow_says_so_and_recovers()
    {
        using var folder = new Scratch();
        await using var process = await ServiceProcess.StartAsync($"Perp:DataDirectory={folder.Path}");
        await CheckAsync(process, () => process.LimitFilesAsync(0), () => process.LimitFilesAsync(null));
    }

    [Fact]
    public async Task A_full_PostgreSQL_says_so_and_recovers()
    {
        string database = await PostgresCluster.NewDatabaseAsync();
        await using var process = await ServiceProcess.StartAsync($"ConnectionStrings:Postgres={database}");
        await CheckAsync(
            process,
            () => PostgresCluster.ExecuteAsync(database, Fill),
            () => PostgresCluster.ExecuteAsync(database, "DROP FUNCTION public.no_row, public.no_table CASCADE"));
    }

    private static async Task CheckAsync(ServiceProcess process, Func<Task> fill, Func<Task> free)
    {
        using var client = new PerpClient(process.Http, process.Grpc);
        string id = (await client.SolveAsync(Problems.Kth3)).Text("id");

        await fill();

        await Expect.RefusalAsync(client.PostAsync(PerpClient.Body(Problems.Kth3)), HttpStatusCode.ServiceUnavailable, "disk is full");
        await Expect.RefusalAsync(client.Grpc.SubmitJobAsync(new() { Problem = Documents.Kth3 }), StatusCode.Unavailable, "disk is full");
        await Eventually.TrueAsync(() => process.Logged(LogEvent.WritesRefused).Any());
        Assert.Contains("disk is full", process.Logged(LogEvent.RequestsRefused).First().Text("Reason"));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await client.StatusAsync("/readyz"));
        Assert.Equal(HttpStatusCode.OK, await client.StatusAsync("/healthz"));
        Problems.AssertKth3Solved(await client.JobAsync(id));

        await free();

        await Eventually.TrueAsync(() => process.Logged(LogEvent.WritesTaken).Any());
        Assert.Equal(HttpStatusCode.OK, await client.StatusAsync("/readyz"));
        Problems.AssertKth3Solved(await client.SolveAsync(Problems.Kth3));
        Assert.Contains("disk is full", Assert.Single(process.Logged(LogEvent.WritesRefused)).Text("Reason"));
    }
}
