using System.Globalization;
using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Terminal;
using Perp.Formats;
using Perp.Formats.Documents;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Generators;

namespace Perp.Cli.Commands;

internal static class GenerateCommand
{
    private static readonly Flag Controls = new("controls", "integer", "The variables that are in no pair (100)");
    private static readonly Flag Pairs = new("pairs", "integer", "The pairs (400 for qpec, 200 for bound)");
    private static readonly Flag Seed = new("seed", "integer", "The same seed gives the same problem (0)");
    private static readonly Flag Output = new("output", "FILE", "Write to a .json or .pb file, with .gz to compress it", 'o');
    private static readonly Flag Constraints = new("constraints", "integer", "qpec: the linear constraints (half the controls)");
    private static readonly Flag QuadraticCondition = new("quadratic-condition", "number", "qpec: the condition number of Q (1e4)");
    private static readonly Flag PairCondition = new("pair-condition", "number", "qpec: the condition number of the pairs' matrix (2e4)");
    private static readonly Flag Degeneracy = new("degeneracy", "zero|high", "qpec: the paper's two settings of the next three (zero)");
    private static readonly Flag FirstLevel =
        new("first-level-degeneracy", "integer", "qpec: the active constraints with a zero multiplier");
    private static readonly Flag SecondLevel = new("second-level-degeneracy", "integer", "qpec: the biactive pairs");
    private static readonly Flag Mixed = new("mixed-degeneracy", "integer", "qpec: the biactive pairs with a zero multiplier");
    private static readonly Flag Density = new("density", "number", "bound: the share of Q's entries that are not zero (0.25)");
    private static readonly Flag PairUpper = new("pair-upper", "number", "bound: the upper bound of the paired variables (20)");

    private static readonly Flag[] QpecFlags = [Constraints, QuadraticCondition, PairCondition, Degeneracy, FirstLevel, SecondLevel, Mixed];
    private static readonly Flag[] BoundFlags = [Density, PairUpper];

    public static Verb Create() => new(
        "generate",
        "qpec [CONTROLS [PAIRS [zero|high]]], or bound [CONTROLS [PAIRS]]",
        "Write a random problem from one of the paper's two families.\n"
        + "qpec has linear constraints and a planted local minimum, whose objective ends its name.\n"
        + "bound has only bounds and an indefinite objective.",
        [Controls, Pairs, Seed, Output, Files.To, .. QpecFlags, .. BoundFlags],
        ["perp generate qpec 200 800 high --seed 1 --output qpec.json", "perp generate bound 100 200 --density 0.1 | perp solve"],
        Run);

    private static ExitCode Run(Arguments arguments, Screen screen)
    {
        bool isQpec = arguments.Operands switch
        {
            ["qpec", ..] and { Count: <= 4 } => true,
            ["bound", ..] and { Count: <= 3 } => false,
            _ => throw new CommandException("Give 'qpec [CONTROLS [PAIRS [zero|high]]]' or 'bound [CONTROLS [PAIRS]]'."),
        };
        foreach (var flag in (isQpec ? BoundFlags : QpecFlags).Where(flag => arguments[flag] is not null))
        {
            throw new CommandException($"--{flag.Name} does not apply to {arguments.Operands[0]}.");
        }

        foreach (var (flag, operand) in new[] { Controls, Pairs, Degeneracy }.Zip(arguments.Operands.Skip(1)))
        {
            arguments.Set(flag, operand);
        }

        string output = arguments[Output] ?? Files.Standard;
        var format = Files.DocumentFormatOf(output, arguments, screen);
        Files.CheckOutput(output, []);
        long seed = long.Parse(arguments.Read(Seed, OptionKind.Seed) ?? "0", CultureInfo.InvariantCulture);
        try
        {
            Files.WriteDocument(
                () => GeneratedDocument.From(isQpec ? Qpec(arguments, seed) : Bound(arguments, seed)), output, format, screen);
            return ExitCode.Success;
        }
        catch (ProblemException fault)
        {
            throw new CommandException($"--{Arguments.FlagName(fault.Path)}: {fault.Message}");
        }
    }

    private static GeneratedProblem Qpec(Arguments arguments, long seed)
    {
        var family = new QpecFamily();
        family = family with
        {
            Controls = arguments.Count(Controls) ?? family.Controls,
            Pairs = arguments.Count(Pairs) ?? family.Pairs,
            Constraints = arguments.Count(Constraints),
            QuadraticCondition = arguments.Number(QuadraticCondition) ?? family.QuadraticCondition,
            PairCondition = arguments.Number(PairCondition) ?? family.PairCondition,
            Seed = seed,
        };
        family = arguments.Read(Degeneracy, OptionKind.Choice, ["zero", "high"]) == "high" ? family.WithHighDegeneracy() : family;
        return (family with
        {
            FirstLevelDegeneracy = arguments.Count(FirstLevel) ?? family.FirstLevelDegeneracy,
            SecondLevelDegeneracy = arguments.Count(SecondLevel) ?? family.SecondLevelDegeneracy,
            MixedDegeneracy = arguments.Count(Mixed) ?? family.MixedDegeneracy,
        }).Generate();
    }

    private static GeneratedProblem Bound(Arguments arguments, long seed)
    {
        var family = new BoundFamily();
        return (family with
        {
            Controls = arguments.Count(Controls) ?? family.Controls,
            Pairs = arguments.Count(Pairs) ?? family.Pairs,
            Density = arguments.Number(Density) ?? family.Density,
            PairUpper = arguments.Number(PairUpper) ?? family.PairUpper,
            Seed = seed,
        }).Generate();
    }
}
