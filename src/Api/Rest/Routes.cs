using Perp.Api.Jobs;
using Perp.Api.OpenApi;
using Perp.Formats;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Rest;

/// <summary>The REST routes, with the text that Swagger UI shows for them.</summary>
internal static class Routes
{
    private const string Wait = "How many seconds to wait for the job to end before answering.";
    private const string Token = "The previous page's nextPageToken.";
    private const string Format = "json or csv, in place of the Accept header.";

    public static void MapRest(this WebApplication app)
    {
        MapSubmissions(app.MapGroup("/v1").WithTags(TagOrder.Submit));
        MapJobs(app.MapGroup("/v1/jobs").WithTags(TagOrder.Follow));
    }

    private static void MapSubmissions(RouteGroupBuilder routes)
    {
        routes.MapPost("/jobs", JobHandlers.SubmitAsync)
            .Describe("SubmitJob", "Solve a problem", "Stores the problem and queues it. Options in the query win over the document's.")
            .MakesJob("The id of a job whose result becomes the warm start. Variables that have names are matched by them.")
            .TakesProblem();

        routes.MapPost("/jobs/{id}/resolve", JobHandlers.ResolveAsync)
            .Describe(
                "ResolveJob",
                "Solve a job's problem again",
                "A new job with other values of the parameters. It has the old job's options, starts at its point, and outlives it.")
            .MakesJob("The id of a job whose point is taken in place of the old job's.")
            .TakesParameters();

        routes.MapPost("/problems/validate", JobHandlers.ValidateAsync)
            .Describe("ValidateProblem", "Check a problem", "Reads a problem as a submission would, and neither stores nor solves it.")
            .TakesProblem()
            .Answers(200, "The problem's sizes and structure.", V1.ProblemSummary.Descriptor);
    }

    private static RouteHandlerBuilder MakesJob(this RouteHandlerBuilder route, string startFrom) => route
        .Query<double>("wait", Wait, example: 30)
        .Query<string>("startFrom", startFrom)
        .Header(JobHandlers.IdempotencyKey, "Any text. A retry with the same key returns the same job.")
        .Answers(200, "The finished job, if it ended within the wait.", V1.Job.Descriptor)
        .Answers(202, "The accepted job. Location is its address.", V1.Job.Descriptor)
        .Refuses(409, "The job of startFrom has no result.")
        .Refuses(422, "The idempotency key was used for a different request.")
        .Refuses(429, "You have too many jobs queued. Retry-After says when to try again.");

    private static void MapJobs(RouteGroupBuilder jobs)
    {
        jobs.MapGet("", JobHandlers.ListAsync)
            .Describe("ListJobs", "List your jobs", "Newest first. Their results have no vectors.")
            .Query<string>("state", "Only jobs in this state: queued, running, succeeded, failed or cancelled.")
            .Query<int>("pageSize", PageSize(JobService.JobPage))
            .Query<string>("pageToken", Token)
            .Answers(200, "A page of jobs.", V1.ListJobsResponse.Descriptor);

        jobs.MapGet("/{id}", JobHandlers.GetAsync)
            .Describe("GetJob", "Read a job", "Its state, the latest line of its history, and its result once it has one.")
            .Query<double>("wait", Wait)
            .Answers(200, "The job.", V1.Job.Descriptor);

        jobs.MapGet("/{id}/result", JobHandlers.GetResultAsync)
            .Describe("GetResult", "Read a result alone", "As CSV, it is a table of the variables, constraints and pairs by name.")
            .Query<string>("format", Format)
            .Answers(200, "The result.", V1.Result.Descriptor, Answers.CsvType)
            .Refuses(409, "The job has no result.");

        jobs.MapGet("/{id}/problem", JobHandlers.GetProblemAsync)
            .Describe("GetProblem", "Read a job's problem", "The document as it was submitted, inflated, or with the values of a resolve.")
            .Answers(200, "The document.", V1.ProblemDocument.Descriptor, MediaTypes.Others);

        jobs.MapGet("/{id}/outline", JobHandlers.GetOutlineAsync)
            .Describe("GetOutline", "Read a problem's names and limits", "The same for every format, in the order of the result's vectors.")
            .Answers(200, "The names and limits of the variables, constraints and pairs, and the parameters.", null, MediaTypes.Json);

        jobs.MapGet("/{id}/iterations", JobHandlers.ListIterationsAsync)
            .Describe("ListIterations", "Read a job's history", "JSON comes in pages, and CSV whole.")
            .Query<int>("pageSize", PageSize(JobService.HistoryPage))
            .Query<string>("pageToken", Token)
            .Query<string>("format", Format)
            .Answers(200, "A page of the history.", V1.ListIterationsResponse.Descriptor, Answers.CsvType);

        jobs.MapGet("/{id}/events", JobHandlers.WatchAsync)
            .Describe(
                "WatchJob", "Watch a job", "Server-sent events: each line of the history as 'iteration', and last the finished 'job'.")
            .Query<int>("afterSequence", "Lines up to this sequence are left out.")
            .Header(JobHandlers.LastEventId, "The same, as a browser sends it when it reconnects. It wins.")
            .Answers(200, "The stream.", null, EventStream.MediaType);

        jobs.MapPost("/{id}/cancel", JobHandlers.CancelAsync)
            .Describe("CancelJob", "Cancel a job", "A running job stops and keeps its best point. A finished one stays as it is.")
            .Answers(200, "The job.", V1.Job.Descriptor);

        jobs.MapDelete("/{id}", JobHandlers.DeleteAsync)
            .Describe("DeleteJob", "Delete a job", "Removes it with its problem, result and history, and stops it if it is running.")
            .Answers(204, "The job is gone.", null);
    }

    private static string PageSize((int Usual, int Most) page) =>
        $"The size of a page: {page.Usual:N0} by default, and at most {page.Most:N0}.";
}
