using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>The routes, in the order in which they are tried.</summary>
internal static class RouteTable
{
    private static readonly IRoute[] All = [new CoordinateRoute(), new EnvelopeRoute(), new HullRoute()];

    public static IRoute[] For(ProblemStructure structure) => Array.FindAll(All, route => route.Suits(structure));
}
