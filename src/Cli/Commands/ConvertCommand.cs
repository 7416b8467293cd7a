using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Terminal;
using Perp.Formats;
using Perp.Formats.Documents;

namespace Perp.Cli.Commands;

internal static class ConvertCommand
{
    private static readonly Flag Output = new("output", "FILE", "The output, in place of the second operand", 'o');

    public static Verb Create() => new(
        "convert",
        "INPUT [OUTPUT]",
        "Write a .json, .pb or .nl file as JSON or protobuf.\n"
        + "OUTPUT ends in .json or .pb, with .gz to compress it; without one, the document is printed. Option flags are written into it.",
        [Output, Files.To, .. Arguments.OptionFlags],
        ["perp convert model.nl model.json", "perp convert large.json large.pb.gz", "perp convert model.pb --effort thorough | less"],
        Run);

    private static ExitCode Run(Arguments arguments, Screen screen)
    {
        var (input, output) = (Files.Inputs(arguments, "convert"), arguments[Output]) switch
        {
            ([var source], var target) => (source, target ?? Files.Standard),
            ([var source, var target], null) => (source, target),
            _ => throw new CommandException("Convert takes one input and one output. See 'perp convert --help'."),
        };
        var options = arguments.Options();
        var format = Files.DocumentFormatOf(output, arguments, screen);
        Files.CheckOutput(output, [input]);
        if (MayBeWildcard(arguments, input, output) && Files.HoldsModel(output))
        {
            throw new CommandException(
                $"The output '{output}' would overwrite a model. To replace it, run 'perp convert {input} --output {output}'.");
        }

        Document? document;
        try
        {
            var loaded = Files.Open(input).Load(options, out document);
            document ??= NlConverter.ToDocument(loaded);
            document.Options = document.Options.With(options);
            foreach (string warning in loaded.Problem.Warnings)
            {
                screen.Error($"warning: {warning}");
            }
        }
        catch (Exception exception) when (CommandException.From(exception) is { } failure)
        {
            return failure.Report(screen, Files.Label(input));
        }

        Files.WriteDocument(() => document, output, format, screen);
        return ExitCode.Success;
    }

    /// <summary>The shell turns "*.json" into two names of one format side by side, and neither was meant as the output.</summary>
    private static bool MayBeWildcard(Arguments arguments, string input, string output) =>
        input != Files.Standard && DocumentFormat.FromFileName(input) == DocumentFormat.FromFileName(output)
        && (arguments[Output] is null || arguments.HasOperandAfter(Output));
}
