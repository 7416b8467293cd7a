using System.Text.Json.Nodes;

namespace Perp.Cli.Tests;

/// <summary>What becomes of the files that the tool is told to write.</summary>
public class OutputTests : CommandTest
{
    private const string Old = "an older result\n";

    [Fact]
    public async Task A_killed_solve_leaves_the_old_result_and_nothing_else()
    {
        Write("r.json", Old);
        string[] before = Entries();
        using var command = StartPerp("solve endless.json --verbose -o r.json");
        await command.SeeAsync(" iter  stage");

        await command.SignalAsync("KILL");
        await command.EndAsync();

        Assert.Equal(Old, Read("r.json"));
        Assert.Equal(before, Entries());
    }

    [Theory]
    [InlineData("solve market.nl --method projectedGradient -o r.json")]
    [InlineData("solve absent.json absent.nl -o r.json")]
    [InlineData("solve kth3.json market.nl --server SERVER -o r.json")]
    [InlineData("jobs watch 1 --server SERVER -o r.json")]
    [InlineData("generate qpec 4 8 --mixed-degeneracy 1 -o r.json")]
    public async Task A_run_without_a_result_leaves_the_old_one(string arguments)
    {
        Write("r.json", Old);
        string[] before = Entries();

        var run = await PerpAsync(arguments.Replace("SERVER", $"127.0.0.1:{Scratch.FreePort()}", StringComparison.Ordinal));

        Assert.InRange(run.ExitCode, 1, 2);
        Assert.Equal(Old, Read("r.json"));
        Assert.Equal(before, Entries());
    }

