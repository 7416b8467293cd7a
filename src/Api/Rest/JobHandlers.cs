using System.Text;
using Perp.Api.Access;
using Perp.Api.Configuration;
using Perp.Api.Jobs;
using Perp.Formats;
using Perp.Formats.Json;
using Perp.Persistence.Jobs;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Rest;

/// <summary>Translates each route's request for the job service, and its answer back.</summary>
internal static class JobHandlers
{
    public const string IdempotencyKey = "Idempotency-Key", LastEventId = "Last-Event-ID";

    private const string CsvText = Answers.CsvType + "; charset=utf-8";

    public static async Task SubmitAsync(
        HttpContext context, JobIntake intake, Watchers watchers, Transfers transfers, PerpSettings settings)
    {
        var query = new Query(context.Request);
        double wait = query.Seconds("wait");
        await AnswerAcceptedAsync(context, await AcceptAsync(context, query, intake, transfers, settings), watchers, wait);
    }

    public static async Task ResolveAsync(
        HttpContext context, string id, JobIntake intake, Watchers watchers, Transfers transfers, PerpSettings settings)
    {
        var query = new Query(context.Request);
        double wait = query.Seconds("wait");
        StoredJob job;
        using (var transfer = transfers.Begin(context.Client()))
        {
            job = await intake.ResolveAsync(transfer, await ReceiveValuesAsync(context, id, query, transfer, settings));
        }

        await AnswerAcceptedAsync(context, job, watchers, wait);
    }

    public static async Task ValidateAsync(HttpContext context, JobIntake intake, Transfers transfers, PerpSettings settings)
    {
        using var transfer = transfers.Begin(context.Client());
        var submission = await ReceiveAsync(context, new Query(context.Request), transfer, settings);
        await context.AnswerAsync(await intake.ValidateAsync(transfer, submission), ContractJson.ToUtf8);
    }

    public static async Task GetAsync(HttpContext context, string id, JobService jobs)
    {
        var query = new Query(context.Request);
        double wait = query.Seconds("wait");
        query.RefuseRest();
        var job = await jobs.GetAsync(context.Client(), id, wait, context.RequestAborted);
        await context.AnswerAsync(job.ToMessage(), ContractJson.ToUtf8);
    }

    public static async Task ListAsync(HttpContext context, JobService jobs)
    {
        var query = new Query(context.Request);
        var (name, size, token) = (query.Text("state"), query.Count("pageSize"), query.Text("pageToken"));
        query.RefuseRest();
        var state = name == "" ? V1.JobState.Unspecified
            : ContractJson.ParseState(name)
                ?? throw RefusalException.Invalid("state", "state must be queued, running, succeeded, failed or cancelled.");
        await context.AnswerAsync(await jobs.ListAsync(context.Client(), state, size, token), ContractJson.ToUtf8);
    }

    public static async Task GetProblemAsync(HttpContext context, string id, JobService jobs, Transfers transfers)
    {
        using var transfer = transfers.Begin(context.Client());
        var problem = await jobs.GetProblemAsync(transfer, id);
        await context.AnswerAsync(problem.Content, problem.MediaType);
    }

    public static async Task GetOutlineAsync(HttpContext context, string id, JobService jobs, Transfers transfers, DocumentReader reader)
    {
        using var transfer = transfers.Begin(context.Client());
        var outline = await reader.OutlineAsync(await jobs.GetProblemAsync(transfer, id));
        await context.AnswerAsync(ContractJson.ToUtf8(outline), MediaTypes.Json);
    }

    public static async Task GetResultAsync(HttpContext context, string id, JobService jobs, Transfers transfers, DocumentReader reader)
    {
        var query = new Query(context.Request);
        bool csv = query.WantsCsv();
        query.RefuseRest();
        var job = await jobs.GetAsync(context.Client(), id, 0, context.RequestAborted);
        var result = job.ToMessage().Result ?? throw new RefusalException(Refusal.NoResult, JobMessages.WhyNoResult(job.Row));
        if (!csv)
        {
            await context.AnswerAsync(result, ContractJson.ToUtf8);
            return;
        }

        using var transfer = transfers.Begin(context.Client());
        using var table = new StringWriter();
        Csv.WriteResult(table, Messages.ToResult(result), await reader.OutlineAsync(await jobs.GetProblemAsync(transfer, id)));
        await context.AnswerAsync(Encoding.UTF8.GetBytes(table.ToString()), CsvText);
    }

