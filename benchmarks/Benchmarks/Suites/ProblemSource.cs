using System.Text.RegularExpressions;
using Perp.Formats;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Generators;

namespace Perp.Benchmarks.Suites;

/// <summary>
/// Loads the problems of a suite one at a time. A generated family comes from the generator script, called with the parts of each
/// name in the index. Without a script, qpec and bound come from Perp's own generators at the paper's sizes.
/// </summary>
internal sealed class ProblemSource(string? folder, string? generator, string only, int fewestVariables, int mostVariables, int starts)
{
    private const int OwnSeeds = 3;

    public IEnumerable<Instance> Load(string suite) =>
        (generator is null && suite is "qpec" or "bound" ? Own(suite) : Listed(suite))
        .Where(instance => instance.Problem.VariableCount >= fewestVariables && instance.Problem.VariableCount <= mostVariables);

    private IEnumerable<Instance> Listed(string suite)
    {
        string place = Path.Combine(
            folder ?? throw new InvalidDataException($"The suite {suite} needs --problems."), suite == "starts" ? "macmpec" : suite);
        foreach (var row in CsvFile.Read(Path.Combine(place, "index.csv")).Where(row => Regex.IsMatch(row["name"], only)))
        {
            var loaded = Suite.IsGenerated(suite) ? Generate(row["name"]) : ProblemReader.ReadFile(Path.Combine(place, row["file"]));
            var instance = new Instance(suite, row["name"], 0, loaded.Problem, KnownAnswer.From(row))
            {
                File = Suite.IsCollection(suite) ? Path.GetFullPath(Path.Combine(place, row["file"])) : null,
            };
            if (suite != "starts")
            {
                yield return instance;
            }

            for (int k = 0; suite == "starts" && loaded.Problem.VariableCount < Suite.SmallModel && k < starts; k++)
            {
                yield return instance with { Start = k, Problem = RandomStart(loaded.Problem, $"{loaded.Name}-{k}") };
            }
        }
    }

    private static Problem RandomStart(Problem problem, string seed)
    {
        var random = new PythonRandom(seed);
        return problem.WithStart([.. problem.Start.Select(_ => random.Uniform(-50, 50))]);
    }

    private LoadedProblem Generate(string name) =>
        ProblemReader.Read(GeneratorScript.Run(generator, name), DocumentFormat.Json, ReadLimits.Local);

    /// <summary>The names begin with "own", since these are not the problems of the same sizes and seed in an index.</summary>
    private IEnumerable<Instance> Own(string suite) =>
        from controls in (int[])[100, 200]
        from degeneracy in suite == "qpec" ? ["zero-", "high-"] : (string[])[""]
        from seed in Enumerable.Range(1, OwnSeeds)
        let pairs = (suite == "qpec" ? 4 : 2) * controls
        let name = $"own-{suite}-{controls}-{pairs}-{degeneracy}{seed}"
        where Regex.IsMatch(name, only)
        let qpec = new QpecFamily { Controls = controls, Pairs = pairs, Seed = seed }
        let made = suite == "bound"
            ? new BoundFamily { Controls = controls, Pairs = pairs, Seed = seed }.Generate()
            : (degeneracy == "high-" ? qpec.WithHighDegeneracy() : qpec).Generate()
        select new Instance(suite, name, 0, made.Model.Build(), new KnownAnswer(made.Planted?.Objective));
}
