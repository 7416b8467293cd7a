using System.IO.Compression;
using System.Text;
using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Terminal;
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

    /// <summary>Refuses an output that would destroy one of the inputs.</summary>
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

        if (inputs.Any(input => input != "" && Resolve(input) == Resolve(output)))
        {
            throw new CommandException($"The output '{output}' would overwrite an input.");
        }
    }

    public static StreamWriter CreateText(string path) => new(path, append: false, new UTF8Encoding(false));

    /// <summary>The format that --to or the extension names.</summary>
    public static DocumentFormat DocumentFormatOf(string output, Arguments arguments, Screen screen)
    {
        var format = arguments.Read(To, OptionKind.Choice, ["json", "protobuf"]) switch
        {
            null => MediaTypes.FromFileName(output) ?? DocumentFormat.Json,
            "json" => DocumentFormat.Json,
            _ => DocumentFormat.Protobuf,
        };
        return format == DocumentFormat.Nl ? throw new CommandException("Perp reads .nl files but does not write them. Write .json or .pb.")
            : format == DocumentFormat.Protobuf && output == Standard && screen.IsTerminal
                ? throw new CommandException("Protobuf is binary: write it to a file or a pipe.")
            : format;
    }

    /// <summary>A path that ends in .gz is compressed.</summary>
    public static void WriteDocument(Document document, string output, DocumentFormat format, Screen screen)
    {
        if (output == Standard)
        {
            ProblemWriter.Write(screen.Output, document, format);
            return;
        }

        using var file = File.Create(output);
        using var stream = Gzip.WithoutExtension(output) == output ? (Stream)file : new GZipStream(file, CompressionLevel.Optimal);
        ProblemWriter.Write(stream, document, format);
    }

    private static string Resolve(string path) =>
        (File.Exists(path) ? File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName : null)
            ?? Path.GetFullPath(path);
}
