using Npgsql;

namespace Perp.Persistence.Storages;

/// <summary>
/// A process that freezes or is cut off inside a transaction keeps its row locks, and its job could never be taken from it. PostgreSQL's
/// idle timeout misses one that stops halfway through a batch. So every process ends the sessions of Perp's that hold up another while
/// they have long been waiting for their own client. Their transactions roll back. A session is Perp's only if it has locked
/// one of Perp's tables, since another application may have the same connection string.
/// </summary>
internal sealed class StallBreaker(PostgresStorage storage, TimeSpan lease)
{
    private const string EndStalledSessions = """
        SELECT pg_terminate_backend(stalled.pid)
        FROM pg_stat_activity stalled
        WHERE stalled.usename = current_user AND stalled.application_name = current_setting('application_name')
          AND stalled.wait_event_type = 'Client' AND stalled.state_change < now() - $1
          AND stalled.pid IN (
            SELECT pid FROM pg_locks JOIN pg_class ON pg_class.oid = relation
            WHERE relnamespace IN (to_regnamespace($2), to_regnamespace($3)))
          AND stalled.pid IN (
            SELECT unnest(pg_blocking_pids(waiting.pid)) FROM pg_stat_activity waiting
            WHERE waiting.datname = current_database() AND waiting.wait_event_type = 'Lock' AND waiting.wait_event <> 'advisory')
        """;

    /// <summary>Far more than a living process pauses within a transaction.</summary>
    private static readonly TimeSpan LongestStall = TimeSpan.FromSeconds(10);

    /// <summary>A renewal that was cut off holds up the one that replaces it, which must still get through within the lease.</summary>
    private readonly TimeSpan stall = lease / 3 < LongestStall ? lease / 3 : LongestStall;

    /// <summary>On a connection of its own, since all those of the pool may be among the waiting.</summary>
    public Task RunAsync(CancellationToken stop) => storage.KeepConnectedAsync(
        async connection =>
        {
            await Task.Delay(stall / 5, stop);
            await using var command = new NpgsqlCommand(EndStalledSessions, connection)
            {
                Parameters =
                {
                    new() { Value = stall }, new() { Value = storage.Schemas.Tables }, new() { Value = storage.Schemas.Tickets },
                },
            };
            await command.ExecuteNonQueryAsync(stop);
        },
        stop);
}
