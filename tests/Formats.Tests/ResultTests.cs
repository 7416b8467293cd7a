using System.Text;
using System.Text.Json;
using Google.Protobuf.WellKnownTypes;
using Perp.Solver.Engine;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Tests;

public class ResultTests
{
    private const string Hostile = "=HYPERLINK(\"x\"),<b>\n\0\u001b\u2028\\";

    private static readonly SolveResult Full = new()
    {
        Status = SolveStatus.LimitReached,
        Objective = 0.5,
        Bound = 0.375,
        Gap = 0.125,
        X = [-0.0, 1e-300],
        Multipliers = new() { Constraints = [-2], G = [1], H = [0], Bounds = [0, 3], Sets = [4] },
        Values = new() { Constraints = [null], G = [0], H = [1.5] },
        Violation = 0,
        Stationarity = Stationarity.M,
        BStationary = false,
        BiactivePairs = [0],
        Diagnostics = new() { MpccLicq = false, Bccq = true },
        Parameters = new Dictionary<string, double> { ["p"] = 2 },
        Method = SolverMethod.Ll2SecondOrder,
        OuterIterations = 7,
        InnerIterations = 5_000_000_000,
        SolveSeconds = 0.25,
        Message = "λ <= 1",
        Warnings = ["careful"],
    };

    [Fact]
    public void A_result_has_the_contracts_fields_and_nulls()
    {
        const string Expected = """
            {"status":"limitReached","stopReason":null,"proven":false,"objective":0.5,"bound":0.375,"gap":0.125,
            "x":[0,1e-300],"variables":{"a":0,"λ[1]":1e-300},"parameters":{"p":2},
            "multipliers":{"constraints":[-2],"g":[1],"h":[0],"bounds":[0,3],"sets":[4]},"values":{"constraints":[null],"g":[0],"h":[1.5]},
            "biactivePairs":[0],"violation":0,"stationarityResidual":null,"stationarity":"M","bStationary":false,
            "diagnostics":{"mpccLicq":false,"mpccMfcq":null,"bccq":true},"sensitivities":null,"method":"ll2SecondOrder","outerIterations":7,
            "innerIterations":5000000000,"solveSeconds":0.25,"message":"λ <= 1","warnings":["careful"]}
            """;
        var message = Messages.ToMessage(Full, ["a", "λ[1]"]);
        Assert.Equal(Expected.ReplaceLineEndings(""), Encoding.UTF8.GetString(ResultJson.ToUtf8(Full, ["a", "λ[1]"])));
        Assert.Equal(Expected.ReplaceLineEndings(""), Text(message));
        Assert.Equal(Text(message), Text(ContractJson.ReadResult(Reading.Bytes(Expected))));
        Assert.Equal([0], message.Values.UndefinedConstraints);
    }

    [Fact]
    public void Json_the_message_and_the_engine_have_the_same_result_fields()
    {
        string[] written =
            [.. JsonDocument.Parse(ResultJson.ToUtf8(Full, ["a", "b"])).RootElement.EnumerateObject().Select(field => field.Name).Order()];
        Assert.Equal(written, V1.Result.Descriptor.Fields.InDeclarationOrder().Select(field => field.JsonName).Order());
        Assert.Equal(
            written,
            typeof(SolveResult).GetProperties().Select(p => JsonNamingPolicy.CamelCase.ConvertName(p.Name)).Append("variables").Order());
    }

    [Fact]
    public void A_stored_result_loses_no_field_on_its_way_out()
    {
        var stored = Messages.ToMessage(Full, ["a", "b"]);
        stored.MergeFrom(new V1.Result { StopReason = V1.StopReason.Effort, Proven = true, StationarityResidual = 1e-9 });
        stored.Sensitivities["p"] = new() { Objective = 3, X = { 1, 2 } };
        stored.X[0] = stored.Variables["a"] = 1;

        // Protobuf's own JSON leaves out what has its default, so a new field fails here until the sample has it.
        Assert.Equal(
            V1.Result.Descriptor.Fields.InFieldNumberOrder().Select(field => field.JsonName),
            JsonDocument.Parse(stored.ToString()).RootElement.EnumerateObject().Select(field => field.Name));
        Assert.Equal(stored, Messages.ToMessage(Messages.ToResult(stored), ["a", "b"]));
        Assert.Equal(stored, ContractJson.ReadResult(ContractJson.ToUtf8(stored)));
    }

