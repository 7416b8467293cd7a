namespace Perp.Solver.Engine.Generators;

/// <summary>A member of one of the paper's random families. Parts that the family lacks are null in the model.</summary>
internal sealed record GeneratedProblem(string Name, QuadraticProblemBuilder Model, PlantedPoint? Planted = null);

/// <summary>A strongly stationary point with its multipliers. It is a local minimum, and not always the global one.</summary>
internal sealed record PlantedPoint(
    double[] X, double Objective, double[] ConstraintMultipliers, double[] GMultipliers, double[] HMultipliers);
