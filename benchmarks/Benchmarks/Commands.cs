using System.CommandLine;
using Perp.Benchmarks.Bilevel;
using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Experiments;
using Perp.Benchmarks.Kernels;
using Perp.Benchmarks.Reports;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks;

/// <summary>The command line.</summary>
internal static class Commands
{
    private static readonly Option<string?> Problems = Option<string?>("--problems", "A folder with SUITE/index.csv for each suite.", null);
    private static readonly Option<string?> Generator =
        Option<string?>("--generator", "The script that makes the listed qpec, bound, obstacle and bilevel problems.", null);
    private static readonly Option<string> Only = Option("--only", "Only problems whose name matches this regular expression.", "");
    private static readonly Option<int> Smallest = Option("--min-variables", "Only problems with at least this many variables.", 0);
    private static readonly Option<int?> Threads = Option<int?>("--threads", "Perp's threads. Default: all cores.", null);
    private static readonly Option<double?> TimeLimit =
        Option<double?>("--time-limit", "Seconds for a run of Perp. Default: 60, and 900 on obstacle.", null);
    private static readonly Option<string> Output =
        Option("--output", "The folder of the stored runs, tables.md and the profiles.", "benchmark-results");

    public static Command Kernels()
    {
        string[] all = ["dense", "sparse", "lu", "lbfgsb"];
        var parts = Choices("--parts", "What to measure.", all, all);
        return Command("kernels", "Factorisations beside OpenBLAS, MathNet and CSparse, and L-BFGS-B beside liblbfgsb.", [parts], given =>
        {
            foreach (string part in given.GetRequiredValue(parts))
            {
                Console.WriteLine(part switch
                {
                    "dense" => DenseKernels.Measure(),
                    "sparse" => SparseKernels.Measure(),
                    "lu" => SparseLuKernels.Measure(),
                    _ => LbfgsbEvaluations.Measure(),
                });
            }
        });
    }

    public static Command Reading()
    {
        var file = Option<string?>("--file", "Measure this JSON document in place of the made-up ones.", null);
        return Command("reading", "Reading documents beside JsonDocument.Parse, at the usual size and at ten times that.", [file], given =>
            Console.WriteLine(given.GetValue(file) is { } path ? ReadingSpeed.Measure(path) : ReadingSpeed.Measure()));
    }

    public static Command Compare()
    {
        var suites = Choices("--suites", "The suites to run.", Suite.Names, ["starts", "bound", "qpec"]);
        var solvers = Choices("--solvers", "Perp's methods and the peers.", Contender.Names,
            [Contender.Auto, Contender.IpoptScholtes, Contender.IpoptDirect]);
        var largest = Largest(int.MaxValue);
        var starts = Option("--starts", "Random starts for each model of the suite starts.", 20);
        var cap = Option<double?>("--cap", "Seconds for a peer's run. Default: 30 on MacMPEC, 60 on collections, 200 if generated.", null);
        var lemke = Option<string?>("--lemke", "The script that siconosLemke runs, as SCRIPT SECONDS FILE.", null);
        var early = Option("--early-stop", "End Ipopt's Scholtes loop on every suite as soon as the pairs hold to 1e-6.", false);
        var bounds = Option("--side-bounds", "Give Ipopt bounds, not rows, for plain variables in pairs, on every suite.", false);
        var budget = Option("--budget", "Begin no further problem after this many seconds.", double.PositiveInfinity);
        var resume = Option("--resume", "Skip the runs that runs.csv already holds.", false);
        Option[] options =
        [
            Problems, Generator, suites, solvers, Only, Smallest, largest, starts,
            Threads, TimeLimit, cap, lemke, early, bounds, budget, resume, Output,
        ];
        return Command("compare", "The paper's tables, performance profiles and speed ratios, beside Ipopt.", options, given =>
        {
            var settings = new RunSettings(
                given.GetValue(Threads), given.GetValue(TimeLimit), given.GetValue(cap), given.GetValue(early), given.GetValue(bounds))
            {
                LemkeScript = given.GetValue(lemke),
            };
            if (settings.LemkeScript is null && given.GetRequiredValue(solvers).Contains(Contender.SiconosLemke))
            {
                throw new InvalidDataException($"{Contender.SiconosLemke} needs --lemke.");
            }

            var log = new RunLog(given.GetRequiredValue(Output));
            var instances = given.GetRequiredValue(suites).SelectMany(Source(given, largest, given.GetValue(starts)).Load);
            Contest.Run(instances, given.GetRequiredValue(solvers), settings, log, given.GetValue(budget), given.GetValue(resume));
            Console.WriteLine(log.Exists ? ComparisonReport.Write(log.Read(), given.GetRequiredValue(Output)) : "No problem was run.");
        });
    }

