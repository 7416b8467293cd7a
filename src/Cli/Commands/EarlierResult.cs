using System.Text.Json;
using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Cli.Commands;

/// <summary>The stored result from which a problem is solved again.</summary>
internal static class EarlierResult
{
    public static readonly Flag Resolve = new("resolve", "FILE", "Solve again from the result in this file, as --json wrote it");

    public static SolveResult? Read(Arguments arguments)
    {
        if (arguments[Resolve] is not { } path)
        {
            return null;
        }

        if (!File.Exists(path))
        {
            throw new CommandException($"--resolve: there is no file '{path}'.");
        }

        try
        {
            var content = Gzip.Inflate(File.ReadAllBytes(path), ReadLimits.Local);
            var message = ContractJson.ReadResult(TextDecoder.ToUtf8(content, ReadLimits.Local));
            var result = Messages.ToResult(message);
            result.X = Messages.ToPoint(message);
            return message.Status != 0 && result.X.Count > 0 && result.X.All(double.IsFinite)
                ? result
                : throw new JsonException("It needs a status and a finite x.");
        }
        catch (Exception fault) when (fault is JsonException or DocumentException)
        {
            throw new CommandException($"--resolve: '{path}' does not hold one result in JSON. {fault.Message}");
        }
    }
}
