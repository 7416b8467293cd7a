using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Text.Json;
using Perp.Cli.Failures;
using Perp.Formats;
using Perp.Formats.Text;

namespace Perp.Cli.Remote;

/// <summary>Sends requests to one service, waits out its short outages, and turns its refusals into words.</summary>
internal sealed class ServiceConnection : IDisposable
{
    public static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);

    private static readonly TimeSpan LongestOutage = TimeSpan.FromSeconds(60);

    /// <summary>Sending a large document and having it read can take this long.</summary>
    private static readonly TimeSpan LongestUpload = TimeSpan.FromMinutes(10);

    /// <summary>No request waits for its job for more than 10 s, so a connection that carries nothing for this long is silent.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(40);

    /// <summary>A stream announces how often it shows a sign of life. Two missed signs and a margin mean that it is silent.</summary>
    private const double SilenceInHeartbeats = 2.5;

    private readonly HttpClient http;
    private readonly Uri address;
    private bool hasAnswered;

    public ServiceConnection(string server, string? apiKey)
    {
        string text = (server.Contains("://", StringComparison.Ordinal) ? server : $"http://{server}").TrimEnd('/') + "/";
        address = Uri.TryCreate(text, UriKind.Absolute, out var uri) && uri is { Scheme: "http" or "https", Query: "", UserInfo: "" }
            ? uri
            : throw new CommandException("The server must be a plain http or https address, such as http://localhost:5080.");
        apiKey = (apiKey ?? Environment.GetEnvironmentVariable("PERP_API_KEY"))?.Trim();
        if (apiKey.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            throw new CommandException("The API key holds characters that cannot be sent in a header.");
        }

        var handler = new SocketsHttpHandler
        {
            ConnectTimeout = TimeSpan.FromSeconds(15),
            AllowAutoRedirect = false,
            UseProxy = !address.IsLoopback,

            // Requests are few, and a connection that was kept may have gone silent meanwhile.
            PooledConnectionLifetime = TimeSpan.Zero,
        };
        http = new HttpClient(handler) { BaseAddress = address, Timeout = LongestUpload };
        http.DefaultRequestHeaders.Authorization = string.IsNullOrEmpty(apiKey) ? null : new AuthenticationHeaderValue("Bearer", apiKey);
    }

    public bool IsLoopback => address.IsLoopback;

    public T Call<T>(Func<ReadOnlyMemory<byte>, T> read, Func<HttpRequestMessage> create, CancellationToken token = default)
    {
        byte[] body = Send(create, Body, token);
        try
        {
            return read(body);
        }
        catch (JsonException)
        {
            throw NotPerp();
        }
    }

    /// <summary>A successful answer, whose body is still to come: read it through <see cref="Guard"/>.</summary>
    public HttpResponseMessage Open(Func<HttpRequestMessage> create) => Send(create, response => response, CancellationToken.None);

    public static Stream Guard(HttpResponseMessage response)
    {
        string? announced = response.Headers.TryGetValues("Perp-Heartbeat-Seconds", out var values) ? values.First() : null;
        bool hasHeartbeat = byte.TryParse(announced, CultureInfo.InvariantCulture, out byte seconds) && seconds > 0;
        var silence = hasHeartbeat ? TimeSpan.FromSeconds(SilenceInHeartbeats * seconds) : LongestSilence;
        return new GuardedStream(response.Content.ReadAsStream(), silence);
    }

    public CommandException NotPerp() =>
        new($"The answer of {address} is not that of a Perp service. Give the service's REST address.", ExitCode.NotSolved);

    public void Dispose() => http.Dispose();

    /// <summary>
    /// Takes a successful answer. An address that has never answered fails at once, since it is more likely wrong than restarting.
    /// Cancellation takes effect between tries only: a request that was broken off might still have made a job that nobody knows of.
    /// </summary>
    private T Send<T>(Func<HttpRequestMessage> create, Func<HttpResponseMessage, T> take, CancellationToken token)
    {
        for (long start = Stopwatch.GetTimestamp(); ;)
        {
            CommandException failure;
            var pause = Pause;
            try
            {
                using var request = create();
                using var deadline = new CancellationTokenSource(request.Content is null ? LongestSilence : LongestUpload);
                var response = http.Send(request, HttpCompletionOption.ResponseHeadersRead, deadline.Token);
                hasAnswered = true;
                if (response.IsSuccessStatusCode)
                {
                    return take(response);
                }

                using (response)
                {
                    failure = Refusal(response);
                    pause = IsTemporary(response.StatusCode) ? response.Headers.RetryAfter?.Delta ?? pause : throw failure;
                }
            }
            catch (Exception fault) when (fault is HttpRequestException or IOException or OperationCanceledException)
            {
                string cause = fault is OperationCanceledException ? "It does not answer." : fault.GetBaseException().Message;
                failure = new CommandException($"Cannot reach the service at {address}: {cause}", ExitCode.NotSolved);
            }

            pause = pause > Pause ? pause : Pause;
            if (!hasAnswered || Stopwatch.GetElapsedTime(start) + pause > LongestOutage || token.WaitHandle.WaitOne(pause))
            {
                throw failure;
            }
        }
    }

    private static bool IsTemporary(HttpStatusCode status) =>
        status is HttpStatusCode.TooManyRequests or HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable
            or HttpStatusCode.GatewayTimeout;

    private static byte[] Body(HttpResponseMessage response)
    {
        using (response)
        {
            using var body = new MemoryStream();
            Guard(response).CopyTo(body);
            return body.ToArray();
        }
    }

    /// <summary>Reads RFC 9457 problem details, where the answer has them.</summary>
    private static CommandException Refusal(HttpResponseMessage response)
    {
        int status = (int)response.StatusCode;
        string detail = "";
        List<DocumentError> errors = [];
        try
        {
            using var problem = JsonDocument.Parse(Body(response));
            detail = problem.RootElement.TryGetProperty("detail", out var text) ? text.GetString() ?? "" : "";
            if (problem.RootElement.TryGetProperty("errors", out var fields))
            {
                errors.AddRange(
                    from field in fields.EnumerateObject()
                    from message in field.Value.EnumerateArray()
                    select new DocumentError(field.Name, Plain.Escape(message.GetString())));
            }
        }
        catch (Exception other) when (other is JsonException or InvalidOperationException)
        {
            // A proxy's page, perhaps. The status must do.
        }

        string hint = response.StatusCode == HttpStatusCode.Unauthorized ? " Give a key with --api-key or PERP_API_KEY." : "";
        var code = status is >= 400 and < 500 && !IsTemporary(response.StatusCode) ? ExitCode.BadInput : ExitCode.NotSolved;
        return new CommandException(
            $"The service answered {status} {response.ReasonPhrase}. {Plain.Escape(detail)}".TrimEnd() + hint, code, errors);
    }
}
