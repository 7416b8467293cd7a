using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;

namespace Perp.Persistence.Model;

/// <summary>Owns the migrations of the embedded storage.</summary>
internal sealed class SqliteContext(DbContextOptions<SqliteContext> options) : PerpContext(options);

/// <summary>Owns the migrations of PostgreSQL.</summary>
internal sealed class PostgresContext(DbContextOptions<PostgresContext> options) : PerpContext(options);

/// <summary>Contexts without a database, for <c>dotnet ef</c>.</summary>
internal sealed class DesignTimeContexts : IDesignTimeDbContextFactory<SqliteContext>, IDesignTimeDbContextFactory<PostgresContext>
{
    SqliteContext IDesignTimeDbContextFactory<SqliteContext>.CreateDbContext(string[] args) =>
        new(new DbContextOptionsBuilder<SqliteContext>().UseSqlite().Options);

    PostgresContext IDesignTimeDbContextFactory<PostgresContext>.CreateDbContext(string[] args) =>
        new(new DbContextOptionsBuilder<PostgresContext>().UseNpgsql().Options);
}
