namespace Perp.Cli.Failures;

/// <summary>From best to worst: a run over several files ends with the worst of its codes.</summary>
internal enum ExitCode
{
    Success = 0,
    NotSolved = 1,
    BadInput = 2,
}
