using System.Runtime.InteropServices;
using Perp.Benchmarks.Comparison;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Benchmarks.Native;

/// <summary>The return codes that the comparison tells apart.</summary>
internal enum IpoptStatus
{
    Solved = 0,
    Acceptable = 1,
    Diverging = 4,
    TooFewDegreesOfFreedom = -10,
    InvalidProblem = -11,
}

/// <summary>
/// Debian's Ipopt through its C interface. It keeps the point and the multipliers, from which each solve after the first starts.
/// </summary>
internal sealed unsafe partial class Ipopt(Relaxation program, StopSignal cap)
{
    private const string Library = "libipopt.so.1";
    private const int MostIterations = 1000;

    private readonly Relaxation program = program;
    private readonly StopSignal cap = cap;
    private readonly double[] rowMultipliers = new double[program.RowCount];
    private readonly double[] lowerMultipliers = new double[program.VariableCount], upperMultipliers = new double[program.VariableCount];
    private bool warm;

    public double[] X { get; } = program.Start();

    public long Iterations { get; private set; }

    /// <summary>Loads the library ahead of a solve, so that its absence is not taken for a crash.</summary>
    public static void Load()
    {
        OpenBlas.Configure();
        NativeLibrary.Load(Library);
    }

    public IpoptStatus Solve()
    {
        OpenBlas.Configure();
        nint problem = CreateIpoptProblem(
            program.VariableCount, [.. program.Lower], [.. program.Upper], program.RowCount, [.. program.RowLower], [.. program.RowUpper],
            program.JacobianPlaces.Count, program.HessianPlaces.Count, 0, &Objective, &Rows, &Gradient, &Jacobian, &Hessian);
        if (problem == 0)
        {
            return IpoptStatus.InvalidProblem;
        }

        using var self = new GCHandle<Ipopt>(this);
        try
        {
            Require(AddIpoptIntOption(problem, "print_level", 0));
            Require(AddIpoptStrOption(problem, "sb", "yes"));
            Require(AddIpoptStrOption(problem, "mu_strategy", "adaptive"));
            Require(AddIpoptNumOption(problem, "bound_relax_factor", 0));
            Require(AddIpoptIntOption(problem, "max_iter", MostIterations));
            Require(SetIntermediateCallback(problem, &MayGoOn));
            if (warm)
            {
                Require(AddIpoptStrOption(problem, "warm_start_init_point", "yes"));
                Require(AddIpoptNumOption(problem, "warm_start_bound_push", 1e-9));
                Require(AddIpoptNumOption(problem, "warm_start_mult_bound_push", 1e-9));
            }

            warm = true;
            return IpoptSolve(problem, X, null, null, rowMultipliers, lowerMultipliers, upperMultipliers, GCHandle<Ipopt>.ToIntPtr(self));
        }
        finally
        {
            FreeIpoptProblem(problem);
        }
    }

    private static void Require(int success)
    {
        if (success == 0)
        {
            throw new InvalidOperationException("Ipopt refused an option.");
        }
    }

    private static Ipopt Of(nint self) => GCHandle<Ipopt>.FromIntPtr(self).Target;

    private static bool MoveTo(nint self, int n, double* x, int isNew) => Of(self).program.MoveTo(new Span<double>(x, n), isNew != 0);

    private static bool List(Coordinates places, int* rows, int* columns)
    {
        places.Rows.CopyTo(new Span<int>(rows, places.Count));
        places.Columns.CopyTo(new Span<int>(columns, places.Count));
        return true;
    }

    [UnmanagedCallersOnly]
    private static int Objective(int n, double* x, int isNew, double* value, nint self)
    {
        bool defined = MoveTo(self, n, x, isNew);
        *value = Of(self).program.Objective;
        return defined ? 1 : 0;
    }

    [UnmanagedCallersOnly]
    private static int Gradient(int n, double* x, int isNew, double* gradient, nint self) =>
        MoveTo(self, n, x, isNew) && Of(self).program.Gradient(new Span<double>(gradient, n)) ? 1 : 0;

    [UnmanagedCallersOnly]
    private static int Rows(int n, double* x, int isNew, int m, double* values, nint self)
    {
        bool defined = MoveTo(self, n, x, isNew);
        Of(self).program.Rows(new Span<double>(values, m));
        return defined ? 1 : 0;
    }

    [UnmanagedCallersOnly]
    private static int Jacobian(int n, double* x, int isNew, int m, int count, int* rows, int* columns, double* values, nint self)
    {
        var program = Of(self).program;
        bool done = values is null
            ? List(program.JacobianPlaces, rows, columns)
            : MoveTo(self, n, x, isNew) && program.Jacobian(new Span<double>(values, count));
        return done ? 1 : 0;
    }

    [UnmanagedCallersOnly]
    private static int Hessian(
        int n, double* x, int isNew, double weight, int m, double* multipliers, int areNew, int count,
        int* rows, int* columns, double* values, nint self)
    {
        var program = Of(self).program;
        bool done = values is null
            ? List(program.HessianPlaces, rows, columns)
            : MoveTo(self, n, x, isNew) && program.Hessian(weight, new Span<double>(multipliers, m), new Span<double>(values, count));
        return done ? 1 : 0;
    }

    [UnmanagedCallersOnly]
    private static int MayGoOn(
        int mode, int iteration, double objective, double violation, double residual, double mu, double step, double shift,
        double dualLength, double primalLength, int trials, nint self)
    {
        Of(self).Iterations += iteration > 0 ? 1 : 0;
        return Of(self).cap.IsStopped ? 0 : 1;
    }

    [LibraryImport(Library)]
    private static partial nint CreateIpoptProblem(
        int n, Span<double> lower, Span<double> upper, int m, Span<double> rowLower, Span<double> rowUpper,
        int jacobianCount, int hessianCount,
        int firstIndex,
        delegate* unmanaged<int, double*, int, double*, nint, int> objective,
        delegate* unmanaged<int, double*, int, int, double*, nint, int> rows,
        delegate* unmanaged<int, double*, int, double*, nint, int> gradient,
        delegate* unmanaged<int, double*, int, int, int, int*, int*, double*, nint, int> jacobian,
        delegate* unmanaged<int, double*, int, double, int, double*, int, int, int*, int*, double*, nint, int> hessian);

    [LibraryImport(Library)]
    private static partial void FreeIpoptProblem(nint problem);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AddIpoptStrOption(nint problem, string name, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AddIpoptNumOption(nint problem, string name, double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AddIpoptIntOption(nint problem, string name, int value);

    [LibraryImport(Library)]
    private static partial int SetIntermediateCallback(
        nint problem,
        delegate* unmanaged<int, int, double, double, double, double, double, double, double, double, int, nint, int> callback);

    [LibraryImport(Library)]
    private static partial IpoptStatus IpoptSolve(
        nint problem, Span<double> x, double* rows, double* objective, Span<double> rowMultipliers, Span<double> lowerMultipliers,
        Span<double> upperMultipliers, nint self);
}
