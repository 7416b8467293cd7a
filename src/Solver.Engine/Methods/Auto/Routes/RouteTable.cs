using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>The routes, in the order in which they are tried.</summary>
internal static class RouteTable
{
    private static readonly IRoute[] All =
    [
        new WarmRoute(),
        new CoordinateRoute(),
        new EnvelopeRoute(),
        new HullRoute(),
        new StartRoute(),
        new RecentringRoute(),
        new RescalingRoute(),
        new RelaxationRoute(),
        new UserUnitsRoute(),
    ];

    /// <summary>The routes that go on from a point that the search has found.</summary>
    public static IRoute[] Refinements { get; } = [new RescalingRoute()];

    public static IRoute[] For(ProblemStructure structure) =>
        Array.FindAll(All, route => route.Suits(structure));
}