    [Theory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public async Task A_sweep_that_is_ended_keeps_its_finished_rows(string signal)
    {
        Write("toll.json", Problems.Example("toll"));
        Write("r.csv", Old);
        string[] before = Entries();
        using var command = StartPerp("solve toll.json --sweep demand=20:30:1000000 -o r.csv");
        await command.SeeAsync("solved");

        await command.SignalAsync(signal);
        await command.EndAsync();

        string[] drafts = [.. Entries().Except(before)];
        Assert.Equal((signal == "KILL" ? 1 : 0, signal == "KILL"), (drafts.Length, Read("r.csv") == Old));
        Assert.Matches(@"^demand,status,.*\n20,solved,", Read(drafts.SingleOrDefault() ?? "r.csv"));
    }

    /// <summary>The link stands in a linked folder and leads upward. The hard link shows that the old bytes were never touched.</summary>
    [Theory]
    [InlineData("solve kth3.json -o short/out.json", "out.json", "\"status\":\"solved\"")]
    [InlineData("convert market.nl short/out.json", "out.json", "\"mpcc\"")]
    [InlineData("generate bound 2 2 -o short/out.json", "out.json", "\"qpcc\"")]
    [InlineData("short/market -AMPL", "market.sol", "objno 0 0")]
    public async Task A_file_is_replaced_whole_through_its_link_and_keeps_its_mode(string arguments, string link, string content)
    {
        var run = await ShellAsync(
            $"mkdir -p a/b; ln -s a/b short; cp market.nl a/b; echo old > a/real; chmod 660 a/real; ln a/real kept"
            + $"; ln -s ../real a/b/{link}; umask 022; perp {arguments} > /dev/null && stat -c '%a %F' a/real a/b/{link} && ls -A a");

        Assert.Equal(["660 regular file", "777 symbolic link", "b", "real"], run.Expect(0).Lines);
        AssertHas(Read("a/real"), content);
        Assert.Equal("old\n", Read("kept"));
    }

    [Fact]
    public async Task Devices_pipes_and_descriptors_are_written_as_they_are()
    {
        var run = await ShellAsync(
            "set -e; mkfifo pipe; cat pipe > from-pipe & perp solve kth3.json -o pipe > /dev/null; wait; test -p pipe"
            + "; echo first > log; perp solve kth3.json --json -o /dev/stdout >> log; perp solve kth3.json -o /dev/fd/3 3>> log > /dev/null"
            + "; perp solve kth3.json -o /dev/null > /dev/null; test -c /dev/null; perp convert kth3.json /dev/stdout | cat");

        Assert.NotNull(run.Expect(0).Json["mpcc"]);
        string[] log = Read("log").TrimEnd().Split('\n');
        Assert.Equal(("first", 4), (log[0], log.Length));
        Assert.All(log.Skip(1).Append(Read("from-pipe")), line => AssertKth3(JsonNode.Parse(line)!));
    }

    [Theory]
    [InlineData("ln -s absent/r.json r.json", "Cannot write 'r.json'")]
    [InlineData("ln -s r.json r.json", "part of a loop")]
    public async Task An_output_that_cannot_be_written_is_found_before_the_solve(string preparation, string cause) =>
        AssertHas((await ShellAsync($"{preparation}; perp solve endless.json -o r.json")).Expect(2).Errors, cause);

    [Fact]
    public async Task A_full_disk_is_reported_and_the_screen_still_gets_the_result()
    {
        var run = (await PerpAsync("solve kth3.json -o /dev/full")).Expect(2);

        AssertHas(run.Errors, "Cannot write '/dev/full'");
        AssertHas(run.Output, "solved");
    }

    [Theory]
    [InlineData("ln -s .. up; perp convert a.json -o up/models/a.json")]
    [InlineData("ln a.json ../same.json; perp convert a.json -o ../same.json")]
    [InlineData("perp convert -o a.json < a.json")]
    [InlineData("perp convert *.json")]
    [InlineData("perp convert -o *.json")]
    [InlineData("perp solve -o *.json")]
    [InlineData("cat a.json | perp solve -o a.json")]
    [InlineData("perp solve a.json -o b.json")]
    [InlineData("perp solve a.json -o c.json.gz")]
    [InlineData("perp solve a.json -o cut.json.gz")]
    [InlineData("perp solve a.json -o market.nl")]
    [InlineData("perp solve -o market.*")]
    [InlineData("perp jobs show 1 -o a.json")]
    public async Task A_model_is_not_replaced_by_a_slip(string slip)
    {
        var run = await ShellAsync(
            "mkdir models; cd models; (echo '// Mine.'; cat ../kth3.json) > a.json; cp ../market.nl .; printf 'x\\ny\\ns\\n' > market.col"
            + "; echo '{ \"qpcc\": { \"linear\": [1,' | iconv -t UTF-16 > b.json; gzip < a.json > c.json.gz"
            + "; head -c -20 c.json.gz > cut.json.gz"
            + $"; md5sum * > ../sums; {slip}; code=$?; md5sum --quiet -c ../sums && exit $code");

        AssertHas(run.Expect(2).Errors, "would overwrite");
    }

    [Fact]
    public async Task What_is_plainly_asked_for_is_replaced()
    {
        Write("odd.json", """
            { "mpcc": { "parameters": [{ "name": "b1", "value": 1 }], "variables": ["mpcc"], "minimize": "(mpcc - b1)^2" } }
            """);

        var run = await ShellAsync(
            "set -e; cp -p kth3.json copy.json; perp convert kth3.json -o copy.json; perp convert market.nl copy.json"
            + "; for _ in 1 2; do perp solve -o r.json odd.json; perp solve odd.json --sweep b1=1,2 -o r.csv; done");

        run.Expect(0);
        Assert.Equal("market", JsonNode.Parse(Read("copy.json"))!.Text("name"));
        Assert.Equal(3, Read("r.csv").TrimEnd().Split('\n').Length);
    }

    [Fact]
    public async Task A_name_that_ends_in_gz_is_compressed_in_the_format_before_it()
    {
        var run = await ShellAsync(
            "set -e; perp solve kth3.json -o r.csv.gz > /dev/null; perp solve kth3.json kth3.json -o r.json.gz > /dev/null"
            + "; gunzip r.csv.gz; zcat r.json.gz");

        Assert.Equal(2, run.Expect(0).JsonLines.Length);
        Assert.All(run.JsonLines, AssertKth3);
        Assert.StartsWith("kind,index,name,", Read("r.csv"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_solve_ends_with_its_reader_unless_a_file_takes_the_results()
    {
        Write("toll.json", Problems.Example("toll"));

        (await ShellAsync("perp solve endless.json | true")).Expect(1);
        (await ShellAsync("perp solve toll.json --sweep demand=20,25,30 -o r.json | true")).Expect(0);

        Assert.Equal(3, Read("r.json").TrimEnd().Split('\n').Length);
    }
}
