using System.Globalization;

namespace Perp.Cli.Tests;

/// <summary>
/// In the Stackelberg example with an intercept a near 22 and a cost c near 2, the leader makes (a + 2)/2 - c and earns half its square.
/// </summary>
public class SweepTests : CommandTest, IClassFixture<KeyedService>
{
    private readonly string server;

    public SweepTests(KeyedService service)
    {
        (server, Variables["PERP_API_KEY"]) = (service.Address.ToString(), KeyedService.Key);
        Write("market.json", Problems.Example("stackelberg"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_sweep_gives_a_result_a_line_with_its_parameters_and_slopes(bool isRemote)
    {
        string where = isRemote ? $"--server {server}" : "";

        var run = await PerpAsync($"solve market.json --set cost=2.5 --sweep intercept=21:22:3 --sensitivities --json {where}");

        var results = run.Expect(0).JsonLines;
        Assert.Equal([21, 21.5, 22], results.Select(result => (double)result["parameters"]!["intercept"]!));
        Assert.All(results, result =>
        {
            double output = (((double)result["parameters"]!["intercept"]! + 2) / 2) - 2.5;
            Assert.Equal(output * output / 2, (double)result["objective"]!, 1e-6);
            Assert.Equal(-output, (double)result["sensitivities"]!["cost"]!["objective"]!, 1e-6);
            Assert.Equal(0.5, (double)result["sensitivities"]!["intercept"]!["x"]![0]!, 1e-6);
        });
    }

    [Fact]
    public async Task A_sweep_prints_a_table_and_writes_CSV()
    {
        var run = (await PerpAsync("solve market.json --sweep cost=2,1.5 --sensitivities --output sweep.csv")).Expect(0);

        Assert.Matches(
            @"cost +status +objective +slope +leader .*\n +2 +solved +50 +-10 +10 .*\n +1.5 +solved +55.125 +-10.5 ", run.Output);
        string[][] table = [.. Read("sweep.csv").Split("\r\n")[..^1].Select(line => line.Split(','))];
        Assert.Equal(
            "cost,status,objective,proven,bound,gap,violation,d objective/d cost,leader,q[small],q[large],q[distant]".Split(','), table[0]);
        Assert.Equal([10, 10.5], table[1..].Select(row => Math.Round(double.Parse(row[8], CultureInfo.InvariantCulture), 6)));
    }

    /// <summary>The most x is √cap, which must be at least 1 and has no value for a negative cap.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_value_that_leaves_no_room_is_one_infeasible_row(bool isRemote)
    {
        Write("room.json", Room("1 <= x <= sqrt(cap)"));
        string where = isRemote ? $"--server {server}" : "";

        var run = await PerpAsync($"solve room.json --sweep cap=0.25,4,-1,9 --sensitivities --effort fast --json -o rows.csv {where}");

        var results = run.Expect(1).JsonLines;
        Assert.Equal(["infeasible", "solved", "infeasible", "solved"], results.Select(result => result.Text("status")));
        Assert.Equal(3, (double)results[3]["objective"]!, 1e-6);
        Assert.True((bool)results[0]["proven"]!);
        AssertHas(results[0].Text("message"), "'room'", "from 1 to 0.5");
        AssertHas(results[2].Text("message"), "'room'", "undefined");
        Assert.Matches(@"^cap,status.*\n0.25,infeasible,.*\n4,solved,.*\n-1,infeasible,.*\n9,solved,.*\n$", Read("rows.csv"));
    }

    [Theory]
    [InlineData("cap <= x <= 1", "1e30,1", "infeasible")]
    [InlineData("1/cap <= x <= 1", "0,1", "infeasible")]
    [InlineData("x/cap <= 1", "0,1", "evaluationError")]
    [InlineData("3*cap <= x <= 0.3", "0.1,0", "solved")]
    [InlineData("3*cap - 0.3 <= x <= 0", "0.1,0", "solved")]
    public async Task A_sweep_goes_on_past_any_value_and_rounding_alone_empties_no_range(string relation, string values, string first)
    {
        Write("room.json", Room(relation));

        var results = (await PerpAsync($"solve room.json --sweep cap={values} --json")).JsonLines;

        Assert.Equal([first, "solved"], results.Select(result => result.Text("status")));
    }

    [Fact]
    public async Task A_documents_own_empty_range_is_named_by_validate_and_solve()
    {
        Write("room.json", Room("5 <= x <= cap"));

        AssertHas((await PerpAsync("validate room.json")).Expect(0).Output, "from 5 to 4, which holds no number");
        AssertHas((await PerpAsync("solve room.json")).Expect(1).Output, "infeasible", "from 5 to 4, which holds no number");
    }

    [Fact]
    public async Task Values_can_be_set_one_by_one_and_the_summary_shows_their_slopes()
    {
        var run = (await PerpAsync("solve market.json --set intercept=23 --set=cost=2.5 --sensitivities")).Expect(0);

        Assert.Matches(@"objective +50 (?s:.*)intercept +23 +5\n +cost +2.5 +-10\n(?s:.*)leader +10 +0.5 +-1\n", run.Output);
    }

    [Theory]
    [InlineData("market.json --set cots=1", "parameters.cots: Unknown parameter 'cots'. Did you mean 'cost'?")]
    [InlineData("market.nl --sweep cost=1,2", "the problem has none")]
    [InlineData("market.json --set cost", "--set needs NAME=VALUE")]
    [InlineData("market.json --set cost=inf", "--set cost: A value must be a finite number")]
    [InlineData("market.json --set cost=1 --sweep cost=1,2", "'cost' is given twice")]
    [InlineData("market.json --sweep cost=1:2", "FROM:TO:COUNT")]
    [InlineData("market.json --sweep cost=1:2:0.1", "the number of values")]
    public async Task A_bad_value_is_refused_by_name(string arguments, string cause) =>
        AssertHas((await PerpAsync($"solve {arguments}")).Expect(2).Errors, cause);

    [Fact]
    public async Task A_modeller_can_have_the_start_judged()
    {
        var result = (await PerpAsync("solve kth3.json --max-outer-iterations 0 --json")).Expect(1).Json;
        (await PerpAsync("market -AMPL max_iter=0 sensitivities=0")).Expect(0);

        Assert.Equal(("limitReached", "[1,1]"), (result.Text("status"), result["x"]!.ToJsonString()));
        AssertHas(Read("market.sol"), "The start was judged as it is.", "objno 0 473");
    }

    private static string Room(string relation) => $$"""
        { "mpcc": { "parameters": [{ "name": "cap", "value": 4 }], "variables": ["x"], "maximize": "x",
          "constraints": [{ "name": "room", "relation": "{{relation}}" }] } }
        """;
}
