using System.Net;
using System.Runtime.Versioning;
using System.Text;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Perp.Api.Tests.Compatibility;
using Perp.Persistence.Model;
using Perp.Persistence.Storages;

namespace Perp.Api.Tests.Guards;

/// <summary>What other users of the machine, and the next user of a browser, can get at.</summary>
[UnsupportedOSPlatform("windows")]
public class PrivacyTests
{
    private const string Secret = "confidential_margin";

    [Fact]
    public async Task A_new_data_folder_and_its_files_are_the_owners_alone()
    {
        await using var service = await TestService.PrepareAsync(StorageKind.Embedded);
        string folder = Path.Combine(service.Folder, "data");

        await service.RestartAsync($"Perp:DataDirectory={folder}");
        await service.Client.SolveAsync(Problems.Kth3);

        Assert.Equal("700", Mode(folder));
        Assert.Equal(["600", "600", "600", "600"], Directory.GetFiles(folder).Select(Mode));
    }

    [Theory]
    [InlineData("perp.db.old", "755", "700", "600")]
    [InlineData("notes.txt", "755", "755", "644")]
    [InlineData("perp.db.old", "1777", "1777", "600")]
    public async Task An_older_folder_is_closed_to_others_as_far_as_it_is_Perps(string other, string before, string after, string ofOther)
    {
        await using var service = await TestService.PrepareAsync(StorageKind.Embedded);
        await new Fixtures("1.1.0").RestoreAsync(StorageKind.Embedded, service);
        foreach (string name in (string[])[other, "perp.lock", "perp.db", "perp.db-wal", "perp.db-shm"])
        {
            await File.AppendAllTextAsync(Path.Combine(service.Folder, name), "");
            File.SetUnixFileMode(Path.Combine(service.Folder, name), (UnixFileMode)Convert.ToInt32("644", 8));
        }

        File.SetUnixFileMode(service.Folder, (UnixFileMode)Convert.ToInt32(before, 8));

        await service.RestartAsync();

        Assert.Equal((after, ofOther), (Mode(service.Folder), Mode(Path.Combine(service.Folder, other))));
        Assert.Equal(["600"], Directory.GetFiles(service.Folder, "perp.*").Select(Mode).Distinct());
    }

    [Fact]
    public async Task A_deleted_job_has_left_the_files_by_the_time_of_the_answer()
    {
        using var folder = new Scratch();
        await using var process = await ServiceProcess.StartAsync($"Perp:DataDirectory={folder.Path}");
        using var client = new PerpClient(process.Http, process.Grpc);
        string small = (await client.SolveAsync(Confidential(1))).Text("id");
        string kept = (await client.SolveAsync(Problems.Kth3)).Text("id");
        string large = (await client.SolveAsync(Confidential(100_000))).Text("id");
        Assert.True(await HoldsSecretAsync(folder.Path));

        await client.Http.DeleteAsync($"/v1/jobs/{small}");
        await client.Http.DeleteAsync($"/v1/jobs/{large}");

        Assert.False(await HoldsSecretAsync(folder.Path));
        Assert.InRange(Size(folder.Path), 1, 400_000);
        Problems.AssertKth3Solved(await client.JobAsync(kept));
    }

    [Fact]
    public async Task A_job_that_expires_during_a_backup_leaves_the_files_after_it()
    {
        await using var service = await TestService.StartAsync("Perp:RetentionDays=1");
        string id = (await service.Client.SolveAsync(Confidential(100_000))).Text("id");
        await using (var backup = await ExecuteAsync(service, "BEGIN; SELECT count(*) FROM jobs"))
        {
            await (await ExecuteAsync(service, "UPDATE jobs SET finished_at = '2020-01-01 00:00:00'")).DisposeAsync();
            await Eventually.GetAsync(() => service.Client.StatusAsync($"/v1/jobs/{id}"), status => status == HttpStatusCode.NotFound);
            Assert.True(await HoldsSecretAsync(service.Folder));
        }

        await Eventually.GetAsync(() => HoldsSecretAsync(service.Folder), holds => !holds);
        Assert.InRange(Size(service.Folder), 1, 400_000);
    }

    [Fact]
    public async Task What_an_earlier_release_deleted_leaves_its_database_at_the_first_start()
    {
        await using var service = await TestService.PrepareAsync(StorageKind.Embedded);
        await new Fixtures("1.1.0").RestoreAsync(StorageKind.Embedded, service);
        string leaveBehind = $"PRAGMA secure_delete = OFF; CREATE TABLE gone AS SELECT '{Confidential(100_000)}' AS text; DROP TABLE gone";
        await (await ExecuteAsync(service, leaveBehind)).DisposeAsync();
        Assert.True(await HoldsSecretAsync(service.Folder));

        await service.RestartAsync();

        Assert.False(await HoldsSecretAsync(service.Folder));
        Assert.InRange(new FileInfo(Path.Combine(service.Folder, "perp.db")).Length, 1, 1_000_000);
    }

