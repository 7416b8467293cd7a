using Microsoft.EntityFrameworkCore;
using Perp.Persistence.Model;

namespace Perp.Persistence.Jobs;

/// <summary>
/// Keeps large documents and results in several rows. PostgreSQL would store a gigabyte in one, but <c>pg_dump</c> writes two characters
/// for a byte and fails on a row of half that. A value's own row holds its head, and only a full head can have pieces after it.
/// </summary>
internal static class Pieces
{
    /// <summary>Far below that bound, and above nearly all values, which so cost no further query. Stored data depends on it.</summary>
    public const int Bytes = 32 << 20;

    public static byte[] Head(byte[] value) => value.Length > Bytes ? value[..Bytes] : value;

    /// <summary>Stores what follows the head, a piece at a time, so that the value is never in memory twice.</summary>
    public static async Task AddTailAsync(this PerpContext db, long job, PieceOf kind, byte[] value)
    {
        for (int start = Bytes; start < value.Length; start += Bytes)
        {
            byte[] piece = value[start..Math.Min(start + Bytes, value.Length)];
            await db.Database.ExecuteSqlAsync(
                $"INSERT INTO pieces (job_number, kind, start, content) VALUES ({job}, {(int)kind}, {start}, {piece})");
        }
    }

    public static async Task<int> MeasureWholeAsync(this PerpContext db, long job, PieceOf kind, int headLength) =>
        headLength + (headLength == Bytes ? await Tail(db, job, kind).SumAsync(piece => piece.Content.Length) : 0);

    /// <returns>Null if the job was deleted since its head was read.</returns>
    public static async Task<byte[]?> ReadWholeAsync(this PerpContext db, long job, PieceOf kind, byte[] head)
    {
        if (head.Length != Bytes)
        {
            return head;
        }

        byte[] whole = new byte[await db.MeasureWholeAsync(job, kind, head.Length)];
        head.CopyTo(whole, 0);
        await foreach (var piece in Tail(db, job, kind).AsAsyncEnumerable())
        {
            piece.Content.CopyTo(whole, piece.Start);
        }

        return await db.Jobs.AnyAsync(row => row.Number == job) ? whole : null;
    }

    private static IQueryable<PieceRow> Tail(PerpContext db, long job, PieceOf kind) =>
        db.Pieces.Where(piece => piece.JobNumber == job && piece.Kind == kind);
}