    public static async Task ListIterationsAsync(HttpContext context, string id, JobService jobs)
    {
        var query = new Query(context.Request);
        var (csv, size, token) = (query.WantsCsv(), query.Count("pageSize"), query.Text("pageToken"));
        query.RefuseRest();
        if (!csv)
        {
            await context.AnswerAsync(await jobs.ListIterationsAsync(context.Client(), id, size, token), ContractJson.ToUtf8);
            return;
        }

        // A table has no place for a token, so it runs to the end.
        var text = new StringBuilder(Csv.IterationHeader).Append("\r\n");
        do
        {
            var page = await jobs.ListIterationsAsync(context.Client(), id, 0, token);
            foreach (var line in page.Iterations)
            {
                text.Append(Csv.Line(Messages.ToIteration(line))).Append("\r\n");
            }

            if (!context.Response.HasStarted)
            {
                context.Response.ContentType = CsvText;
            }

            await context.Response.WriteAsync(text.ToString(), context.RequestAborted);
            text.Clear();
            token = page.NextPageToken;
        }
        while (token != "");
    }

    public static async Task WatchAsync(HttpContext context, string id, JobService jobs)
    {
        var query = new Query(context.Request);
        int after = query.Count("afterSequence");
        query.RefuseRest();
        if (context.Request.Headers[LastEventId].ToString() is not "" and var resumed)
        {
            after = Query.ParseCount(LastEventId, resumed);
        }

        using var watch = await jobs.WatchAsync(context.Client(), id, after);
        await EventStream.WriteAsync(context, watch);
    }

    public static async Task CancelAsync(HttpContext context, string id, JobService jobs) =>
        await context.AnswerAsync((await jobs.CancelAsync(context.Client(), id, context.RequestAborted)).ToMessage(), ContractJson.ToUtf8);

    public static async Task DeleteAsync(HttpContext context, string id, JobService jobs)
    {
        await jobs.DeleteAsync(context.Client(), id);
        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    private static async Task AnswerAcceptedAsync(HttpContext context, StoredJob job, Watchers watchers, double wait)
    {
        job = await watchers.TryWaitAsync(job, wait, context.RequestAborted);
        context.Response.StatusCode = wait > 0 && job.Row.IsFinished ? StatusCodes.Status200OK : StatusCodes.Status202Accepted;
        context.Response.Headers.Location = $"/v1/jobs/{job.Row.Id}";
        await context.AnswerAsync(job.ToMessage(), ContractJson.ToUtf8);
    }

    private static async Task<Resolution> ReceiveValuesAsync(
        HttpContext context, string id, Query query, Transfer transfer, PerpSettings settings)
    {
        var (name, startFrom, options) = (query.Text("name"), query.Text("startFrom"), OptionSet.Parse(query.Rest));
        var content = await RequestBody.ReadAsync(context, transfer, settings.Limits.Documents.MaxBytes);
        if (!content.IsEmpty && MediaTypes.Find(context.Request.ContentType) != DocumentFormat.Json)
        {
            throw RefusalException.At(
                Refusal.UnsupportedMedia, "Content-Type", $"The values come as JSON; with curl, add -H 'Content-Type: {MediaTypes.Json}'.");
        }

        content = Gzip.Inflate(content, settings.Limits.Documents);
        transfer.Hold(content.Length);
        return new Resolution(id, JsonParameterReader.Read(content, settings.Limits.Documents), options)
        {
            Name = name,
            IdempotencyKey = context.Request.Headers[IdempotencyKey].ToString(),
            StartFrom = startFrom,
        };
    }

    /// <summary>A method of its own, so that a request that goes on to wait no longer holds its document.</summary>
    private static async Task<StoredJob> AcceptAsync(
        HttpContext context, Query query, JobIntake intake, Transfers transfers, PerpSettings settings)
    {
        using var transfer = transfers.Begin(context.Client());
        var (key, startFrom) = (context.Request.Headers[IdempotencyKey].ToString(), query.Text("startFrom"));
        if (key == "" && context.Request.ContentLength > 1 << 20)
        {
            await intake.CheckRoomAsync(transfer.Client);
        }

        var submission = await ReceiveAsync(context, query, transfer, settings);
        return await intake.SubmitAsync(transfer, submission with { IdempotencyKey = key, StartFrom = startFrom });
    }

    /// <summary>Whatever is left of the query is options. All that the headers can get wrong is refused before the body is read.</summary>
    private static async Task<Submission> ReceiveAsync(HttpContext context, Query query, Transfer transfer, PerpSettings settings)
    {
        string name = query.Text("name");
        var (format, options) = (RequestBody.Format(context.Request), OptionSet.Parse(query.Rest));
        var content = await RequestBody.ReadAsync(context, transfer, settings.Limits.Documents.MaxBytes);
        return new Submission(content, format, options) { Name = name };
    }
}