    public static Command Bilevel()
    {
        string[] usual = [ProofContest.Perp, .. ProofContest.OrTools];
        var solvers = Choices("--solvers", "Perp, OR-Tools' MIP solvers, and that of --script.", [.. usual, ProofContest.External], usual);
        var cap = Positive("--cap", "Seconds for each run.", 30);
        var big = Positive("--big-m", "The peers' bound on both sides of each pair.", 1000);
        var tuningBig = Positive("--tuning-big-m", "The same for problems whose names begin with tuning.", 30);
        var peers = Option("--mip-peers", "The program built from benchmarks/MipPeers.", "artifacts/mip-peers/Perp.MipPeers.dll");
        var script = Option<string?>("--script", "A further big-M peer, run as SCRIPT M SECONDS FILE.", null);
        Option[] options = [Problems, Generator, Only, solvers, cap, big, tuningBig, peers, script, Output];
        return Command("bilevel", "Proofs of linear bilevel optima, beside big-M formulations on MIP solvers.", options, given =>
        {
            var contest = new ProofContest(
                given.GetValue(cap), given.GetValue(big), given.GetValue(tuningBig), given.GetRequiredValue(peers), given.GetValue(script));
            bool addsScript = contest.Script is not null && given.GetResult(solvers) is not { Implicit: false };
            string[] chosen = addsScript ? [.. usual, ProofContest.External] : given.GetRequiredValue(solvers);
            var log = new ProofLog(given.GetRequiredValue(Output));
            contest.Run(given.GetValue(Problems), given.GetValue(Generator), given.GetRequiredValue(Only), chosen, log);
            var runs = log.Read();
            Console.WriteLine(runs.Count > 0 ? $"{ProofReport.Summary(runs)}\n{ProofReport.Times(runs)}" : "No problem was run.");
        });
    }

    public static Command Releases()
    {
        var suites = Choices("--suites", "The suites to run.", [.. Suite.Names.Except(["starts"]), "reports"], ["macmpec"]);
        Option<string> Tool(string name, string description) => new(name) { Description = description, Required = true };
        var (old, now) =
            (Tool("--old", "The perp.dll of the release to compare with."), Tool("--new", "The perp.dll or native program to measure."));
        Option[] options = [old, now, Problems, Generator, suites, Only];
        return Command("releases", "Two builds of the tool, with one process for each problem.", options, given =>
        {
            var tools = new FreshProcesses(given.GetRequiredValue(old), given.GetRequiredValue(now), given.GetValue(Generator));
            string folder = given.GetValue(Problems) ?? throw new InvalidDataException("releases needs --problems.");
            Console.WriteLine(FreshProcesses.Summarise(
                given.GetRequiredValue(suites).SelectMany(suite => tools.Measure(folder, suite, given.GetRequiredValue(Only)))));
        });
    }

    public static Command Worker()
    {
        var command = Command(IpoptWorker.CommandName, "Runs Ipopt for compare.", [], _ => IpoptWorker.Serve(Console.In, Console.Out));
        command.Hidden = true;
        return command;
    }

