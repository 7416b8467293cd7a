using Grpc.Core;
using Microsoft.AspNetCore.Http.Features;
using Perp.Api.Access;
using Perp.Api.Jobs;
using Perp.Formats;
using Perp.Persistence.Jobs;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Rpc;

/// <summary>The calls of <c>perp.v1.Solver</c>: each identifies the caller, delegates and maps.</summary>
internal sealed class SolverService(JobIntake intake, JobService jobs, Watchers watchers, Transfers transfers)
{
    public async Task<V1.Job> SubmitJob(RawRequest request, ServerCallContext call) => (await AcceptAsync(request, call)).ToMessage();

    public Task<V1.ProblemSummary> ValidateProblem(RawRequest request, ServerCallContext call) =>
        intake.ValidateAsync(Transfer(call), request.Take());

    public async Task<V1.Job> ResolveJob(V1.ResolveJobRequest request, ServerCallContext call)
    {
        using var transfer = transfers.Begin(Client(call));
        var resolution = new Resolution(request.Id, [.. request.Parameters], Messages.ToOptions(request.Options))
        {
            Name = request.Name,
            IdempotencyKey = request.IdempotencyKey,
            StartFrom = request.StartFrom,
        };
        return (await intake.ResolveAsync(transfer, resolution)).ToMessage();
    }

    public async Task<V1.Job> GetJob(V1.GetJobRequest request, ServerCallContext call) => request.WaitSeconds >= 0
        ? (await jobs.GetAsync(Client(call), request.Id, request.WaitSeconds, call.CancellationToken)).ToMessage()
        : throw RefusalException.Invalid("waitSeconds", "The wait must be at least 0 seconds.");

    public Task<V1.ListJobsResponse> ListJobs(V1.ListJobsRequest request, ServerCallContext call) =>
        jobs.ListAsync(Client(call), request.State, request.PageSize, request.PageToken);

    public Task<V1.ListIterationsResponse> ListIterations(V1.ListIterationsRequest request, ServerCallContext call) =>
        jobs.ListIterationsAsync(Client(call), request.Id, request.PageSize, request.PageToken);

    public async Task<V1.Job> CancelJob(V1.CancelJobRequest request, ServerCallContext call) =>
        (await jobs.CancelAsync(Client(call), request.Id, call.CancellationToken)).ToMessage();

    public async Task<V1.DeleteJobResponse> DeleteJob(V1.DeleteJobRequest request, ServerCallContext call)
    {
        await jobs.DeleteAsync(Client(call), request.Id);
        return new V1.DeleteJobResponse();
    }

    public async Task WatchJob(V1.WatchJobRequest request, IServerStreamWriter<V1.JobEvent> events, ServerCallContext call)
    {
        using var watch = await jobs.WatchAsync(Client(call), request.Id, request.AfterSequence);
        await call.WriteResponseHeadersAsync([]);
        await StreamAsync(watch, events, call);
    }

    /// <summary>The first event is the accepted job, so that the client has the id with which to cancel or to watch again.</summary>
    public async Task Solve(RawRequest request, IServerStreamWriter<V1.JobEvent> events, ServerCallContext call)
    {
        var job = await AcceptAsync(request, call);
        if (!job.Row.IsFinished)
        {
            await events.WriteAsync(new V1.JobEvent { Job = job.ToMessage() });
        }

        using var watch = watchers.Watch(job.Row, 0);
        await StreamAsync(watch, events, call);
    }

    private static async Task StreamAsync(JobWatch watch, IServerStreamWriter<V1.JobEvent> events, ServerCallContext call)
    {
        var buffered = new WriteOptions(WriteFlags.BufferHint);
        await foreach (var batch in watch.ReadAsync(call.CancellationToken))
        {
            for (int i = 0; i < batch.Count; i++)
            {
                events.WriteOptions = i < batch.Count - 1 ? buffered : null;
                await events.WriteAsync(batch[i], watch.Abandon);
            }
        }
    }

    private static string Client(ServerCallContext call) => call.GetHttpContext().Client();

    private static Transfer Transfer(ServerCallContext call) => call.GetHttpContext().Features.GetRequiredFeature<Transfer>();

    private async Task<StoredJob> AcceptAsync(RawRequest request, ServerCallContext call)
    {
        using var transfer = Transfer(call);
        return await intake.SubmitAsync(transfer, request.Take());
    }
}
