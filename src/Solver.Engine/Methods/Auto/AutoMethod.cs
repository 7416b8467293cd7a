using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>
/// Presolve, the routes that suit, descent to a B-stationary point, and a search for better branches.
/// Each level of effort does all that the one below does and then more, so it is never worse.
/// </summary>
internal sealed class AutoMethod : IMethod
{
    /// <summary>Beyond this many variables a Hessian by differences costs more than it saves.</summary>
    private const int MostDifferencedVariables = 1000;

    public MethodOutcome Run(MethodContext context, double[] start)
    {
        if (start.Length > MostDifferencedVariables && context.Problem.CreateEvaluator().HessianPattern is null)
        {
            var outcome = new Ll2Method(secondOrder: false).Run(context, start);
            const string Note = "There is no Hessian to work with, so the first-order method ll2 ran.";
            return outcome with { Reason = $"{Note} {outcome.Reason}".Trim() };
        }

        using var team = context.CreateTeam();
        var form = Presolver.Run(context.Problem, start, context.Options.Tolerance, context.Stop);
        return new AutoRun(context, new Workspace(form, context.Options, team, start)).Solve();
    }
}
