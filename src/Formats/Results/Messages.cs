using Google.Protobuf.Collections;
using Perp.Formats.Protobuf;
using Perp.Solver.Engine;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats;

/// <summary>
/// The engine's results to and from the contract's messages. The enumerations have the same order on both sides, after the
/// contract's "unspecified".
/// </summary>
internal static class Messages
{
    public static OptionSet ToOptions(V1.Options? message) => ProtobufOptions.FromMessage(message);

    public static V1.Result ToMessage(SolveResult result, IReadOnlyList<string>? variableNames)
    {
        var multipliers = result.Multipliers;
        var message = new V1.Result
        {
            Status = (V1.ResultStatus)(result.Status + 1),
            Proven = result.Proven,
            X = { result.X },
            Multipliers = new V1.Multipliers
            {
                Constraints = { multipliers.Constraints },
                G = { multipliers.G },
                H = { multipliers.H },
                Bounds = { multipliers.Bounds },
                Sets = { multipliers.Sets },
            },
            Values = new V1.Values(),
            Stationarity = (V1.Stationarity)result.Stationarity,
            BiactivePairs = { result.BiactivePairs },
            Diagnostics = result.Diagnostics is { } diagnostics ? ToMessage(diagnostics) : null,
            Method = (V1.Method)(result.Method + 1),
            OuterIterations = result.OuterIterations,
            InnerIterations = result.InnerIterations,
            SolveSeconds = result.SolveSeconds,
            Message = result.Message,
            Warnings = { result.Warnings },
        };
        result.StopReason.IfPresent(value => message.StopReason = (V1.StopReason)(value + 1));
        result.Objective.IfPresent(value => message.Objective = value);
        result.Bound.IfPresent(value => message.Bound = value);
        result.Gap.IfPresent(value => message.Gap = value);
        result.Violation.IfPresent(value => message.Violation = value);
        result.StationarityResidual.IfPresent(value => message.StationarityResidual = value);
        result.BStationary.IfPresent(value => message.BStationary = value);
        Split(result.Values.Constraints, message.Values.Constraints, message.Values.UndefinedConstraints);
        Split(result.Values.G, message.Values.G, message.Values.UndefinedG);
        Split(result.Values.H, message.Values.H, message.Values.UndefinedH);
        foreach (var (name, value) in (variableNames ?? []).Zip(result.X))
        {
            message.Variables[name] = value;
        }

        foreach (var (name, value) in result.Parameters)
        {
            message.Parameters[name] = value;
            if (result.Sensitivities?[name] is { } sensitivity)
            {
                var slopes = message.Sensitivities[name] = new V1.Sensitivity { X = { sensitivity.X ?? [] } };
                sensitivity.Objective.IfPresent(slope => slopes.Objective = slope);
            }
        }

        return message;
    }

    public static SolveResult ToResult(V1.Result message) => new()
    {
        Status = (SolveStatus)(message.Status - 1),
        StopReason = message.StopReason == V1.StopReason.Unspecified ? null : (StopReason)(message.StopReason - 1),
        Proven = message.Proven,
        Objective = message.HasObjective ? message.Objective : null,
        Bound = message.HasBound ? message.Bound : null,
        Gap = message.HasGap ? message.Gap : null,
        X = message.X,
        Multipliers = message.Multipliers is not { } y ? new()
            : new() { Constraints = y.Constraints, G = y.G, H = y.H, Bounds = y.Bounds, Sets = y.Sets },
        Values = message.Values is not { } v ? new()
            : new() { Constraints = Join(v.Constraints, v.UndefinedConstraints), G = Join(v.G, v.UndefinedG), H = Join(v.H, v.UndefinedH) },
        Violation = message.HasViolation ? message.Violation : null,
        StationarityResidual = message.HasStationarityResidual ? message.StationarityResidual : null,
        Stationarity = (Stationarity)message.Stationarity,
        BStationary = message.HasBStationary ? message.BStationary : null,
        BiactivePairs = message.BiactivePairs,
        Diagnostics = message.Diagnostics is not { } d ? null : new()
        {
            MpccLicq = d.HasMpccLicq ? d.MpccLicq : null,
            MpccMfcq = d.HasMpccMfcq ? d.MpccMfcq : null,
            Bccq = d.HasBccq ? d.Bccq : null,
        },
        Parameters = message.Parameters,
        Sensitivities = message.Sensitivities.Count == 0 ? null
            : new OrderedDictionary<string, Sensitivity>(message.Sensitivities.Select(ToSensitivity)),
        Method = (SolverMethod)Math.Max((int)message.Method - 1, 0),
        OuterIterations = message.OuterIterations,
        InnerIterations = message.InnerIterations,
        SolveSeconds = message.SolveSeconds,
        Message = message.Message,
        Warnings = message.Warnings,
    };

