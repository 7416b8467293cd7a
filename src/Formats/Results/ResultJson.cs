using System.Text.Json;
using Perp.Formats.Json;
using Perp.Solver.Engine;

namespace Perp.Formats;

/// <summary>A result in JSON, straight from the engine's, so that a local solve loads no protobuf.</summary>
internal static class ResultJson
{
    private static readonly string[] Statuses = ["solved", "feasible", "infeasible", "unbounded", "limitReached", "evaluationError"];
    private static readonly string[] Classes = ["none", "W", "C", "M", "S"];

    public static string Name(SolveStatus status) => Statuses[(int)status];

    public static string Name(Stationarity stationarity) => Classes[(int)stationarity];

    public static string Name(SolverMethod method) => OptionInfo.Methods[(int)method];

    public static byte[] ToUtf8(SolveResult result, IReadOnlyList<string>? variableNames) =>
        JsonOutput.ToUtf8(json => Write(json, result, variableNames));

    /// <summary>A result without a point, as in a list of jobs, is written without its vectors.</summary>
    public static void Write(Utf8JsonWriter json, SolveResult result, IReadOnlyList<string>? variableNames)
    {
        json.WriteStartObject();
        json.WriteString("status", Name(result.Status));
        json.WriteFigure("objective", result.Objective);
        if (result.X.Count > 0)
        {
            WriteVectors(json, result, variableNames);
        }

        json.WriteFigure("violation", result.Violation);
        json.WriteFigure("stationarityResidual", result.StationarityResidual);
        json.WriteString("stationarity", Name(result.Stationarity));
        WriteAnswer(json, "bStationary", result.BStationary);
        WriteDiagnostics(json, result.Diagnostics);
        json.WriteString("method", Name(result.Method));
        json.WriteNumber("outerIterations", result.OuterIterations);
        json.WriteNumber("innerIterations", result.InnerIterations);
        json.WriteFigure("solveSeconds", result.SolveSeconds);
        json.WriteString("message", result.Message);
        json.WriteTexts("warnings", result.Warnings);
        json.WriteEndObject();
    }

    private static void WriteVectors(Utf8JsonWriter json, SolveResult result, IReadOnlyList<string>? variableNames)
    {
        json.WriteFigures("x", result.X);
        if (variableNames is { Count: > 0 })
        {
            json.WriteStartObject("variables");
            for (int j = 0; j < variableNames.Count; j++)
            {
                json.WriteFigure(variableNames[j], result.X[j]);
            }

            json.WriteEndObject();
        }

        json.WriteStartObject("multipliers");
        json.WriteFigures("constraints", result.Multipliers.Constraints);
        json.WriteFigures("g", result.Multipliers.G);
        json.WriteFigures("h", result.Multipliers.H);
        json.WriteFigures("bounds", result.Multipliers.Bounds);
        json.WriteFigures("sets", result.Multipliers.Sets);
        json.WriteEndObject();
        json.WriteStartObject("values");
        WriteValues(json, "constraints", result.Values.Constraints);
        WriteValues(json, "g", result.Values.G);
        WriteValues(json, "h", result.Values.H);
        json.WriteEndObject();
        json.WriteStartArray("biactivePairs");
        for (int k = 0; k < result.BiactivePairs.Count; k++)
        {
            json.WriteNumberValue(result.BiactivePairs[k]);
        }

        json.WriteEndArray();
    }

    private static void WriteValues(Utf8JsonWriter json, string name, IReadOnlyList<double?> values)
    {
        json.WriteStartArray(name);
        for (int i = 0; i < values.Count; i++)
        {
            json.WriteFigureValue(values[i]);
        }

        json.WriteEndArray();
    }

    private static void WriteDiagnostics(Utf8JsonWriter json, ConstraintQualifications? diagnostics)
    {
        if (diagnostics is null)
        {
            json.WriteNull("diagnostics");
            return;
        }

        json.WriteStartObject("diagnostics");
        WriteAnswer(json, "mpccLicq", diagnostics.MpccLicq);
        WriteAnswer(json, "mpccMfcq", diagnostics.MpccMfcq);
        WriteAnswer(json, "bccq", diagnostics.Bccq);
        json.WriteEndObject();
    }

    private static void WriteAnswer(Utf8JsonWriter json, string name, bool? answer)
    {
        if (answer is bool known)
        {
            json.WriteBoolean(name, known);
        }
        else
        {
            json.WriteNull(name);
        }
    }
}
