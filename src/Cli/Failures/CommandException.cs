using Perp.Cli.Terminal;
using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Cli.Failures;

/// <summary>A failure that the user is told of in words, without a stack trace.</summary>
internal sealed class CommandException(string message, ExitCode code = ExitCode.BadInput, IReadOnlyList<DocumentError>? errors = null)
    : Exception(message)
{
    public ExitCode Code => code;

    /// <summary>The faults by field, if a document caused the failure.</summary>
    public IReadOnlyList<DocumentError> Errors => errors ?? [];

    /// <summary>The failure that an exception stands for, or null if it is a defect of the program.</summary>
    public static CommandException? From(Exception exception) => exception switch
    {
        CommandException failure => failure,
        DocumentException fault => new(fault.Message, errors: fault.Errors),
        ProblemException fault => From(new DocumentException(fault.Path, fault.Message)),
        FileNotFoundException or DirectoryNotFoundException => new("There is no such file."),
        IOException or UnauthorizedAccessException => new(exception.Message),
        OutOfMemoryException => new("There is not enough memory for this problem.", ExitCode.NotSolved),
        AggregateException { InnerException: { } inner } => From(inner),
        _ => null,
    };

    /// <summary>Places in a file come as FILE:LINE:COLUMN, which editors and terminals can follow.</summary>
    public ExitCode Report(Screen screen, string? file = null)
    {
        if (Errors.Count == 0)
        {
            screen.Error(file is null ? Message : $"{file}: {Message}");
        }

        foreach (var error in Errors)
        {
            string place = file is null ? "" : error.Line is null ? $"{file}: " : $"{file}:{error.Line}:{error.Column}: ";
            screen.Error(error.Path == DocumentError.Whole ? place + error.Message : $"{place}{error.Path}: {error.Message}");
        }

        return Code;
    }
}