    /// <summary>A result's point, to start from. Each name keeps its own value, in whatever order a client has put the names.</summary>
    public static IReadOnlyList<double> ToPoint(V1.Result message) => message.Variables.Count == 0
        ? message.X
        : new ResultPoint([.. message.Variables.Values], [.. message.Variables.Keys], message.Parameters);

    /// <summary>The figures and words of a result, for lists of jobs.</summary>
    public static V1.Result WithoutVectors(V1.Result result)
    {
        var brief = new V1.Result();
        foreach (var field in V1.Result.Descriptor.Fields.InFieldNumberOrder())
        {
            bool isVector = field.IsRepeated || field.FieldNumber is V1.Result.MultipliersFieldNumber or V1.Result.ValuesFieldNumber;
            if (!isVector && (!field.HasPresence || field.Accessor.HasValue(result)))
            {
                field.Accessor.SetValue(brief, field.Accessor.GetValue(result));
            }
        }

        brief.Warnings.Add(result.Warnings);
        return brief;
    }

    public static V1.Iteration ToMessage(Iteration line)
    {
        var message = new V1.Iteration
        {
            Sequence = line.Sequence,
            Stage = line.Stage,
            InnerIterations = line.InnerIterations,
            ElapsedSeconds = line.ElapsedSeconds,
        };
        line.Lambda.IfPresent(value => message.Lambda = value);
        line.Objective.IfPresent(value => message.Objective = value);
        line.Bound.IfPresent(value => message.Bound = value);
        line.Violation.IfPresent(value => message.Violation = value);
        line.StationarityResidual.IfPresent(value => message.StationarityResidual = value);
        return message;
    }

    public static Iteration ToIteration(V1.Iteration message) => new()
    {
        Sequence = message.Sequence,
        Stage = message.Stage,
        Lambda = message.HasLambda ? message.Lambda : null,
        Objective = message.HasObjective ? message.Objective : null,
        Bound = message.HasBound ? message.Bound : null,
        Violation = message.HasViolation ? message.Violation : null,
        StationarityResidual = message.HasStationarityResidual ? message.StationarityResidual : null,
        InnerIterations = message.InnerIterations,
        ElapsedSeconds = message.ElapsedSeconds,
    };

    private static KeyValuePair<string, Sensitivity> ToSensitivity(KeyValuePair<string, V1.Sensitivity> entry) => new(
        entry.Key,
        new() { Objective = entry.Value.HasObjective ? entry.Value.Objective : null, X = entry.Value.X.Count > 0 ? entry.Value.X : null });

    private static V1.Diagnostics ToMessage(ConstraintQualifications diagnostics)
    {
        var message = new V1.Diagnostics();
        diagnostics.MpccLicq.IfPresent(value => message.MpccLicq = value);
        diagnostics.MpccMfcq.IfPresent(value => message.MpccMfcq = value);
        diagnostics.Bccq.IfPresent(value => message.Bccq = value);
        return message;
    }

    private static void Split(IReadOnlyList<double?> values, RepeatedField<double> defined, RepeatedField<int> undefined)
    {
        defined.Add(values.Select(value => value ?? 0));
        undefined.Add(Enumerable.Range(0, values.Count).Where(i => values[i] is null));
    }

    private static double?[] Join(RepeatedField<double> defined, RepeatedField<int> undefined)
    {
        double?[] values = [.. defined.Select(value => (double?)value)];
        foreach (int i in undefined)
        {
            values[i] = null;
        }

        return values;
    }
}
