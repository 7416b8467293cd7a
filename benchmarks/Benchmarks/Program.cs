using System.CommandLine;
using System.ComponentModel;
using Perp.Benchmarks;
using Perp.Formats;

var root = new RootCommand("Measures Perp. Tables go to standard output as Markdown, and progress goes to standard error.")
{
    Commands.Kernels(),
    Commands.Reading(),
    Commands.Compare(),
    Commands.Report(),
    Commands.Releases(),
    Commands.Bilevel(),
    Commands.Robustness(),
    Commands.Ablation(),
    Commands.Warm(),
    Commands.Worker(),
};

try
{
    return root.Parse(args).Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (DllNotFoundException missing)
{
    Console.Error.WriteLine($"{missing.Message}\nThe peers are Debian's coinor-libipopt-dev, libopenblas-dev and liblbfgsb-dev.");
    return 2;
}
catch (Exception fault) when (fault is IOException or InvalidDataException or Win32Exception or DocumentException)
{
    Console.Error.WriteLine(fault.Message);
    return 2;
}
