namespace Perp.Architecture.Tests;

/// <summary>Within a project, a type uses only the types of its own folder and of lower ones.</summary>
public class FloorTests
{
    /// <summary>Each project's folders, from the lowest up. "." is the project's own folder, and a subfolder is a floor apart.</summary>
    private static readonly Dictionary<string, string[]> Floors = new()
    {
        ["Solver.Engine"] =
        [
            "Contract",
            "Numerics/Execution", "Numerics/Matrices", "Numerics/Dense", "Numerics/Sparse",
            "Problems/Sets", "Problems/Expressions", "Problems/Functions", "Problems/Definition", "Problems/Builders",
            "Problems/Generators",
            "Presolve",
            "InnerSolvers/Common", "InnerSolvers/BoundConstrained", "InnerSolvers/CoordinateSearch", "InnerSolvers/Newton",
            "InnerSolvers/InteriorPoint", "InnerSolvers/Pivoting",
            "Judging/Proofs", "Judging",
            "Perturbation/Systems", "Perturbation/Sensitivities", "Perturbation",
            "Methods/Common",
            "Methods/Reference/FirstOrder", "Methods/Reference/Relaxation", "Methods/Reference",
            "Methods/BranchAndBound/Disjunctions", "Methods/BranchAndBound/Relaxations", "Methods/BranchAndBound/Nodes",
            "Methods/BranchAndBound/Branching", "Methods/BranchAndBound/Cuts", "Methods/BranchAndBound/Heuristics",
            "Methods/BranchAndBound",
            "Methods/Auto/Local", "Methods/Auto/Trees", "Methods/Auto/Routes", "Methods/Auto/Search", "Methods/Auto",
            "Solving",
        ],
        ["Formats"] = ["Text", "Input", "Options", "Documents", "Expressions", "Builders", "Json", "Protobuf", "Ampl", "Results", "."],
        ["Persistence"] = ["Model", "Migrations/Postgres", "Migrations/Sqlite", "Storages", "Signals", "Jobs", "Sessions"],
        ["Api"] =
            ["Configuration", "Resources", "Monitoring", "Workers", "Jobs", "Access", "OpenApi", "Rest", "Rpc", "Web", "Hosting", "."],
        ["Cli"] = ["Terminal", "Failures", "Parsing", "Writing", "Solving", "Remote", "Commands", "."],
    };

    public static TheoryData<string> Projects => [.. Floors.Keys];

    [Fact]
    public void Every_folder_with_code_is_a_floor() => AssertNone(
        from path in Directory.GetDirectories(Path.Combine(Project.Repository, "src"))
        let name = Path.GetFileName(path)
        from folder in new Project($"src/{name}").Folders.Except(Floors.GetValueOrDefault(name, []))
        select $"src/{name}/{folder} is not among the floors.");

    [Theory, MemberData(nameof(Projects))]
    public void No_type_uses_a_higher_floor(string project) => AssertNone(new Project($"src/{project}").UpwardUses(Floors[project]));

    [Fact]
    public void An_upward_use_is_found_wherever_it_is_written()
    {
        string[] users =
        [
            "InAsyncLambda", "InAsyncMethod", "InBaseList", "InConstant", "InGenericArgument", "InIterator", "InLambda",
            "InLocalFunction", "InMethodBody", "InNestedType", "InSignature", "InTypeTest",
        ];
        var found = new Project("tests/Architecture.Tests").UpwardUses([".", "Samples/Lower", "Samples/Upper"]);

        Assert.Equal(users, found.Select(use => use.User.Name));
    }

    /// <summary>Unlike <c>Assert.Empty</c>, it shows all the faults in full.</summary>
    private static void AssertNone(IEnumerable<object> faults)
    {
        string report = string.Join('\n', faults);
        Assert.True(report == "", report);
    }
}