    public static Command Report() => Command("report", "Makes the tables and profiles again from runs.csv.", [Output], given =>
        Console.WriteLine(ComparisonReport.Write(new RunLog(given.GetRequiredValue(Output)).Read(), given.GetRequiredValue(Output))));

    public static Command Robustness()
    {
        var largest = Largest(Suite.SmallModel - 1);
        Option[] options = [Problems, Only, Smallest, largest, Threads, TimeLimit];
        return Command("robustness", "How often auto is best on MacMPEC models that are rescaled or shuffled.", options, given =>
            Console.WriteLine(RobustnessExperiment.Measure(Source(given, largest).Load("macmpec"), Settings(given))));
    }

    public static Command Ablation()
    {
        string[] all = [.. Suite.Names, "reports", "bilevel", "lpcc", "maros", "globallib", "minlplib"];
        var suites = Choices("--suites", "The suites to run.", all, ["macmpec", "reports"]);
        var (largest, starts) = (Largest(1000), Option("--starts", "Random starts for each model of the suite starts.", 5));
        Option[] options = [Problems, Generator, suites, Only, Smallest, largest, starts, Threads, TimeLimit];
        return Command("ablation", "What each route, move, cut and heuristic of auto costs, and what is lost without it.", options, given =>
        {
            var instances = given.GetRequiredValue(suites).SelectMany(Source(given, largest, given.GetValue(starts)).Load);
            Console.WriteLine(Experiments.Ablation.Measure(instances, Settings(given)));
        });
    }

    public static Command Warm()
    {
        var suites = Choices("--suites", "The suites to run.", Suite.Names, ["macmpec", "qpec", "bound"]);
        var largest = Largest(500);
        var examples = Option("--examples", "A folder of documents, of which those with parameters are solved again.", "examples");
        Option[] options = [examples, Problems, Generator, suites, Only, Smallest, largest, Threads, TimeLimit];
        return Command("warm", "The time of solving again after a 1 % change, and with --problems the iterations.", options, given =>
        {
            var models = ResolveExperiment.Models(given.GetRequiredValue(examples));
            Console.WriteLine(ResolveExperiment.Measure(models, given.GetValue(Threads)));
            if (given.GetValue(Problems) is not null)
            {
                Console.WriteLine(
                    WarmStartExperiment.Measure(given.GetRequiredValue(suites).SelectMany(Source(given, largest).Load), Settings(given)));
            }
        });
    }

    private static Option<int> Largest(int fallback) =>
        Option("--max-variables", "Only problems with at most this many variables.", fallback);

    private static RunSettings Settings(ParseResult given) => new(given.GetValue(Threads), given.GetValue(TimeLimit));

    private static ProblemSource Source(ParseResult given, Option<int> largest, int starts = 1) => new(
        given.GetValue(Problems), given.GetValue(Generator), given.GetRequiredValue(Only),
        given.GetValue(Smallest), given.GetValue(largest), starts);

    private static Option<T> Option<T>(string name, string description, T fallback) =>
        new(name) { Description = description, DefaultValueFactory = _ => fallback };

    private static Option<double> Positive(string name, string description, double fallback)
    {
        var option = Option(name, description, fallback);
        option.Validators.Add(given =>
        {
            if (given.Tokens is [var token] && !(double.TryParse(token.Value, out double value) && double.IsFinite(value) && value > 0))
            {
                given.AddError($"{name} must be a positive number.");
            }
        });
        return option;
    }

    private static Option<string[]> Choices(string name, string description, string[] allowed, string[] fallback)
    {
        var option = Option(name, description, fallback);
        option.AllowMultipleArgumentsPerToken = true;
        return option.AcceptOnlyFromAmong(allowed);
    }

    private static Command Command(string name, string description, Option[] options, Action<ParseResult> action)
    {
        var command = new Command(name, description);
        Array.ForEach(options, command.Options.Add);
        command.SetAction(action);
        return command;
    }
}