    /// <summary>Rows of mixed sizes that go in no order make SQLite move their neighbours, and zeroing alone then misses a few.</summary>
    [Fact]
    public async Task No_stale_copy_of_a_small_row_outlives_it()
    {
        using var folder = new Scratch();
        using var storage = new EmbeddedStorage(folder.Path);
        await storage.OpenAsync(CancellationToken.None);
        await storage.FinishErasingAsync();
        var random = new Random(2);
        int[] numbers = [.. Enumerable.Range(1, 6000)];
        int[] repeats = [10, 30, 60, 100, 200];
        string Row(int number) => string.Concat(Enumerable.Repeat($"<{number:D6}>", repeats[random.Next(repeats.Length)]));
        Task<int> Run(PerpContext db, IEnumerable<string> statements) =>
            db.Database.ExecuteSqlRawAsync(string.Join(';', statements));
        await storage.WriteAsync(db => Run(db, ["CREATE TABLE rows (n INTEGER PRIMARY KEY, text)"]));
        await storage.WriteAsync(db => Run(db, numbers.Select(n => $"INSERT INTO rows VALUES ({n}, '{Row(n)}')")));
        random.Shuffle(numbers);

        await storage.EraseAsync(db => Run(db, numbers[..5000].Select(n => $"DELETE FROM rows WHERE n = {n}")));

        await Eventually.GetAsync(
            async () =>
            {
                await storage.FinishErasingAsync();
                return (await ReadFilesAsync(folder.Path)).Split('<', '>').Intersect(numbers[..5000].Select(n => $"{n:D6}")).Count();
            },
            left => left == 0);
    }

    [Theory, BothStorages]
    public async Task Signing_out_ends_that_session_in_every_process_and_for_good(StorageKind storage)
    {
        const string Key = "Perp:ApiKeys:bob=bobs-key";
        await using var service = await TestService.StartAsync(storage, Key);
        await using var second = storage == StorageKind.Postgres
            ? await TestService.StartAsync(Key, $"ConnectionStrings:Postgres={service.Database}")
            : null;
        using var http = new HttpClient(new HttpClientHandler { UseCookies = false, AllowAutoRedirect = false });
        Task<HttpResponseMessage> Send(TestService to, string route, string cookie, HttpContent? body = null) =>
            http.SendAsync(new(body is null ? HttpMethod.Get : HttpMethod.Post, new Uri(to.Host.HttpAddress, route))
            {
                Content = body,
                Headers = { { "Cookie", cookie } },
            });
        async Task<string> SignIn(string cookie = "none=") =>
            (await Send(service, "/signin", cookie, new FormUrlEncodedContent([new("key", "bobs-key")])))
                .Headers.GetValues("Set-Cookie").Single().Split(';')[0];
        async Task<string> Open(params string[] cookies) => string.Join(' ', await Task.WhenAll(
            cookies.Select(async cookie => (await Send(second ?? service, "/v1/jobs", cookie)).IsSuccessStatusCode ? "open" : "closed")));
        string replaced = await SignIn(), ended = await SignIn(replaced), elsewhere = await SignIn();
        Assert.Equal("closed open open", await Open(replaced, ended, elsewhere));

        await Send(service, "/signout", ended, new StringContent(""));

        Assert.Equal("closed open", await Open(ended, elsewhere));
        await (second ?? service).RestartAsync();
        Assert.Equal("closed open", await Open(ended, elsewhere));
    }

    [Fact]
    public async Task No_page_and_no_part_of_a_job_may_be_cached()
    {
        await using var service = await TestService.StartAsync();
        string id = (await service.Client.SolveAsync(Problems.Kth3)).Text("id");
        string[] parts = ["", "/problem", "/outline", "/events", "/result?format=csv", "/iterations?format=csv"];

        foreach (string route in parts.Select(part => $"/v1/jobs/{id}{part}").Concat(["/", "/new", "/swagger/index.html", "/v1/session"]))
        {
            using var answer = await service.Client.Http.GetAsync(route);
            Assert.True(answer is { IsSuccessStatusCode: true, Headers.CacheControl.NoStore: true }, route);
        }
    }

    private static string Confidential(int repeats) => $$"""
        /* {{string.Concat(Enumerable.Repeat(Secret, repeats))}} */
        { "name": "{{Secret}}", "mpcc": { "variables": ["{{Secret}}"], "minimize": "({{Secret}} - 1)^2" } }
        """;

    private static string Mode(string path) => Convert.ToString((int)File.GetUnixFileMode(path), 8);

    private static long Size(string folder) => new DirectoryInfo(folder).GetFiles().Sum(file => file.Length);

    private static async Task<bool> HoldsSecretAsync(string folder) =>
        (await ReadFilesAsync(folder)).Contains(Secret, StringComparison.Ordinal);

    /// <summary>Another program reads them, since a process that closes a file loses SQLite's locks on it.</summary>
    private static Task<string> ReadFilesAsync(string folder) =>
        Scratch.RunAsync(new("cat", Directory.GetFiles(folder, "perp.db*")) { StandardOutputEncoding = Encoding.Latin1 });

    private static async Task<SqliteConnection> ExecuteAsync(TestService service, string sql)
    {
        var connection = new SqliteConnection($"Data Source={service.Folder}/perp.db;Pooling=false");
        await connection.OpenAsync();
        await new SqliteCommand(sql, connection).ExecuteNonQueryAsync();
        return connection;
    }
}
