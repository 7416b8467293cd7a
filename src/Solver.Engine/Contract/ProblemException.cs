namespace Perp.Solver.Engine;

/// <summary>The problem or the options are malformed, or the chosen method cannot take the problem.</summary>
public sealed class ProblemException : Exception
{
    /// <summary>Names the place and the cause.</summary>
    /// <param name="path">The field at fault, such as <c>options.method</c>.</param>
    /// <param name="message">What is wrong with it.</param>
    public ProblemException(string path, string message)
        : base(message)
    {
        Path = path;
    }

    /// <summary>The field at fault, as a problem document names it.</summary>
    public string Path { get; }
}
