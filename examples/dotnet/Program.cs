using DotnetExamples;

using var cancellation = new CancellationTokenSource();
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = true;
    cancellation.Cancel();
};

switch (args)
{
    case ["operators"]:
        FromOperators.Run(new HistoryPrinter(), cancellation.Token);
        return 0;
    case ["matrices"]:
        FromMatrices.Run(new HistoryPrinter(), cancellation.Token);
        return 0;
    case ["callbacks"]:
        FromCallbacks.Run(new HistoryPrinter(), cancellation.Token);
        return 0;
    case ["parameters"]:
        WithParameters.Run(new HistoryPrinter(), cancellation.Token);
        return 0;
    case ["grpc", var address]:
        await OverGrpc.RunAsync(address, cancellation.Token);
        return 0;
    default:
        Console.Error.WriteLine("Give one of: operators, matrices, callbacks, parameters, grpc http://localhost:5081");
        return 2;
}
