using Perp.Formats.Ampl;
using Perp.Formats.Documents;

namespace Perp.Formats;

internal sealed class NlFormat() : DocumentFormat("nl", ["application/x-ampl-nl"], [".nl"])
{
    /// <summary>Byte-order marks and the zeros of wide text, which may come before the first letter.</summary>
    private static ReadOnlySpan<byte> Padding => [0, 0xEF, 0xBB, 0xBF, 0xFE, 0xFF];

    public override LoadedProblem Read(ProblemFile file, OptionSet overrides, out Document? document)
    {
        document = null;
        var options = overrides.Resolve(file.Limits);
        var (problem, layout) = NlReader.Read(file.Content, file.Names, file.Limits, overrides.RelaxIntegrality);
        return new LoadedProblem("", Name, problem, options) { Layout = layout };
    }

    protected override bool Recognises(ReadOnlySpan<byte> content) => content.TrimStart(Padding) is [(byte)'g' or (byte)'b', ..];
}
