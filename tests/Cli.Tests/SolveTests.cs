using System.Text;
using System.Text.Json.Nodes;

namespace Perp.Cli.Tests;

public class SolveTests : CommandTest
{
    private const string Infeasible = """{ "mpcc": { "variables": ["x"], "constraints": ["x >= 1", "x <= 0"] } }""";

    [Fact]
    public async Task Json_has_a_line_for_each_file_in_order_and_the_worst_exit_code()
    {
        Write("infeasible.json", Infeasible);
        Write("bad.json", "{ \"mpcc\": { \"variables\": [\"flow\"],\n  \"minimize\": \"1 + flwo\" } }");

        var run = (await PerpAsync("solve --json kth3.json bad.json absent.json infeasible.json market.nl")).Expect(2);

        var lines = run.JsonLines;
        Assert.Equal(["solved", null, null, "infeasible", "solved"], lines.Select(line => (string?)line["status"]));
        AssertKth3(lines[0]);
        AssertHas((string)lines[1]["errors"]!["mpcc.minimize"]![0]!, "column 5", "'flow'");
        Assert.Equal("absent.json: There is no such file.", (string?)lines[2]["error"]);
        Assert.Equal(-8, (double)lines[4]["objective"]!, 1e-6);
        AssertHas(run.Errors, "bad.json:2:15: mpcc.minimize: At column 5");
        (await PerpAsync("solve kth3.json infeasible.json")).Expect(1);
    }

    [Fact]
    public async Task A_proof_is_shown_only_where_there_is_one()
    {
        Write("infeasible.json", Infeasible);

        AssertHas((await PerpAsync("solve kth3.json --effort thorough")).Expect(0).Output, "no feasible point is better");
        AssertHas((await PerpAsync("solve infeasible.json")).Expect(1).Output, "no feasible point exists");
        Assert.DoesNotContain("proven", (await PerpAsync("solve kth3.json --method ll1")).Expect(0).Output, StringComparison.Ordinal);
        Assert.True((bool)(await PerpAsync("solve kth3.json --effort thorough --json")).Json["proven"]!);
    }

    [Fact]
    public async Task Every_format_is_recognised_on_standard_input()
    {
        (await PerpAsync("convert kth3.json kth3.pb.gz")).Expect(0);

        AssertKth3((await PerpAsync("solve --json", Encoding.Unicode.GetBytes("\uFEFF" + Problems.Kth3))).Expect(0).Json);
        AssertKth3((await PerpAsync("solve --json -", await File.ReadAllBytesAsync(PathOf("kth3.pb.gz")))).Expect(0).Json);
        Assert.Equal(-8, (double)(await PerpAsync("solve --json -", Encoding.ASCII.GetBytes(Market))).Expect(0).Json["objective"]!, 1e-6);
    }

    /// <summary>Beyond a megabyte the tool prepares for the solve in the background.</summary>
    [Fact]
    public async Task A_large_document_is_solved_like_a_small_one()
    {
        Write("padded.json", new string(' ', 2 << 20) + Problems.Kth3);

        Assert.All((await PerpAsync("solve --json padded.json padded.json")).Expect(0).JsonLines, AssertKth3);
    }

    [Fact]
    public async Task Flags_win_over_the_files_options()
    {
        var result = (await PerpAsync("solve endless.json --json --max-outer-iterations=3 --lambda0 100 --method LL2")).Json;
        Assert.Equal("ll2", (string?)result["method"]);
        Assert.InRange((int)result["outerIterations"]!, 1, 4);

        result = (await PerpAsync("solve endless.json --json --time-limit 0.2")).Expect(1).Json;
        Assert.Equal("limitReached", (string?)result["status"]);
    }

