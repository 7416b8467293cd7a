using Perp.Formats.Json;
using Perp.Solver.Engine;

namespace Perp.Formats;

/// <summary>
/// The one writer of a result in JSON, a stored one included. It starts from the engine's result, since writing a message by its
/// descriptor adds 45 % to the processor time of <c>perp solve --json examples/kth3.json</c>.
/// </summary>
internal static class ResultJson
{
    private static readonly string[] Statuses = ["solved", "feasible", "infeasible", "unbounded", "limitReached", "evaluationError"];
    private static readonly string[] StopReasons = ["finished", "effort", "iterations", "timeLimit", "cancelled"];
    private static readonly string[] Classes = ["none", "W", "C", "M", "S"];

    public static string Name(SolveStatus status) => Statuses[(int)status];

    public static string? Name(StopReason? reason) => reason is { } known ? StopReasons[(int)known] : null;

    public static string Name(Stationarity stationarity) => Classes[(int)stationarity];

    public static string Name(SolverMethod method) => OptionInfo.Methods[(int)method];

    public static byte[] ToUtf8(SolveResult result, IReadOnlyList<string>? variableNames) =>
        Write(new JsonWriter(), result, variableNames).ToUtf8();

    /// <summary>A result without a point, as in a list of jobs, is written without its vectors.</summary>
    public static JsonWriter Write(JsonWriter json, SolveResult result, IReadOnlyList<string>? variableNames)
    {
        json.Open('{');
        json.Key("status").Text(Name(result.Status));
        json.Key("stopReason").Text(Name(result.StopReason));
        json.Key("proven").Truth(result.Proven);
        json.Key("objective").Figure(result.Objective);
        json.Key("bound").Figure(result.Bound);
        json.Key("gap").Figure(result.Gap);
        if (result.X.Count > 0)
        {
            WriteVectors(json, result, variableNames);
        }

        json.Key("violation").Figure(result.Violation);
        json.Key("stationarityResidual").Figure(result.StationarityResidual);
        json.Key("stationarity").Text(Name(result.Stationarity));
        json.Key("bStationary").Truth(result.BStationary);
        WriteDiagnostics(json, result.Diagnostics);
        WriteSensitivities(json, result.Sensitivities);
        json.Key("method").Text(Name(result.Method));
        json.Key("outerIterations").Integer(result.OuterIterations);
        json.Key("innerIterations").Integer(result.InnerIterations);
        json.Key("solveSeconds").Figure(result.SolveSeconds);
        json.Key("message").Text(result.Message);
        json.Key("warnings").Texts(result.Warnings);
        return json.Close('}');
    }

    private static void WriteVectors(JsonWriter json, SolveResult result, IReadOnlyList<string>? variableNames)
    {
        json.Key("x").Figures(result.X);
        if (variableNames is { Count: > 0 })
        {
            json.Key("variables").Open('{');
            for (int j = 0; j < variableNames.Count; j++)
            {
                json.Key(variableNames[j]).Figure(result.X[j]);
            }

            json.Close('}');
        }

        if (result.Parameters.Count > 0)
        {
            json.Key("parameters").Figures(result.Parameters);
        }

        json.Key("multipliers").Open('{');
        json.Key("constraints").Figures(result.Multipliers.Constraints);
        json.Key("g").Figures(result.Multipliers.G);
        json.Key("h").Figures(result.Multipliers.H);
        json.Key("bounds").Figures(result.Multipliers.Bounds);
        json.Key("sets").Figures(result.Multipliers.Sets);
        json.Close('}');
        json.Key("values").Open('{');
        WriteValues(json, "constraints", result.Values.Constraints);
        WriteValues(json, "g", result.Values.G);
        WriteValues(json, "h", result.Values.H);
        json.Close('}');
        json.Key("biactivePairs").Open('[');
        for (int k = 0; k < result.BiactivePairs.Count; k++)
        {
            json.Integer(result.BiactivePairs[k]);
        }

        json.Close(']');
    }

    private static void WriteValues(JsonWriter json, string name, IReadOnlyList<double?> values)
    {
        json.Key(name).Open('[');
        for (int i = 0; i < values.Count; i++)
        {
            json.Figure(values[i]);
        }

        json.Close(']');
    }

    private static void WriteSensitivities(JsonWriter json, IReadOnlyDictionary<string, Sensitivity>? sensitivities)
    {
        if (sensitivities is null)
        {
            json.Key("sensitivities").Null();
            return;
        }

        json.Key("sensitivities").Open('{');
        foreach (var (name, sensitivity) in sensitivities)
        {
            json.Key(name).Open('{').Key("objective").Figure(sensitivity.Objective).Key("x");
            (sensitivity.X is { } slopes ? json.Figures(slopes) : json.Null()).Close('}');
        }

        json.Close('}');
    }

    private static void WriteDiagnostics(JsonWriter json, ConstraintQualifications? diagnostics)
    {
        if (diagnostics is null)
        {
            json.Key("diagnostics").Null();
            return;
        }

        json.Key("diagnostics").Open('{');
        json.Key("mpccLicq").Truth(diagnostics.MpccLicq);
        json.Key("mpccMfcq").Truth(diagnostics.MpccMfcq);
        json.Key("bccq").Truth(diagnostics.Bccq);
        json.Close('}');
    }
}
