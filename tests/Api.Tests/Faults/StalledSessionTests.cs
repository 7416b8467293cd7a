using Npgsql;

namespace Perp.Api.Tests.Faults;

public class StalledSessionTests
{
    /// <summary>An unfinished COPY is, like half a batch, an active statement that waits for its client: no idle timeout ends it.</summary>
    [Fact]
    public async Task A_process_that_froze_in_mid_write_does_not_keep_its_job_locked()
    {
        await using var service = await TestService.StartAsync(StorageKind.Postgres, "Perp:Role=api");
        string id = await service.Client.SubmitAsync(Problems.Kth3);
        await using var frozen = await PostgresCluster.ConnectAsync($"{service.Database};Application Name=perp");
        await new NpgsqlCommand("BEGIN; UPDATE jobs SET attempts = 2", frozen).ExecuteNonQueryAsync();
        var halfWritten = await frozen.BeginBinaryImportAsync("COPY clients FROM STDIN (FORMAT BINARY)");

        Assert.Equal(("cancelled", 0), (await service.Client.CancelAsync(id)).Standing());
        await Assert.ThrowsAnyAsync<NpgsqlException>(async () => await halfWritten.CompleteAsync());
    }
}
