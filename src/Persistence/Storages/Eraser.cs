using Microsoft.EntityFrameworkCore;
using Perp.Persistence.Model;

namespace Perp.Persistence.Storages;

/// <summary>
/// Takes deleted rows out of SQLite's files. It zeroes them, gives their pages back and empties the journal. Balancing a tree can
/// also leave a stale copy of a small row in a page's unused middle, which only rewriting the file removes.
/// </summary>
/// <remarks>Its caller is the only writer.</remarks>
internal sealed class Eraser
{
    /// <summary>A rewrite holds up all other writes, so it is for files that take a fraction of a second.</summary>
    private const long MostRewrittenBytes = 64 << 20;

    /// <summary>Rewrites keep to this average, so that a steady flow of deletions does not wear the disk out.</summary>
    private const double RewrittenBytesPerSecond = 256 << 10;

    /// <summary>Ample for a request's read. A backup's takes longer, and the journal is then emptied at a later try.</summary>
    private const int ReaderPatienceMilliseconds = 100;

    /// <summary>The value of auto_vacuum under which each commit gives back the pages that it has freed.</summary>
    private const int Shrinks = 1;

    private volatile bool isJournalStale, arePagesStale;
    private DateTime nextRewrite;

    public bool HasWork => isJournalStale || arePagesStale;

    /// <summary>The setting is the connection's, and updates leave old versions of a row behind too, so every write needs it.</summary>
    public static async Task OpenZeroingAsync(PerpContext db)
    {
        await db.Database.OpenConnectionAsync();
        await AskAsync(db, "PRAGMA secure_delete = ON");
    }

    /// <summary>A file that does not shrink yet is rewritten at any size, which also removes all that was ever deleted from it.</summary>
    public async Task PrepareAsync(PerpContext db)
    {
        await OpenZeroingAsync(db);

        // The last process may have ended in the middle of this work.
        (isJournalStale, arePagesStale) = (true, true);
        if (await AskAsync(db, "PRAGMA auto_vacuum") != Shrinks)
        {
            await AskAsync(db, $"PRAGMA auto_vacuum = {Shrinks}");
            await RewriteAsync(db);
        }
    }

    public async Task<int> EraseAsync(PerpContext db, Func<PerpContext, Task<int>> delete)
    {
        int count = await delete(db);
        if (count > 0)
        {
            (isJournalStale, arePagesStale) = (true, true);
            await EmptyJournalAsync(db);
        }

        return count;
    }

    /// <returns>Whether nothing is left to do.</returns>
    public async Task<bool> FinishAsync(PerpContext db)
    {
        // While a reader keeps the journal, each rewrite would add a copy of the file to it.
        await EmptyJournalAsync(db);
        if (arePagesStale && !isJournalStale && DateTime.UtcNow >= nextRewrite)
        {
            arePagesStale = false;
            long bytes = await AskAsync(db, "PRAGMA page_count") * await AskAsync(db, "PRAGMA page_size");
            if (bytes <= MostRewrittenBytes)
            {
                nextRewrite = DateTime.UtcNow.AddSeconds(bytes / RewrittenBytesPerSecond);
                await RewriteAsync(db);
            }
        }

        return !HasWork;
    }

    /// <summary>The first figure of the answer, or 0.</summary>
    private static async Task<long> AskAsync(PerpContext db, string sql)
    {
        await using var command = db.Database.GetDbConnection().CreateCommand();
        command.CommandText = sql;
        return await command.ExecuteScalarAsync() as long? ?? 0;
    }

    private async Task RewriteAsync(PerpContext db)
    {
        await AskAsync(db, "VACUUM");
        (isJournalStale, arePagesStale) = (true, false);
        await EmptyJournalAsync(db);
    }

    private async Task EmptyJournalAsync(PerpContext db)
    {
        if (isJournalStale)
        {
            await AskAsync(db, $"PRAGMA busy_timeout = {ReaderPatienceMilliseconds}");
            isJournalStale = await AskAsync(db, "PRAGMA wal_checkpoint(TRUNCATE)") != 0;
        }
    }
}
