using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace Perp.Cli.Tests;

/// <summary>One real service with a key, for all tests of a class.</summary>
public sealed class KeyedService : IAsyncLifetime, IDisposable
{
    public const string Key = "a-key-for-the-command-line-tests";

    private readonly Scratch data = new();
    private ServiceProcess? service;

    public Uri Address => service!.Http;

    public async Task InitializeAsync() =>
        service =
            await ServiceProcess.StartAsync($"Perp:DataDirectory={data.Path}", $"Perp:ApiKeys:tester={Key}", "Perp:Limits:MaxStarts=50");

    public async Task DisposeAsync() => await service!.DisposeAsync();

    public void Dispose() => data.Dispose();
}

public partial class ServerTests : CommandTest, IClassFixture<KeyedService>
{
    private readonly string server;

    public ServerTests(KeyedService service)
    {
        server = service.Address.ToString();
        (Variables["PERP_API_KEY"], Variables["PERP_SERVER"]) = (KeyedService.Key, server);
    }

    [Fact]
    public async Task A_remote_solve_gives_the_local_results_and_its_job_can_be_listed_shown_and_replayed()
    {
        Write("market.col", "x\ny\ns\n");
        var local = (await PerpAsync("solve --json kth3.json market.nl --diagnostics")).Expect(0).JsonLines;

        var run = (await PerpAsync($"solve --json kth3.json market.nl --diagnostics --server {server}")).Expect(0);

        var remote = run.JsonLines;
        Assert.All([.. local, .. remote], result => result["solveSeconds"] = 0);
        Assert.Equal(local.Select(result => result.ToJsonString()), remote.Select(result => result.ToJsonString()));

        string id = JobId(run.Errors);
        Assert.Equal(
            ["market", "kth3"],
            (await PerpAsync("jobs list --json --state succeeded -n 2")).Expect(0).JsonLines.Select(job => (string?)job["name"]));
        Assert.Matches($"{id} +succeeded .* solved +0.5 +kth3", (await PerpAsync("jobs list")).Expect(0).Output);
        AssertHas((await PerpAsync($"jobs show {id} -o result.csv")).Expect(0).Output, $"job {id}: succeeded", "solved: ");
        AssertHas(Read("result.csv"), "variable,1,y,");
        var events = (await PerpAsync($"jobs watch {id} --json")).Expect(0).JsonLines;
        Assert.Equal(Enumerable.Range(1, events.Length - 1), events[..^1].Select(line => (int)line["sequence"]!));
        Problems.AssertKth3Solved(events[^1]);
        AssertKth3((await PerpAsync($"solve --json kth3.json --server {server} --start-from {id}")).Expect(0).Json);
    }

    [Fact]
    public async Task Ctrl_c_cancels_the_job_and_prints_its_best_point()
    {
        using var command = StartPerp($"solve endless.json --verbose --server {server}");
        await command.SeeAsync("    2  ");

        await command.SignalAsync("INT");

        var run = (await command.EndAsync()).Expect(1);
        AssertStopped(run.Output);
        Assert.Equal("cancelled", (string?)(await PerpAsync($"jobs show {JobId(run.Errors)} --json")).Expect(0).Json["state"]);
    }

    [Fact]
    public async Task A_job_that_is_cancelled_elsewhere_ends_its_solve()
    {
        using var command = StartPerp($"solve endless.json --verbose --server {server}");
        await command.SeeAsync("    2  ");

        AssertHas((await PerpAsync($"jobs cancel {JobId(command.Printed)}")).Expect(0).Output, ": cancelled", "x[19]");

        AssertStopped((await command.EndAsync()).Expect(1).Output);
    }

    [Fact]
    public async Task A_watch_goes_on_through_a_restart_of_the_service()
    {
        using var data = new Scratch();
        string[] settings = [$"Perp:DataDirectory={data.Path}", $"Perp:HttpPort={Scratch.FreePort()}"];
        await using var first = await ServiceProcess.StartAsync(settings);
        using var command = StartPerp($"solve endless.json --verbose --server {first.Http}");
        await command.SeeAsync("    2  ");

        await first.TerminateAsync();
        await using var second = await ServiceProcess.StartAsync(settings);
        await Eventually.TrueAsync(() => second.Logged(LogEvent.AttemptBegan).Any());
        await command.SignalAsync("INT");

        var run = (await command.EndAsync()).Expect(1);
        int[] sequences =
            [.. IterationLine().Matches(run.Output).Select(line => int.Parse(line.Groups[1].Value, CultureInfo.InvariantCulture))];
        Assert.Equal(Enumerable.Range(1, sequences.Length), sequences);
        AssertStopped(run.Output);
    }

    [Fact]
    public async Task The_ampl_call_solves_on_the_service()
    {
        (Variables["PERP_API_KEY"], Variables["perp_options"]) = (null, $"server=\"{server}\" api_key={KeyedService.Key}");

        var run = (await PerpAsync("market -AMPL")).Expect(0);

        AmplTests.AssertMarketSolved(Read("market.sol"));
        Assert.Matches(JobLine(), run.Errors);

        (await PerpAsync("market -AMPL api_key=wrong")).Expect(0);
        AssertHas(Read("market.sol"), "401", "objno 0 500");
    }

    [Fact]
    public async Task Refusals_of_the_service_come_in_its_words()
    {
        AssertHas((await PerpAsync($"validate kth3.json --server {server}")).Expect(0).Output, "kth3.json: valid");
        AssertHas((await PerpAsync($"validate kth3.json --starts 51 --server {server}")).Expect(2).Errors, "options.starts", "MaxStarts");
        AssertHas((await PerpAsync($"solve endless.json --server {server} --api-key wrong")).Expect(2).Errors, "401", "PERP_API_KEY");
        AssertHas((await PerpAsync("jobs show nothing")).Expect(2).Errors, "404");
    }

    [Fact]
    public async Task A_service_that_has_stopped_is_reported_at_once()
    {
        // A socket that is bound but does not listen refuses connections, and keeps its port from others.
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));

        var run = await PerpAsync($"solve kth3.json --json --server 127.0.0.1:{((IPEndPoint)socket.LocalEndPoint!).Port}");

        AssertHas((string)run.Expect(1).Json["error"]!, "Cannot reach the service");
    }

    private static string JobId(string printed) => JobLine().Match(printed).Groups[1].Value;

    [GeneratedRegex(@"^job (\S+)$", RegexOptions.Multiline)]
    private static partial Regex JobLine();

    [GeneratedRegex(@"^ *(\d+)  [a-z]+ ", RegexOptions.Multiline)]
    private static partial Regex IterationLine();
}
