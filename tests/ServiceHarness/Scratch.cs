using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Perp.ServiceHarness;

/// <summary>A temporary folder.</summary>
public sealed class Scratch : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("perp-").FullName;

    /// <summary>The checkout that this program was built in.</summary>
    public static string Repository { get; } = FindRepository(new DirectoryInfo(AppContext.BaseDirectory));

    /// <summary>A free port below those that the system hands out, so that it stays free while its server restarts.</summary>
    public static int FreePort()
    {
        while (true)
        {
            int port = Random.Shared.Next(15_000, 32_000);
            try
            {
                using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException taken) when (taken.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
            }
        }
    }

    /// <summary>Runs a program to its end and returns what it printed.</summary>
    public static async Task<string> RunAsync(ProcessStartInfo program)
    {
        program.RedirectStandardOutput = program.RedirectStandardError = true;
        using var process = Process.Start(program)!;
        string[] output = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? output[0]
            : throw new InvalidOperationException($"{program.FileName} ended with {process.ExitCode}: {string.Concat(output)}");
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);

    private static string FindRepository(DirectoryInfo? folder) =>
        folder is null ? "" : File.Exists(
            System.IO.Path.Combine(folder.FullName, "Service.sln")) ? folder.FullName : FindRepository(folder.Parent);
}
