namespace Perp.Architecture.Tests.Samples;

// Each type uses the folder above in one way. Both folders have the same namespace.
internal sealed class InBaseList : ITarget;

internal abstract class InSignature
{
    public abstract List<Target[]> Run();
}

internal static class InMethodBody
{
    public static int Run() => Target.Value();
}

internal static class InConstant
{
    public static int Run() => Target.Size;
}

internal static class InTypeTest
{
    public static bool Run(object value) => value is Target;
}

internal static class InGenericArgument
{
    public static object Run() => Enumerable.Empty<List<Target>>();
}

internal static class InLambda
{
    public static Func<int> Run() => () => Target.Value();
}

internal static class InLocalFunction
{
    public static int Run()
    {
        return Local();

        static int Local() => Target.Value();
    }
}

internal static class InIterator
{
    public static IEnumerable<int> Run()
    {
        yield return Target.Value();
    }
}

internal static class InAsyncMethod
{
    public static async Task RunAsync() => await Task.Delay(Target.Value());
}

internal static class InAsyncLambda
{
    public static Func<Task> Run() => async () => await Task.Delay(Target.Value());
}

internal static class InNestedType
{
    internal static class Inner
    {
        public static int Run() => Target.Value();
    }
}
