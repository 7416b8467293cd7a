using System.Diagnostics;
using Google.Protobuf;
using Perp.Api.Configuration;
using Perp.Api.Monitoring;
using Perp.Formats;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Numerics.Execution;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Workers;

/// <summary>Makes one attempt at a job, on the calling thread, and records how it ended.</summary>
internal sealed class JobRunner(
    JobStore store,
    JobQueue queue,
    JobSignals signals,
    ActiveLeases active,
    MemoryTurns memory,
    PerpSettings settings,
    JobMetrics metrics,
    IHostApplicationLifetime lifetime,
    ILogger<JobRunner> logger)
{
    /// <summary>What reading a document takes, and its model afterwards, in times its size.</summary>
    private const long ModelBytesPerByte = 8;

    public void Run(Lease lease)
    {
        var job = lease.Job;
        if (job.StartedAt is null)
        {
            metrics.Waited(Storage.Now - job.CreatedAt);
        }

        var history = new HistoryBuffer(job.Number, job.LastSequence, settings.Limits.MaxHistoryLines);
        Ending? ending;
        using (var keeper = new LeaseKeeper(lease, history, queue, signals, logger, lifetime.ApplicationStopping))
        {
            ending = Attempt(lease, history, keeper.Stop);
            if (keeper.Stop.IsCancellationRequested)
            {
                ending = keeper.State == LeaseState.CancelRequested ? new Ending(JobState.Cancelled, ending?.Result) : null;
            }
        }

        history.Complete();
        if (!(ending is null ? HandBack(lease, history) : Finish(lease, history, ending)))
        {
            logger.LeaseLost(job.Id, lease.Attempt);
        }
    }

    /// <summary>
    /// Waits out an outage of the storage, until <paramref name="stop"/>. Unlike Polly's retry, it tries once even after that, since
    /// jobs are handed back when the process is already stopping.
    /// </summary>
    private static T Patiently<T>(Func<Task<T>> operation, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                return operation().GetAwaiter().GetResult();
            }
            catch (StorageUnavailableException) when (!stop.IsCancellationRequested)
            {
                stop.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(500));
            }
        }
    }

    /// <summary>Null if the solve never began. A solve that throws would throw again, so its job fails at once.</summary>
    private Ending? Attempt(Lease lease, HistoryBuffer history, CancellationToken stop)
    {
        try
        {
            if (lease.IsLastAttempt && !BeginLastAttempt(lease, stop))
            {
                return null;
            }

            logger.AttemptBegan(lease.Job.Id, lease.Attempt);
            return Load(lease, stop) is { } loaded ? new Ending(JobState.Succeeded, Solve(lease, loaded, history, stop)) : null;
        }
        catch (Exception failure)
            when (failure is StorageUnavailableException || (failure is OperationCanceledException && stop.IsCancellationRequested))
        {
            return null;
        }
        catch (Exception failure)
        {
            return new Ending(JobState.Failed, Error: Explain(failure, lease.Job.Id));
        }
        finally
        {
            memory.Release(lease.Token);
        }
    }

    /// <summary>The attempt counts only from here, so a neighbour that kills the process meanwhile does not use it up.</summary>
    private bool BeginLastAttempt(Lease lease, CancellationToken stop)
    {
        logger.AwaitingSolitude(lease.Job.Id);
        active.WaitUntilAlone(stop);
        return !stop.IsCancellationRequested && Patiently(() => queue.CountAttemptAsync(lease), stop);
    }

    /// <summary>A method of its own, so that the document's bytes are garbage during the solve.</summary>
    private LoadedProblem? Load(Lease lease, CancellationToken stop)
    {
        if (Patiently(() => store.FindProblemAsync(lease.Job.Number), stop) is not { } row)
        {
            return null;
        }

        long modelBytes = ModelBytesPerByte * row.Content.Length;
        Hold(lease, modelBytes, stop);
        var loaded = StoredProblem.Load(row);
        loaded = loaded with { Options = loaded.Options with { AwaitMemory = bytes => Hold(lease, modelBytes + bytes, stop) } };
        return StoredProblem.WithStart(loaded, row);
    }

    private void Hold(Lease lease, long bytes, CancellationToken stop) =>
        memory.Hold(lease.Token, bytes, () => logger.AwaitingMemory(lease.Job.Id, bytes >> 20), stop);

    private V1.Result Solve(Lease lease, LoadedProblem loaded, HistoryBuffer history, CancellationToken stop)
    {
        var options = loaded.Options with
        {
            Threads = Math.Min(loaded.Options.Threads ?? settings.Cores, settings.Cores),
            ThreadAllowance = () => active.ThreadsFor(lease),
            MemoryLimitBytes = settings.Limits.MaxJobMemoryBytes,
        };
        var result = loaded.Previous is { } previous
            ? MpccSolver.Resolve(loaded.Problem, previous, options, history, stop)
            : MpccSolver.Solve(loaded.Problem, options, history, stop);
        return Messages.ToMessage(result, loaded.VariableNames);
    }

    private string Explain(Exception failure, Guid job)
    {
        switch (failure)
        {
            case MemoryLimitException:
                return $"{failure.Message} The setting is {ServiceLimits.Key(nameof(ServiceLimits.MaxJobMemoryBytes))}.";
            case ProblemException problem:
                return $"{problem.Path}: {problem.Message}";
            case DocumentException:
                return failure.Message;
            case OutOfMemoryException:
                return "The worker ran out of memory.";
            default:
                logger.JobFaulted(failure, job);
                return $"The solve met an error in Perp ({failure.GetType().Name}). The worker's log has the details under this job's id.";
        }
    }

    private bool HandBack(Lease lease, HistoryBuffer history)
    {
        bool held = Patiently(() => queue.HandBackAsync(lease, history.Unstored()), lifetime.ApplicationStopping);
        if (held)
        {
            logger.JobHandedBack(lease.Job.Id);
        }

        return held;
    }

    private bool Finish(Lease lease, HistoryBuffer history, Ending ending)
    {
        var (state, result, error) = ending;
        var time = Stopwatch.GetElapsedTime(lease.AskedAt);
        var outcome =
            new Outcome(state, result?.ToByteArray(), result is null ? null : Messages.WithoutVectors(result).ToByteArray(), error);
        bool held = Patiently(() => queue.FinishAsync(lease, history.Unstored(), outcome), lifetime.ApplicationStopping);
        if (held)
        {
            metrics.Solved(time);
            metrics.Finished(state, result?.Status);
            logger.JobEnded(lease.Job.Id, state, time.TotalSeconds);
        }

        return held;
    }

    private sealed record Ending(JobState State, V1.Result? Result = null, string? Error = null);
}