    [Fact]
    public void Each_status_and_class_keeps_its_name_through_the_message()
    {
        foreach (var (status, stationarity) in System.Enum.GetValues<SolveStatus>().Zip(
            [.. System.Enum.GetValues<Stationarity>(), Stationarity.S]))
        {
            var message = Messages.ToMessage(new SolveResult { Status = status, Stationarity = stationarity }, null);
            Assert.Equal((status.ToString(), stationarity.ToString()), (message.Status.ToString(), message.Stationarity.ToString()));
            Assert.Equal(JsonNamingPolicy.CamelCase.ConvertName(status.ToString()), ResultJson.Name(status));
            Assert.Equal(stationarity.ToString(), ResultJson.Name(stationarity), ignoreCase: true);
        }
    }

    [Fact]
    public void A_page_of_jobs_writes_every_field_and_reads_back()
    {
        var created = Timestamp.FromDateTime(new DateTime(2026, 1, 2, 3, 4, 5, 678, DateTimeKind.Utc));
        var queued = new V1.Job { Id = "a", Name = "n", State = V1.JobState.Queued, CreatedAt = created };
        Assert.Equal(
            """{"jobs":[{"id":"a","name":"n","state":"queued","createdAt":"2026-01-02T03:04:05.678000Z","startedAt":null,"""
            + "\"finishedAt\":null,\"attempts\":0,\"progress\":null,\"result\":null,\"error\":null}],\"nextPageToken\":null}",
            Text(new V1.ListJobsResponse { Jobs = { queued } }));

        var done = new V1.Job(queued)
        {
            Name = Hostile,
            Progress = Messages.ToMessage(new Iteration { Sequence = 3, Stage = "finish", Objective = 1, InnerIterations = 2 }),
            Result = Messages.WithoutVectors(Messages.ToMessage(Full, ["a", "b"])),
        };
        var page = new V1.ListJobsResponse { Jobs = { queued, done }, NextPageToken = "t" };
        Assert.Equal(page, ContractJson.ReadJobList(ContractJson.ToUtf8(page)));
        Assert.DoesNotContain(Text(page), char.IsControl);
        Assert.DoesNotContain("\"x\":", Text(done), StringComparison.Ordinal);
        Assert.Equal((0.5, false, true), (done.Result.Objective, done.Result.HasStationarityResidual, done.Result.HasBStationary));
    }

    [Theory]
    [InlineData("[]")]
    [InlineData("<html>")]
    [InlineData("""{ "attempts": "many" }""")]
    [InlineData("""{ "state": "sleeping" }""")]
    public void What_is_no_job_is_a_json_fault(string text) =>
        Assert.ThrowsAny<JsonException>(() => ContractJson.ReadJob(Reading.Bytes(text)));

    [Fact]
    public void A_history_in_csv_has_empty_cells_for_absent_figures()
    {
        using var csv = new StringWriter();
        Csv.WriteIterations(
            csv,
            [
                Messages.ToMessage(new Iteration { Sequence = 1, Stage = "homotopy", Lambda = 0.1, Objective = -2, ElapsedSeconds = 1 }),
                Messages.ToMessage(new Iteration { Sequence = 2, Stage = "bound", Bound = -3, ElapsedSeconds = 2 }),
            ]);
        Assert.Equal($"{Csv.IterationHeader}\r\n1,homotopy,0.1,-2,,,0,1,\r\n2,bound,,,,,0,2,-3\r\n", csv.ToString());
    }

    [Fact]
    public void A_result_in_csv_has_a_line_for_each_row_and_no_formula()
    {
        using var csv = new StringWriter();
        var outline = new ProblemOutline(
            "", "", false, new([0, 0], [1, double.PositiveInfinity], ["a[1,2]", "b"]), new([0], [0], [Hostile]), new([0], [5]));
        Csv.WriteResult(csv, Full, outline);
        string[] lines = csv.ToString().Split("\r\n");
        Assert.Equal([Csv.ResultHeader, "result,,status,limitReached,,,", "result,,objective,0.5,,,"], lines[..3]);
        Assert.Equal(["result,,bound,0.375,,,", "result,,gap,0.125,,,"], lines[7..9]);
        Assert.Equal(
            [
                "variable,0,\"a[1,2]\",0,0,1,0", "variable,1,b,1e-300,0,,3",
                """constraint,0,"'=HYPERLINK(""x""),<b>\u000A\u0000\u001B\u2028\",,0,0,-2""",
                "g,0,,0,0,5,1", "h,0,,1.5,,,0", "parameter,0,p,2,,,", "",
            ],
            lines[^7..]);
    }

    [Theory]
    [InlineData("+1", "'+1")]
    [InlineData("-1", "'-1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("\t=1", @"\u0009=1")]
    [InlineData("a;=1", "\"a;=1\"")]
    public void No_cell_acts_as_a_formula(string text, string cell) => Assert.Equal(cell, Csv.Cell(text));

    private static string Text(Google.Protobuf.IMessage message) => Encoding.UTF8.GetString(ContractJson.ToUtf8(message));
}
