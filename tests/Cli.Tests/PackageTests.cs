using System.IO.Compression;
using System.Reflection.PortableExecutable;

namespace Perp.Cli.Tests;

/// <summary>Packing builds the program again, so nothing else may run it meanwhile.</summary>
[CollectionDefinition(nameof(Packing), DisableParallelization = true)]
public class Packing;

[Collection(nameof(Packing))]
public class PackageTests : CommandTest
{
    [Fact]
    public async Task The_tool_packs_installs_outside_the_checkout_and_solves()
    {
        await PackAsync("Cli", "-p:BuildProjectReferences=false", "-p:RunAnalyzers=false");
        (await RunAsync("dotnet", "tool", "install", "perp", "--source", "packages", "--tool-path", "tool")).Expect(0);

        AssertKth3((await RunAsync("tool/perp", "solve", "--json", "kth3.json")).Expect(0).Json);

        Assert.True(IsReadyToRun(Directory.GetFiles(PathOf("tool"), "Perp.Solver.Engine.dll", SearchOption.AllDirectories)[0]));
        Assert.Equal(Configuration == "Release", IsReadyToRun(Program));
        Assert.Single(Directory.GetFiles(PathOf("packages"), "perp.any.*"));
        Assert.All(Directory.GetFiles(PathOf("packages")), path =>
        {
            using var package = ZipFile.OpenRead(path);
            using var manifest = new StreamReader(package.Entries.Single(entry => Path.GetExtension(entry.Name) == ".nuspec").Open());
            AssertHas(manifest.ReadToEnd(), "<readme>README.md</readme>");
            Assert.NotNull(package.GetEntry("README.md"));
        });
    }

    [Fact]
    public async Task The_contracts_pack_with_their_docs_and_proto_files()
    {
        await PackAsync("Contracts", "--no-build");

        using var package = ZipFile.OpenRead(Assert.Single(Directory.GetFiles(PathOf("packages"))));
        Assert.Superset(
            new HashSet<string> { "lib/net10.0/Perp.Contracts.dll", "lib/net10.0/Perp.Contracts.xml", "protos/perp/v1/solver.proto" },
            package.Entries.Select(entry => entry.FullName).ToHashSet());
    }

    private static bool IsReadyToRun(string assembly)
    {
        using var file = File.OpenRead(assembly);
        return new PEHeaders(file).CorHeader!.ManagedNativeHeaderDirectory.Size > 0;
    }

    private async Task PackAsync(string project, params string[] flags) => (await RunAsync(
    [
        "dotnet", "pack", Path.Combine(Scratch.Repository, "src", project), "--no-restore", "--disable-build-servers", "-c", Configuration,
        "-o", PathOf("packages"), .. flags,
    ])).Expect(0);
}
