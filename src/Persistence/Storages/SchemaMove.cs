using Npgsql;

namespace Perp.Persistence.Storages;

/// <summary>
/// Release 1.0.0 kept its tables and its migration's row wherever the connection's search path led, and its tickets among those of any
/// other user of Hangfire. This takes what is Perp's out of there, in one transaction that copies no data, and drops no table.
/// </summary>
internal sealed class SchemaMove(NpgsqlConnection connection, PostgresSchemas schemas, CancellationToken cancellation)
{
    private const string History = "\"__EFMigrationsHistory\"";
    private const string FirstMigration = "20261220014104_Initial";

    private static readonly string[] FirstTables = ["clients", "jobs", "problems", "results", "iterations"];

    /// <summary>The connection must have the operator's own search path, and hold the lock on the schema.</summary>
    /// <exception cref="StorageSetupException">The schema already holds the jobs of another service.</exception>
    public async Task RunAsync()
    {
        if (await FindOldSchemaAsync() is not { } old || old == schemas.Tables)
        {
            return;
        }

        if (await AskAsync($"SELECT to_regclass('{schemas.Tables}.jobs')::text") is string)
        {
            throw new StorageSetupException(
                $"The schema {old} holds the jobs of release 1.0.0, and {schemas.Tables} already holds other jobs. " +
                "Give each service in this database its own Perp:Schema.");
        }

        await using var transaction = await connection.BeginTransactionAsync(cancellation);
        if (await AskAsync($"SELECT to_regnamespace('{schemas.Tables}')::text") is not string)
        {
            await AskAsync($"CREATE SCHEMA {schemas.Tables}");
        }

        foreach (string table in FirstTables)
        {
            await AskAsync($"ALTER TABLE {old}.{table} SET SCHEMA {schemas.Tables}");
        }

        // The renamed row is a migration that release 1.0.0 does not know, so it refuses the database and does not begin an empty one.
        await AskAsync($"""
            CREATE TABLE {schemas.Tables}.{History} (
              "MigrationId" varchar(150) CONSTRAINT "PK___EFMigrationsHistory" PRIMARY KEY, "ProductVersion" varchar(32) NOT NULL);
            INSERT INTO {schemas.Tables}.{History}
              SELECT "MigrationId", "ProductVersion" FROM {old}.{History} WHERE "MigrationId" = '{FirstMigration}';
            UPDATE {old}.{History} SET "MigrationId" = "MigrationId" || '_MovedTo_{schemas.Tables}' WHERE "MigrationId" = '{FirstMigration}'
            """);
        await WithdrawTicketsAsync();
        await transaction.CommitAsync(cancellation);
    }

    /// <summary>Quoted as need be. Another application's history may be closed to this user, or have other columns.</summary>
    private async Task<string?> FindOldSchemaAsync()
    {
        object? schema = await AskAsync($"""
            SELECT relnamespace::regnamespace::text FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
            WHERE pg_class.oid = to_regclass('{History}') AND attname = 'MigrationId' AND has_table_privilege(pg_class.oid, 'SELECT')
            """);
        return schema is string name && await AskAsync($"SELECT 1 FROM {History} WHERE \"MigrationId\" = '{FirstMigration}'") is not null
            ? name
            : null;
    }

    /// <summary>Another application's workers would take them and fail. Queued jobs get new ones from the sweeper.</summary>
    private async Task WithdrawTicketsAsync()
    {
        const string MayDelete = """
            SELECT count(*) = 2 FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
            WHERE nspname = 'hangfire' AND relname IN ('job', 'jobqueue')
              AND has_schema_privilege(pg_namespace.oid, 'USAGE') AND has_table_privilege(pg_class.oid, 'DELETE')
            """;
        if (await AskAsync(MayDelete) is true)
        {
            await AskAsync("""
                WITH tickets AS (
                  DELETE FROM hangfire.job WHERE invocationdata::jsonb ->> 'Type' LIKE 'Perp.Api.Workers.Ticket,%' RETURNING id)
                DELETE FROM hangfire.jobqueue WHERE jobid IN (SELECT id FROM tickets)
                """);
        }
    }

    private async Task<object?> AskAsync(string sql)
    {
        await using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 0 };
        return await command.ExecuteScalarAsync(cancellation);
    }
}
