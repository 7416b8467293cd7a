using System.Runtime;
using System.Text.RegularExpressions;
using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Suites;
using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Benchmarks.Bilevel;

/// <summary>Gives each linear bilevel problem to Perp and to the big-M peers in turn, each on one thread and under the same cap.</summary>
internal sealed record ProofContest(double Cap, double BigM, double TuningBigM, string MipPeers, string? Script)
{
    public const string Perp = "perp", External = "script";

    private const string SuiteName = "bilevel";

    /// <summary>The peers are compiled ahead, so a run that spent more than this share on compiling Perp's code is repeated.</summary>
    private const double MostCompilingShare = 0.02;

    public static string[] OrTools { get; } = ["scip", "highs", "cbc"];

    public void Run(string? folder, string? generator, string only, string[] solvers, ProofLog log)
    {
        var peers = solvers.Where(solver => solver != Perp).Distinct().ToDictionary(solver => solver, Peer);
        string index = Path.Combine(folder ?? throw new InvalidDataException("bilevel needs --problems."), SuiteName, "index.csv");
        string file = Path.GetTempFileName();
        try
        {
            foreach (var row in CsvFile.Read(index).Where(row => Regex.IsMatch(row["name"], only)))
            {
                var (name, known) = (row["name"], KnownAnswer.From(row));
                double big = name.StartsWith("tuning", StringComparison.Ordinal) ? TuningBigM : BigM;
                File.WriteAllBytes(file, GeneratorScript.Run(generator, name));
                foreach (string solver in solvers)
                {
                    var run = solver == Perp ? SolveWithPerp(name, file, known) : peers[solver].Solve(name, file, big, Cap);
                    log.Append(run with { Best = known.Best });
                    Console.Error.WriteLine(
                        $"{name,-20}{solver,-8}{(run.IsClosed ? "closed" : "open"),-8}{run.Objective,18:G10}  {run.Seconds:G3} s");
                }
            }
        }
        finally
        {
            File.Delete(file);
        }
    }

    private BigMPeer Peer(string solver)
    {
        if (solver == External)
        {
            return new BigMPeer(solver, Script ?? throw new InvalidDataException($"The solver {External} needs --script."));
        }

        return File.Exists(MipPeers)
            ? new BigMPeer(solver, "dotnet", MipPeers, solver)
            : throw new InvalidDataException($"{solver} needs {MipPeers}. Build benchmarks/MipPeers there, or give --mip-peers.");
    }

    private ProofRun SolveWithPerp(string name, string file, KnownAnswer known)
    {
        var problem = ProblemReader.Read(File.ReadAllBytes(file), DocumentFormat.Json, ReadLimits.Local).Problem;
        var instance = new Instance(SuiteName, name, 0, problem, known);
        var options = new SolverOptions { Effort = SearchEffort.Exhaustive, Threads = 1, TimeLimitSeconds = Cap };
        var compiled = JitInfo.GetCompilationTime();
        var (run, answer) = Contender.SolveWithAuto(instance, options);
        if ((JitInfo.GetCompilationTime() - compiled).TotalSeconds > MostCompilingShare * run.Seconds)
        {
            (run, answer) = Contender.SolveWithAuto(instance, options);
        }

        return new ProofRun(name, Perp, answer.IsProven, run.IsFeasible ? run.Objective : null, run.Seconds, Cap);
    }
}
