using System.Data.Common;
using Hangfire;
using Perp.Persistence.Model;

namespace Perp.Persistence.Storages;

/// <summary>
/// Empty tables like a storage's, which only one connection can see and which end with it. The same statements run on them, so the
/// process can compile its queries without leaving a job or using up a job's number.
/// </summary>
internal sealed class ScratchStorage(DbConnection connection, Func<PerpContext> createContext) : Storage
{
    private readonly SemaphoreSlim turn = new(1);

    public override string Description => "scratch tables";

    public override JobStorage Tickets => throw new NotSupportedException("Scratch tables have no tickets.");

    public override Task OpenAsync(CancellationToken cancellation) => Task.CompletedTask;

    public override async Task<T> ReadAsync<T>(Func<PerpContext, Task<T>> query)
    {
        await turn.WaitAsync();
        try
        {
            return await base.ReadAsync(query);
        }
        finally
        {
            turn.Release();
        }
    }

    public override void Dispose()
    {
        connection.Dispose();
        turn.Dispose();
    }

    protected override PerpContext CreateContext() => createContext();

    /// <summary>The tables do not outlive their connection, so no failure is worth waiting out.</summary>
    protected override bool IsOutage(Exception failure) => false;
}
