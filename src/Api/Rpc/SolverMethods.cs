using Google.Protobuf;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Perp.Api.Jobs;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Rpc;

/// <summary>Marks the calls whose request may be as large as a document.</summary>
internal sealed class CarriesProblem;

/// <summary>Binds the calls by hand, because the generated binding cannot leave a problem unparsed: see <see cref="RawRequest"/>.</summary>
internal sealed class SolverMethods : IServiceMethodProvider<SolverService>
{
    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<SolverService> context)
    {
        var raw = RawRequest.Marshaller;
        Unary(nameof(SolverService.SubmitJob), raw, (service, request, call) => service.SubmitJob(request, call));
        Unary(nameof(SolverService.ValidateProblem), raw, (service, request, call) => service.ValidateProblem(request, call));
        Unary(nameof(SolverService.ResolveJob), Of<V1.ResolveJobRequest>(), (service, request, call) => service.ResolveJob(request, call));
        Unary(nameof(SolverService.GetJob), Of<V1.GetJobRequest>(), (service, request, call) => service.GetJob(request, call));
        Unary(nameof(SolverService.ListJobs), Of<V1.ListJobsRequest>(), (service, request, call) => service.ListJobs(request, call));
        Unary(
            nameof(SolverService.ListIterations),
            Of<V1.ListIterationsRequest>(),
            (service, request, call) => service.ListIterations(request, call));
        Unary(nameof(SolverService.CancelJob), Of<V1.CancelJobRequest>(), (service, request, call) => service.CancelJob(request, call));
        Unary(nameof(SolverService.DeleteJob), Of<V1.DeleteJobRequest>(), (service, request, call) => service.DeleteJob(request, call));
        Stream(
            nameof(SolverService.WatchJob),
            Of<V1.WatchJobRequest>(),
            (service, request, events, call) => service.WatchJob(request, events, call));
        Stream(nameof(SolverService.Solve), raw, (service, request, events, call) => service.Solve(request, events, call));

        void Unary<TRequest, TAnswer>(string name, Marshaller<TRequest> request, UnaryServerMethod<SolverService, TRequest, TAnswer> invoke)
            where TRequest : class
            where TAnswer : class, IMessage, new() =>
            context.AddUnaryMethod(
                new(MethodType.Unary, V1.Solver.Descriptor.FullName, name, request, Of<TAnswer>()), Metadata<TRequest>(), invoke);

        void Stream<TRequest>(
            string name, Marshaller<TRequest> request, ServerStreamingServerMethod<SolverService, TRequest, V1.JobEvent> invoke)
            where TRequest : class =>
            context.AddServerStreamingMethod(
                new(MethodType.ServerStreaming, V1.Solver.Descriptor.FullName, name, request, Of<V1.JobEvent>()), Metadata<TRequest>(),
                invoke);
    }

    private static List<object> Metadata<TRequest>() => typeof(TRequest) == typeof(RawRequest) ? [new CarriesProblem()] : [];

    private static Marshaller<T> Of<T>()
        where T : IMessage, new() => new(
        (message, context) =>
        {
            context.SetPayloadLength(message.CalculateSize());
            message.WriteTo(context.GetBufferWriter());
            context.Complete();
        },
        context =>
        {
            try
            {
                var message = new T();
                message.MergeFrom(context.PayloadAsReadOnlySequence());
                return message;
            }
            catch (InvalidProtocolBufferException failure)
            {
                throw RpcStatus.ToException(RefusalException.Invalid("request", $"The message is malformed: {failure.Message}"));
            }
        });
}
