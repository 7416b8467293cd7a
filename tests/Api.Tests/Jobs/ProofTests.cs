namespace Perp.Api.Tests.Jobs;

public class ProofTests
{
    private const string Contradiction = """{ "mpcc": { "variables": ["x"], "constraints": ["x >= 1", "x <= 0"] } }""";

    [Theory, BothStorages]
    public async Task Every_answer_says_whether_the_status_is_proven(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        var client = service.Client;
        (string Problem, string Query, string Status, bool Proven)[] cases =
        [
            (Problems.Kth3, "effort=thorough", "solved", true),
            (Problems.Kth3, "method=ll1", "solved", false),
            (Contradiction, "", "infeasible", true),
        ];
        foreach (var (problem, query, status, proven) in cases)
        {
            var job = await client.SolveAsync(problem, query);
            string id = job.Text("id");

            Assert.Equal((status, proven), (job["result"]!.Text("status"), (bool)job["result"]!["proven"]!));
            Assert.Equal(proven, (await client.Grpc.GetJobAsync(new() { Id = id })).Result.Proven);
            Assert.Equal(proven, (await client.Grpc.ListJobsAsync(new())).Jobs.Single(listed => listed.Id == id).Result.Proven);
            string table = await client.Http.GetStringAsync($"/v1/jobs/{id}/result?format=csv");
            Assert.Contains($"result,,proven,{(proven ? "true" : "false")},", table, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task Swagger_describes_the_field()
    {
        await using var service = await TestService.StartAsync();
        var swagger = await service.Client.GetAsync("/swagger/v1/swagger.json");
        var field = swagger["components"]!["schemas"]!["Result"]!["properties"]!["proven"]!;

        Assert.Equal("boolean", field.Text("type"));
        Assert.Contains("global optimum", field.Text("description"), StringComparison.Ordinal);
    }
}
