using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Remote;
using Perp.Cli.Terminal;
using Perp.Formats;
using Perp.Solver.Engine;
using V1 = Perp.Contracts.V1;

namespace Perp.Cli.Commands;

internal sealed class JobsCommand(Arguments arguments, Screen screen, ServiceClient client, ResultOutput output)
{
    private const string DefaultServer = "http://localhost:5080";

    private static readonly Flag State = new("state", "queued|running|succeeded|failed|cancelled", "list: only jobs in this state");
    private static readonly Flag Limit = new("limit", "integer", "list: the most jobs to show, newest first (20)", 'n');

    public static Verb Create() => new(
        "jobs",
        "list, or show|watch|cancel ID",
        "List, show, watch or cancel the jobs of a Perp service.\n"
        + $"The service is --server, or else PERP_SERVER, or else {DefaultServer}. Ctrl-C ends a watch and leaves the job running.",
        [ServiceClient.Server, ServiceClient.ApiKey, ResultOutput.Json, ResultOutput.File, State, Limit],
        ["perp jobs list --state running", "perp jobs watch ID --server https://perp.example.org", "perp jobs show ID --output result.csv"],
        Run);

    private static ExitCode Run(Arguments arguments, Screen screen)
    {
        string server = arguments[ServiceClient.Server]
            ?? (Environment.GetEnvironmentVariable("PERP_SERVER") is { Length: > 0 } set ? set : DefaultServer);
        using var client = new ServiceClient(server, arguments[ServiceClient.ApiKey]);
        using var output = new ResultOutput(arguments, screen, []);
        var command = new JobsCommand(arguments, screen, client, output);
        return arguments.Operands switch
        {
            ["list"] when arguments[ResultOutput.File] is null => command.List(),
            ["show", var id] => command.Show(client.GetJob(id)),
            ["watch", var id] => command.Watch(id),
            ["cancel", var id] => command.Cancel(id),
            _ => throw new CommandException("Give 'list', which takes no --output; or 'show', 'watch' or 'cancel' with a job's id."),
        };
    }

    private static string Time(Timestamp time) => time.ToDateTime().ToString("yyyy-MM-dd HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    private ExitCode List()
    {
        int limit = arguments.Count(Limit) ?? 20;
        string? state = arguments.Read(State, OptionKind.Choice, State.Value!.Split('|'));
        var jobs = limit > 0 ? client.ListJobs(state, limit) : throw new CommandException("--limit must be at least 1.");
        if (!output.IsReadable)
        {
            jobs.ForEach(job => screen.JsonLine(ContractJson.ToUtf8(job)));
            return ExitCode.Success;
        }

        screen.Table(["id", "state", "created", "status", "objective", "name"], [.. jobs.Select(job => new[]
        {
            job.Id,
            ContractJson.Name(job.State),
            Time(job.CreatedAt),
            job.Result is { } result ? ResultJson.Name(Messages.ToResult(result).Status) : "-",
            Figure.Precise(job.Result is { HasObjective: true } ? job.Result.Objective : null),
            job.Name,
        })]);
        return ExitCode.Success;
    }

    private ExitCode Watch(string id)
    {
        output.OpenFile();
        var table = new IterationTable(screen, toError: false);
        var job = client.Watch(id, line =>
        {
            if (output.IsReadable)
            {
                table.Report(Messages.ToIteration(line));
            }
            else
            {
                screen.JsonLine(ContractJson.ToUtf8(line));
            }
        });
        Show(job);
        return job.Result?.Status == V1.ResultStatus.Solved ? ExitCode.Success : ExitCode.NotSolved;
    }

    /// <summary>A running job takes a moment to stop, and only then has its best point.</summary>
    private ExitCode Cancel(string id)
    {
        output.OpenFile();
        client.Cancel(id);
        return Show(client.GetJob(id, waitSeconds: 10));
    }

    private ExitCode Show(V1.Job job)
    {
        var result = job.Result is null ? null : Messages.ToResult(job.Result);
        string[]? names = job.Result is { Variables.Count: > 0 } ? [.. job.Result.Variables.Keys] : null;
        if (output.IsReadable)
        {
            Describe(job, result, names);
        }
        else
        {
            screen.JsonLine(ContractJson.ToUtf8(job));
        }

        if (result is not null)
        {
            output.WriteFile(result, ProblemOutline.OfNames(result, names), names);
            output.Commit();
        }

        return result is not null || arguments[ResultOutput.File] is null or Files.Standard
            ? ExitCode.Success
            : throw new CommandException($"The job is {ContractJson.Name(job.State)} and has no result to write.", ExitCode.NotSolved);
    }

    private void Describe(V1.Job job, SolveResult? result, string[]? names)
    {
        screen.Line($"job {job.Id}: {ContractJson.Name(job.State)}", Style.Bold);
        screen.Field("name", job.Name);
        foreach (var (label, time) in new[] { ("created", job.CreatedAt), ("started", job.StartedAt), ("finished", job.FinishedAt) })
        {
            screen.Field(label, time is null ? "-" : Time(time));
        }

        screen.Field("attempts", $"{job.Attempts}");
        if (job.HasError)
        {
            screen.Field("error", job.Error, Style.Bad);
        }

        if (result is not null)
        {
            ResultView.Show(screen, result, ProblemOutline.OfNames(result, names));
        }
        else if (job.Progress is not null && Messages.ToIteration(job.Progress) is var line)
        {
            screen.Field("progress", $"iteration {line.Sequence} ({line.Stage})");
            screen.Field("objective", Figure.Precise(line.Objective));
            screen.Field("violation", Figure.Rough(line.Violation));
        }
    }
}
