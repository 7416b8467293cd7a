using Perp.Cli.Failures;
using Perp.Cli.Solving;
using Perp.Cli.Terminal;
using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Cli.Remote;

/// <summary>Submits a file as a job and follows it to its end.</summary>
internal sealed class RemoteSolver(string server, string? apiKey, string? startFrom, Screen screen) : ISolver
{
    private readonly ServiceClient client = new(server, apiKey);
    private string? lastJob;
    private OptionSet lastOverrides = OptionSet.Empty;

    public SolveResult Solve(
        ProblemFile file, LoadedProblem loaded, OptionSet overrides, IProgress<Iteration>? progress, CancellationToken token)
    {
        lastOverrides = overrides;
        return Follow(client.Submit(file, loaded.Name, overrides, startFrom, token).Id, progress, token);
    }

    public SolveResult Resolve(LoadedProblem loaded, IProgress<Iteration>? progress, CancellationToken token) =>
        Follow(client.Resolve(lastJob!, loaded.Problem.Parameters, lastOverrides, token).Id, progress, token);

    public void Dispose() => client.Dispose();

    private SolveResult Follow(string id, IProgress<Iteration>? progress, CancellationToken token)
    {
        lastJob = id;
        screen.Error($"job {id}", Style.Faint);
        using var onCancel = token.Register(() => Cancel(id));
        var job = client.Watch(id, line => progress?.Report(Messages.ToIteration(line)));
        return job.Result is { } result
            ? Messages.ToResult(result)
            : throw new CommandException(
                $"Job {id} is {ContractJson.Name(job.State)} and has no result. {job.Error}".TrimEnd(), ExitCode.NotSolved);
    }

    private void Cancel(string id)
    {
        try
        {
            client.Cancel(id);
        }
        catch (CommandException failure)
        {
            screen.Error($"The job could not be cancelled. {failure.Message} Press Ctrl-C again to leave it running.");
        }
    }
}
