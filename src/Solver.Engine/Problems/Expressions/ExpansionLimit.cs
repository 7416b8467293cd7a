namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>Short expressions can have huge derivatives: the square of a sum of n terms has n² second derivatives.</summary>
internal static class ExpansionLimit
{
    /// <summary>Beyond this many products the Hessian is not formed, and methods work with first derivatives.</summary>
    public const long HessianTerms = 20_000_000;

    private const long FirstDerivativeTerms = 50_000_000;

    public static void Check(long terms)
    {
        if (terms > FirstDerivativeTerms)
        {
            throw new ProblemException(
                "mpcc.definitions",
                $"With the definitions written out, the first derivatives have more than {FirstDerivativeTerms:N0} terms. "
                + "Make long sums that are used many times into variables, each with an equation.");
        }
    }
}
