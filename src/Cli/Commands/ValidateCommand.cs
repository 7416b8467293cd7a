using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Remote;
using Perp.Cli.Terminal;
using Perp.Formats;
using Perp.Formats.Text;
using V1 = Perp.Contracts.V1;

namespace Perp.Cli.Commands;

internal static class ValidateCommand
{
    public static Verb Create() => new(
        "validate",
        "FILE...",
        "Check files without solving them, and print their sizes and structure.\nWith --server, that service's limits are checked too.",
        [ResultOutput.Json, ServiceClient.Server, ServiceClient.ApiKey, .. Arguments.OptionFlags],
        ["perp validate model.json", "perp validate --json --method projectedGradient models/*.nl"],
        Run);

    private static ExitCode Run(Arguments arguments, Screen screen)
    {
        var files = Files.Inputs(arguments, "validate");
        var options = arguments.Options();
        using var output = new ResultOutput(arguments, screen, files);
        using var client = arguments[ServiceClient.Server] is { } server
            ? new ServiceClient(server, arguments[ServiceClient.ApiKey])
            : null;
        return files.Max(path =>
        {
            try
            {
                var file = Files.Open(path);
                var loaded = file.Load(options);
                loaded.CheckSolvable();
                var summary = client?.Validate(file, loaded.Name, options) ?? loaded.Summarize();
                if (output.IsReadable)
                {
                    Show(screen, Files.Label(path), summary);
                }
                else
                {
                    screen.JsonLine(ContractJson.ToUtf8(summary));
                }

                return ExitCode.Success;
            }
            catch (Exception exception)
            {
                return output.Fail(Files.Label(path), exception);
            }
        });
    }

    private static string Variables(V1.ProblemSummary summary)
    {
        (int Count, string Noun)[] kinds = [(summary.Integers, "integer"), (summary.Sets, "set"), (summary.Sos, "ordered set")];
        string details = string.Join(", ", kinds.Where(kind => kind.Count > 0).Select(kind => Plain.Count(kind.Count, kind.Noun)));
        return details == "" ? $"{summary.Variables}" : $"{summary.Variables} ({details})";
    }

    private static void Show(Screen screen, string label, V1.ProblemSummary summary)
    {
        screen.Line($"{label}: valid", Style.Good);
        screen.Field("name", $"{summary.Name} ({summary.Form})");
        screen.Field("objective", summary.Objective == "constant" ? "none" : $"{summary.Sense}, {summary.Objective}");
        screen.Field("variables", Variables(summary));
        if (summary.Parameters > 0)
        {
            screen.Field("parameters", $"{summary.Parameters}");
        }

        screen.Field(
            "constraints",
            $"{summary.Constraints} ({Plain.Count(summary.Equalities, "equation")}, {summary.NonlinearConstraints} nonlinear)");
        screen.Field("pairs", $"{summary.Pairs} ({summary.MixedPairs} mixed, {summary.NonlinearPairs} nonlinear)");
        screen.Field("nonzeros", $"{summary.JacobianNonzeros} in the Jacobian");
        screen.Field("structure", summary.Quadratic ? "quadratic, with linear constraints and pairs" : "nonlinear");
        foreach (string warning in summary.Warnings)
        {
            screen.Field("warning", warning, Style.Caution);
        }
    }
}