    [Fact]
    public async Task Piped_output_is_plain_text_with_the_files_names()
    {
        Write("market.col", "x\n\u001b[2Jy\ns\n");
        Write("market.row", "budget\nentry\nslack\nprofit\n");

        string text = (await PerpAsync("solve market.nl --diagnostics")).Expect(0).Output;

        AssertHas(
            text,
            "market: 3 variables, 2 constraints, 1 pair",
            "solved: ",
            "-8 (maximised)",
            "MPCC-LICQ holds",
            @"\u001B[2Jy",
            "entry",
            "h = 0");
        Assert.DoesNotContain(text, letter => char.IsControl(letter) && letter != '\n');
        Assert.DoesNotContain("lambda", text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_terminal_shows_live_iterations_and_ctrl_c_prints_the_best_point()
    {
        using var command = StartOnTerminal("solve endless.json kth3.json");
        await command.SeeAsync("    2  ");

        command.Type([3]);

        string shown = (await command.EndAsync()).Expect(1).Output;
        AssertStopped(shown);
        AssertHas(shown, "\e[2m iter  stage", "\e[33m", "kth3.json: Not solved");
    }

    [Fact]
    public async Task Sigterm_keeps_the_json_result_and_iterations_stay_out_of_it()
    {
        using var command = StartPerp("solve endless.json --json --verbose");
        await command.SeeAsync("    2  ");

        await command.SignalAsync("TERM");

        var result = (await command.EndAsync()).Expect(1).Json;
        Assert.Equal(("limitReached", 4000), ((string?)result["status"], result["x"]!.AsArray().Count));
    }

    [Fact]
    public async Task Results_go_to_a_file_as_json_or_csv_and_bad_input_leaves_it_alone()
    {
        (await PerpAsync("solve kth3.json --output result.json")).Expect(0);
        (await PerpAsync("solve kth3.json -o result.csv")).Expect(0);
        (await PerpAsync("solve absent.json -o result.json")).Expect(2);

        AssertKth3(JsonNode.Parse(Read("result.json"))!);
        AssertHas(Read("result.csv"), "kind,index,name,value,lower,upper,multiplier\r\nresult,,status,solved,", "\r\nvariable,1,y,");
    }

    [Theory]
    [InlineData("solve kth3.json --time-limt 5", "Did you mean --time-limit?")]
    [InlineData("solve kth3.json --method newton", "Unknown method 'newton'")]
    [InlineData("solve kth3.json --starts -1", "at least 1")]
    [InlineData("solve kth3.json --seed --json", "--seed needs a value")]
    [InlineData("solve kth3.json --seed 1 --seed=2", "--seed is given twice")]
    [InlineData("solve kth3.json --json=perhaps", "'perhaps'")]
    [InlineData("solve kth3.json -x", "Unknown flag '-x'")]
    [InlineData("solve --output= kth3.json", "Cannot write ''")]
    [InlineData("solve kth3.json -o kth3.json", "would overwrite an input")]
    [InlineData("solve kth3.json -o absent/result.json", "a folder that exists")]
    [InlineData("solve kth3.json market.nl -o all.csv", "holds one result")]
    [InlineData("solve market.nl --method projectedGradient", "market.nl: options.method: ")]
    [InlineData("solve .", "not a file")]
    [InlineData("solve kth3.json --crossover", "Unknown flag '--crossover'. See --help.")]
    [InlineData("optimise kth3.json", "Unknown command 'optimise'. The choices are")]
    [InlineData("slove kth3.json", "Did you mean 'solve'?")]
    [InlineData("kth3.json", "run 'perp solve kth3.json'")]
    public async Task A_wrong_call_says_what_to_change(string arguments, string advice)
    {
        AssertHas((await PerpAsync(arguments)).Expect(2).Errors, advice);
        Assert.Equal(Problems.Kth3, Read("kth3.json"));
    }

    [Theory]
    [InlineData("--json --timeLimitSeconds 60 --WARM_START=no kth3.json")]
    [InlineData("kth3.json -q --time_limit=60 --warm-start=false --json")]
    [InlineData("--json -- --kth3.json")]
    [InlineData("--json @kth3.json")]
    public async Task Flags_come_in_any_spelling_and_order_and_a_file_may_have_any_name(string arguments)
    {
        Write("--kth3.json", Problems.Kth3);
        Write("@kth3.json", Problems.Kth3);

        AssertKth3((await PerpAsync($"solve {arguments}")).Expect(0).Json);
    }

    [Fact]
    public async Task Each_command_has_help_with_examples()
    {
        string overview = (await PerpAsync("--help")).Expect(0).Output;
        foreach (string command in new[] { "solve", "validate", "convert", "generate", "jobs" })
        {
            AssertHas(overview, $"  perp {command} ");
            AssertHas((await PerpAsync($"{command} --help")).Expect(0).Output, "Usage:", "Options:", $"Examples:\n  perp {command} ");
        }
    }

    [Fact]
    public async Task The_manual_names_every_flag()
    {
        string manual = await File.ReadAllTextAsync(Path.Combine(Scratch.Repository, "docs", "cli.md"));
        foreach (string command in new[] { "solve", "generate", "jobs" })
        {
            string[] words = (await PerpAsync($"help {command}")).Output.Split([' ', '\n', ',', '.']);
            AssertHas(manual, [.. words.Where(word => word.StartsWith("--", StringComparison.Ordinal))]);
        }
    }
}
