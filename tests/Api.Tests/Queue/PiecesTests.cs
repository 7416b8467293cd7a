using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Perp.Api.Tests.Compatibility;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Storages;

namespace Perp.Api.Tests.Queue;

/// <summary>A backup fails on a large row, so no value may make one.</summary>
public class PiecesTests
{
    [Theory, BothStorages]
    public async Task A_large_document_and_result_are_kept_in_small_rows_and_come_back_whole(StorageKind kind)
    {
        using var folder = new Scratch();
        using Storage storage =
            kind == StorageKind.Embedded ? new EmbeddedStorage(folder.Path) : new PostgresStorage(await PostgresCluster.NewDatabaseAsync());
        await storage.OpenAsync(default);
        var (store, queue) = (new JobStore(storage, new()), new JobQueue(storage, new()));
        byte[] document = new byte[(2 * Pieces.Bytes) + 1], result = new byte[Pieces.Bytes + 3];
        new Random(1).NextBytes(document);
        new Random(2).NextBytes(result.AsSpan(^100));
        var job = new JobRow { Id = Guid.NewGuid(), Client = "a", Name = "", State = JobState.Queued, CreatedAt = Storage.Now };

        await store.AddAsync(job, new ProblemRow { MediaType = "", Content = document, Options = "" }, 1);
        await queue.FinishAsync((await queue.ClaimAsync("worker", TimeSpan.FromHours(1)))!, [], new Outcome(JobState.Succeeded, result));

        Assert.Equal(Pieces.Bytes, await LargestValueAsync(storage));
        Assert.Equal(document.Length, await store.MeasureProblemAsync(job.Number));
        Assert.True((await store.FindProblemAsync(job.Number))!.Content.AsSpan().SequenceEqual(document));
        Assert.True((await store.FindAsync("a", job.Id))!.Result.AsSpan().SequenceEqual(result));
        await store.DeleteAsync(job.Number);
        Assert.False(await storage.ReadAsync(db => db.Pieces.AnyAsync()));
    }

    /// <summary>A JSON document may begin with blanks, so it can be read only if its last piece is in place.</summary>
    [Fact]
    public async Task An_upgrade_divides_the_large_documents_of_the_first_release()
    {
        await using var service = await TestService.PrepareAsync(StorageKind.Postgres);
        await new Fixtures("1.0.0").RestoreAsync(StorageKind.Postgres, service);
        object? length = await PostgresCluster.ExecuteAsync(service.Database, $"""
            UPDATE public.problems SET content = repeat(' ', {Pieces.Bytes - 10})::bytea || content
            WHERE job_number = (SELECT number FROM public.jobs WHERE name = 'queued') RETURNING length(content)
            """);

        await service.RestartAsync();

        string id = (await service.Client.Grpc.ListJobsAsync(new())).Jobs.Single(job => job.Name == "queued").Id;
        Problems.AssertKth3Solved(await service.Client.WaitAsync(id));
        Assert.Equal(length, (await service.Client.Http.GetByteArrayAsync($"/v1/jobs/{id}/problem")).Length);
        Assert.Equal(Pieces.Bytes, await LargestValueAsync(service.Host.Services.GetRequiredService<Storage>()));
    }

    private static Task<int> LargestValueAsync(Storage storage) => storage.ReadAsync(db => db.Problems.Select(row => row.Content.Length)
        .Concat(db.Results.Select(row => row.Content.Length))
        .Concat(db.Pieces.Select(row => row.Content.Length))
        .MaxAsync());
}
