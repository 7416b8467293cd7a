using Microsoft.EntityFrameworkCore;
using Perp.Persistence.Model;
using Perp.Persistence.Storages;

namespace Perp.Persistence.Sessions;

/// <summary>The sessions of browsers, which all processes share.</summary>
internal sealed class SessionStore(Storage storage)
{
    /// <summary>Those that have run out go at the same time, so the table needs no sweeping.</summary>
    public Task AddAsync(SessionRow session) => storage.WriteAsync(async db =>
    {
        var now = Storage.Now;
        await db.Sessions.Where(old => old.EndsAt <= now).ExecuteDeleteAsync();
        db.Add(session);
        return await db.SaveChangesAsync();
    });

    /// <summary>Null for one that has run out.</summary>
    public Task<SessionRow?> FindAsync(byte[] id)
    {
        var now = Storage.Now;
        return storage.ReadAsync(db => db.Sessions.FirstOrDefaultAsync(session => session.Id == id && session.EndsAt > now));
    }

    public Task DeleteAsync(byte[] id) => storage.WriteAsync(db => db.Sessions.Where(session => session.Id == id).ExecuteDeleteAsync());
}
