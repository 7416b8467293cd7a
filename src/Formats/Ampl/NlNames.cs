using System.Text;
using Perp.Formats.Text;

namespace Perp.Formats.Ampl;

/// <summary>The lines of STUB.col and STUB.row: the names of the variables, and of the rows followed by the objectives.</summary>
internal sealed record NlNames(string[]? Columns, string[]? Rows)
{
    public static NlNames None { get; } = new(null, null);

    public static NlNames Beside(string nlPath)
    {
        string plain = Gzip.WithoutExtension(nlPath);
        return new NlNames(ReadLines(Path.ChangeExtension(plain, ".col")), ReadLines(Path.ChangeExtension(plain, ".row")));
    }

    /// <summary>A file of names may be left over from another model. It is then passed over with a warning.</summary>
    public static string[]? IfFitting(string[]? names, int fewest, int most, string extension, List<string> warnings)
    {
        if (names is null || (names.Length >= fewest && names.Length <= most && names.Distinct().Count() == names.Length))
        {
            return names;
        }

        warnings.Add($"The {extension} file was not used: it does not hold {Plain.Count(fewest, "distinct name")}, as the .nl file needs.");
        return null;
    }

    private static string[]? ReadLines(string path) => File.Exists(path)
        ? Encoding.UTF8.GetString(TextDecoder.ToUtf8(File.ReadAllBytes(path), ReadLimits.Local, Plain.Escape(Path.GetFileName(path))).Span)
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        : null;
}
