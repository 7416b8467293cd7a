using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Terminal;
using Perp.Cli.Writing;
using Perp.Formats;
using Perp.Formats.Documents;

namespace Perp.Cli.Commands;

/// <summary>The files that commands read and write. "-" is standard input or output.</summary>
internal static class Files
{
    public const string Standard = "-";

    public static readonly Flag To = new("to", "json|protobuf", "The format, where the output's extension does not tell (json)");

    /// <summary>With no operand, what is piped in.</summary>
    public static List<string> Inputs(Arguments arguments, string command) =>
        arguments.Operands.Count > 0 ? arguments.Operands
        : Console.IsInputRedirected ? [Standard]
        : throw new CommandException($"Name a file to {command}. See 'perp {command} --help'.");

    public static string Label(string path) => path == Standard ? "stdin" : path;

    public static ProblemFile Open(string path) =>
        path == Standard ? ProblemFile.Read(Console.OpenStandardInput(), "stdin", ReadLimits.Local)
        : path == "" || Directory.Exists(path) ? throw new CommandException("This is not a file.")
        : ProblemFile.Open(path, ReadLimits.Local);

    /// <summary>Refuses an output that is no file, or that is one of the inputs under any name.</summary>
    public static void CheckOutput(string? output, IEnumerable<string> inputs)
    {
        if (output is null or Standard)
        {
            return;
        }

        if (output == "" || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(output))) || Directory.Exists(output))
        {
            throw new CommandException($"Cannot write '{output}': it must be a file in a folder that exists.");
        }

        var place = Place.Of(output);
        if (place.Length > 0 && inputs.Any(input => input != "" && place.IsSameFileAs(Place.Of(input == Standard ? "/dev/stdin" : input))))
        {
            throw new CommandException($"The output '{output}' would overwrite an input.");
        }
    }

    public static bool HoldsModel(string output) => output != Standard && ModelFiles.HoldsModel(Place.Of(output));

    /// <summary>The format that --to or the extension names.</summary>
    public static DocumentFormat DocumentFormatOf(string output, Arguments arguments, Screen screen)
    {
        var format = arguments.Read(To, OptionKind.Choice, To.Value!.Split('|')) is { } name
            ? DocumentFormat.All.Single(named => named.Name == name)
            : DocumentFormat.FromFileName(output) ?? DocumentFormat.Json;
        return format.Writer is null
                ? throw new CommandException($"Perp reads {format.Extensions[0]} files but does not write them. Write .json or .pb.")
            : format == DocumentFormat.Protobuf && output == Standard && screen.IsTerminal
                ? throw new CommandException("Protobuf is binary: write it to a file or a pipe.")
            : format;
    }

    /// <summary>The document is made only once the output is known to be writable.</summary>
    public static void WriteDocument(Func<Document> make, string output, DocumentFormat format, Screen screen)
    {
        using var file = output == Standard ? null : new OutputFile(output);
        var document = make();
        if (file is null)
        {
            ProblemWriter.Write(screen.Output, document, format);
        }
        else
        {
            file.WriteWhole(stream => ProblemWriter.Write(stream, document, format));
        }
    }
}
