using System.Text;
using Perp.Formats.Text;

namespace Perp.Cli.Terminal;

/// <summary>Each is the number of its ANSI code.</summary>
internal enum Style
{
    Plain = 0,
    Bold = 1,
    Faint = 2,
    Bad = 31,
    Good = 32,
    Caution = 33,
}

/// <summary>
/// Standard output and error, in UTF-8. Every line passes through here, so no name in a problem can send the terminal a control sequence.
/// Styles are used only on a terminal, and not under NO_COLOR.
/// </summary>
internal sealed class Screen : IDisposable
{
    private readonly Lock gate = new();
    private Stream? error;
    private bool isAfterBlank = true;

    private Screen()
    {
    }

    public Stream Output { get; } = Console.OpenStandardOutput();

    public bool IsTerminal { get; } = !Console.IsOutputRedirected;

    private static bool TakesStyles =>
        string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"))
        && Environment.GetEnvironmentVariable(OperatingSystem.IsWindows() ? "WT_SESSION" : "TERM") is not (null or "dumb");

    public static Screen Open()
    {
        if (OperatingSystem.IsWindows() && !Console.IsOutputRedirected)
        {
            Console.OutputEncoding = new UTF8Encoding(false);
        }

        return new Screen();
    }

    /// <summary>Two blank lines never follow each other, so that each part of the output can ask for one before it.</summary>
    public void Line(string text = "", Style style = Style.Plain)
    {
        if (text != "" || !isAfterBlank)
        {
            Write(Output, text, IsTerminal ? style : Style.Plain);
        }

        isAfterBlank = text == "";
    }

    public void Field(string label, string value, Style style = Style.Plain) => Line($"  {label,-14}{value}", style);

    public void Error(string text, Style style = Style.Plain)
    {
        foreach (string line in text.Split('\n'))
        {
            Write(error ??= Console.OpenStandardError(), line, Console.IsErrorRedirected ? Style.Plain : style);
        }
    }

    public void JsonLine(byte[] json) => Output.Write([.. json, (byte)'\n']);

    public void Table(string[] heading, List<string[]> rows, string indent = "")
    {
        int[] widths = new int[heading.Length];
        foreach (string[] row in (List<string[]>)[heading, .. rows])
        {
            for (int k = 0; k < widths.Length; k++)
            {
                widths[k] = Math.Max(widths[k], Plain.Escape(row[k]).Length);
            }
        }

        foreach (string[] row in (List<string[]>)[heading, .. rows])
        {
            var line = new StringBuilder(indent);
            for (int k = 0; k < widths.Length; k++)
            {
                line.Append(Plain.Escape(row[k]).PadRight(widths[k] + 2));
            }

            Line(line.ToString().TrimEnd(), row == heading ? Style.Faint : Style.Plain);
        }
    }

    public void Dispose()
    {
        Output.Dispose();
        error?.Dispose();
    }

    private void Write(Stream stream, string text, Style style)
    {
        text = Plain.Escape(text);
        lock (gate)
        {
            stream.Write(Encoding.UTF8.GetBytes(
                (style == Style.Plain || !TakesStyles ? text : $"\e[{(int)style}m{text}\e[0m") + Environment.NewLine));
        }
    }
}
